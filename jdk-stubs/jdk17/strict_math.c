/* StrictMath's natives. Later releases have them in Java. */
#include "jdk-stubs/builtin.h"
#include "jdk-stubs/runtime/runtime.h"

#include <jni.h>

/* StrictMath must give the bits of the library's own fdlibm. Its JNI functions are brief and use neither their JNIEnv
 * nor their class, so they are called as plain C. X(name, parameter types, arguments) */
#define ONE_OPERAND(X, name) X(name, (JNIEnv *, jclass, double), (NULL, NULL, arguments[0].d))
#define TWO_OPERANDS(X, name) X(name, (JNIEnv *, jclass, double, double), (NULL, NULL, arguments[0].d, arguments[2].d))
#define STRICT_FUNCTIONS(X) \
    ONE_OPERAND(X, sin)     \
    ONE_OPERAND(X, cos)     \
    ONE_OPERAND(X, tan)     \
    ONE_OPERAND(X, asin)    \
    ONE_OPERAND(X, acos)    \
    ONE_OPERAND(X, atan)    \
    ONE_OPERAND(X, sinh)    \
    ONE_OPERAND(X, cosh)    \
    ONE_OPERAND(X, tanh)    \
    ONE_OPERAND(X, log)     \
    ONE_OPERAND(X, log10)   \
    ONE_OPERAND(X, log1p)   \
    ONE_OPERAND(X, expm1)   \
    TWO_OPERANDS(X, atan2)  \
    TWO_OPERANDS(X, IEEEremainder)

#define DEFINE(name, Parameters, operands)                                                  \
    static Slot strict_##name(Thread *thread, Slot *arguments) {                            \
        static void *_Atomic function;                                                      \
        if (UNLIKELY(function == NULL)) {                                                   \
            function = native_library_function(thread, "Java_java_lang_StrictMath_" #name); \
        }                                                                                   \
        return (Slot){.d = ((double(*) Parameters)function)operands};                       \
    }
STRICT_FUNCTIONS(DEFINE)

#define ENTRY(name, ...) {"java/lang/StrictMath", #name, NULL, strict_##name},

const BuiltinEntry strict_math_builtins[] = {
    STRICT_FUNCTIONS(ENTRY) /* and the end: */
    {0},
};
