/* A JNI library that prints what each function of the table does, for comparing one VM with another. */
#pragma once

#include <jni.h>
#include <stdio.h>

#define JNI(function, ...) (*env)->function(env __VA_OPT__(, ) __VA_ARGS__)

/* Opens a native method of the class Probe. */
#define NATIVE(Result, name, ...)                                                 \
    JNIEXPORT Result Java_Probe_##name(JNIEnv *env, jclass probe, ##__VA_ARGS__); \
    JNIEXPORT Result Java_Probe_##name(JNIEnv *env, __attribute__((unused)) jclass probe, ##__VA_ARGS__)

/* Each prints the expression with its result, or with the exception that it threw, which it clears. */
#define SHOW(expression) probe_show_number(env, #expression, (long double)(expression))
#define SHOW_OBJECT(expression) probe_show_object(env, #expression, expression)
#define SHOW_EFFECT(statement) ((void)(statement), probe_show_object(env, #statement, NULL))
/* For failures whose wording is the VM's own business. */
#define SHOW_FAILURE(statement) ((void)(statement), probe_show_failure(env, #statement))

void probe_show_number(JNIEnv *env, const char *label, long double value);
void probe_show_object(JNIEnv *env, const char *label, jobject object);
void probe_show_failure(JNIEnv *env, const char *label);
/* The functions that only this release's table has. Each release has a file for it. */
void probe_release_functions(JNIEnv *env, jstring string);
/* Runs a collection, which may move every object. */
void probe_collect(JNIEnv *env);

/* X(name in the functions, C type, descriptor, member of jvalue, a value that uses all of the type's bits) */
#define PRIMITIVES(X)                            \
    X(Boolean, jboolean, "Z", z, JNI_TRUE)       \
    X(Byte, jbyte, "B", b, -100)                 \
    X(Char, jchar, "C", c, 0xFEDC)               \
    X(Short, jshort, "S", s, -30000)             \
    X(Int, jint, "I", i, -2000000000)            \
    X(Long, jlong, "J", j, -9000000000000000001) \
    X(Float, jfloat, "F", f, -1.1F)              \
    X(Double, jdouble, "D", d, -2.2)
