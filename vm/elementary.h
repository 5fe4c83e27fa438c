/* The functions of java.lang.Math that need not give StrictMath's bits. They must be within one unit in the last place
 * and semi-monotonic. Every engine calls these, so that a result does not change once its code is compiled. */
#pragma once

double java_sin(double angle);
double java_cos(double angle);
double java_tan(double angle);
double java_log(double value);
double java_log10(double value);
double java_exp(double value);
double java_pow(double base, double exponent);
