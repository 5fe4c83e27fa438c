/* The one table that names the library's methods for the compiler's intrinsics. */
#include "jdk-stubs/intrinsics.h"

#include "jdk-stubs/names.h"
#include "jit/frontend/intrinsics/intrinsic.h"
#include "jit/frontend/intrinsics/routines.h"
#include "vm/elementary.h"
#include "vm/object/array.h"

#include <math.h>
#include <string.h>

typedef struct {
    const char *name;       /* a * stands for the name of a type, as in Unsafe's getInt and getReference */
    const char *descriptor; /* how it starts */
    Intrinsic intrinsic;
    Builtin builtin; /* for the interpreter, where the library's own code would give other results, or crawl */
} IntrinsicEntry;

#define MATH_BUILTIN(function)                                               \
    static Slot builtin_##function(UNUSED Thread *thread, Slot *arguments) { \
        return (Slot){.d = java_##function(arguments[0].d)};                 \
    }
MATH_BUILTIN(sin)
MATH_BUILTIN(cos)
MATH_BUILTIN(tan)
MATH_BUILTIN(log)
MATH_BUILTIN(log10)
MATH_BUILTIN(exp)

static Slot builtin_power(UNUSED Thread *thread, Slot *arguments) {
    return (Slot){.d = java_pow(arguments[0].d, arguments[2].d)};
}

/* The library's own code for these two goes through BigDecimal, and takes a thousand times as long. */
static Slot builtin_fma(UNUSED Thread *thread, Slot *arguments) {
    return (Slot){.d = fma(arguments[0].d, arguments[2].d, arguments[4].d)};
}

static Slot builtin_fma_of_floats(UNUSED Thread *thread, Slot *arguments) {
    return (Slot){.f = fmaf(arguments[0].f, arguments[1].f, arguments[2].f)};
}

static Slot builtin_construct(Thread *thread, Slot *arguments) {
    object_note_constructed(thread, (Handle){&arguments[0].ref});
    return SLOT_VOID;
}

// clang-format off
#define METHOD(name, descriptor, intrinsic) {name, descriptor, INTRINSIC_##intrinsic, NULL}
#define MATH(name, intrinsic, builtin) {name, "(D", INTRINSIC_##intrinsic, builtin}
#define CLASS(name, ...) {name, (const IntrinsicEntry[]){__VA_ARGS__, {0}}}
#define DIGESTS "sun/security/provider/"
#define CIPHERS "com/sun/crypto/provider/"
#define AT_OFFSET "(" J_OBJECT "J"
#define BIT_METHODS                                                                                           \
    METHOD("bitCount", "", COUNT_ONES), METHOD("reverseBytes", "", SWAP_BYTES),                               \
    METHOD("numberOfLeadingZeros", "", COUNT_LEADING_ZEROS), METHOD("rotateLeft", "", ROTATE_LEFT),           \
    METHOD("numberOfTrailingZeros", "", COUNT_TRAILING_ZEROS), METHOD("rotateRight", "", ROTATE_RIGHT)

static const struct {
    const char *name;
    const IntrinsicEntry *methods;
} classes[] = {
    CLASS("java/lang/Object",
          METHOD("getClass", "", GET_CLASS), METHOD("hashCode", "", IDENTITY_HASH), METHOD("clone", "", CLONE),
          {"<init>", "", INTRINSIC_CONSTRUCT, builtin_construct}),
    CLASS("java/lang/Class",
          METHOD("isInstance", "", IS_INSTANCE), METHOD("isAssignableFrom", "", IS_ASSIGNABLE),
          METHOD("cast", "", CAST), METHOD("isArray", "", IS_ARRAY), METHOD("isInterface", "", IS_INTERFACE),
          METHOD("isPrimitive", "", IS_PRIMITIVE), METHOD("getSuperclass", "", SUPERCLASS),
          METHOD("isHidden", "", IS_HIDDEN)),
    CLASS("java/lang/System",
          METHOD("arraycopy", "", COPY_ARRAY), METHOD("identityHashCode", "", IDENTITY_HASH),
          METHOD("nanoTime", "", NANO_TIME), METHOD("currentTimeMillis", "", TIME_MILLIS)),
    CLASS("java/lang/Thread", METHOD("currentThread", "", CURRENT_THREAD), METHOD("onSpinWait", "", SPIN_WAIT)),
    CLASS("java/lang/Math",
          METHOD("sqrt", "", SQUARE_ROOT), METHOD("abs", "", ABSOLUTE), METHOD("min", "", MINIMUM),
          METHOD("max", "", MAXIMUM), METHOD("floor", "", FLOOR), METHOD("ceil", "", CEILING),
          METHOD("rint", "", ROUND_TO_EVEN), METHOD("multiplyHigh", "", MULTIPLY_HIGH),
          MATH("fma", MULTIPLY_ADD, builtin_fma), {"fma", "(F", INTRINSIC_MULTIPLY_ADD, builtin_fma_of_floats},
          METHOD("multiplyExact", "(JJ)", MULTIPLY_EXACTLY),
          MATH("sin", SINE, builtin_sin), MATH("cos", COSINE, builtin_cos), MATH("tan", TANGENT, builtin_tan),
          MATH("log", LOGARITHM, builtin_log), MATH("log10", LOGARITHM_10, builtin_log10),
          MATH("exp", EXPONENTIAL, builtin_exp), MATH("pow", POWER, builtin_power)),
    CLASS("java/lang/StrictMath", METHOD("sqrt", "", SQUARE_ROOT)),
    CLASS("java/lang/Integer", BIT_METHODS, METHOD("valueOf", "(I)", BOX)),
    CLASS("java/lang/Long", BIT_METHODS, METHOD("valueOf", "(J)", BOX)),
    CLASS("java/lang/Character", METHOD("valueOf", "(C)", BOX)),
    CLASS("java/lang/Float", METHOD("floatToRawIntBits", "", BIT_CAST), METHOD("intBitsToFloat", "", BIT_CAST)),
    CLASS("java/lang/Double", METHOD("doubleToRawLongBits", "", BIT_CAST), METHOD("longBitsToDouble", "", BIT_CAST)),
    CLASS("java/lang/String", METHOD("checkIndex", "(II)V", CHECK_INDEX)),
    CLASS("java/lang/StringLatin1",
          METHOD("equals", "", STRINGS_EQUAL), METHOD("compareTo", "([B[B)", STRINGS_COMPARE),
          METHOD("indexOfChar", "", STRING_FIND_BYTE), METHOD("indexOf", "([BI[BII)", BYTES_FIND),
          METHOD("hashCode", "([B)", BYTES_HASH), METHOD("inflate", "([BI[", WIDEN_BYTES)),
    CLASS("java/lang/StringUTF16",
          METHOD("getChar", "", GET_CHAR_OF_BYTES), METHOD("putChar", "", PUT_CHAR_OF_BYTES),
          METHOD("equals", "", STRINGS_EQUAL), METHOD("compareTo", "([B[B)", CHARS_COMPARE),
          METHOD("indexOfUnsafe", "", CHARS_FIND),
          METHOD("indexOfLatin1Unsafe", "", CHARS_FIND_BYTES),
          METHOD("getChars", "([BII[CI)", CHARS_FROM_BYTES), METHOD("toBytes", "([CII)", CHARS_TO_BYTES)),
    CLASS("java/lang/StringCoding",
          METHOD("implEncodeAsciiArray", "", ENCODE_ASCII), METHOD("implEncodeISOArray", "", ENCODE_LATIN1)),
    CLASS("java/lang/reflect/Array", METHOD("newArray", "", NEW_ARRAY), METHOD("getLength", "", LENGTH_OF_ARRAY)),
    CLASS("java/lang/ref/Reference",
          METHOD("get", "", GET_REFERENT), METHOD("refersTo0", "", REFERS_TO),
          METHOD("reachabilityFence", "", KEEP_ALIVE)),
    CLASS("java/lang/ref/PhantomReference", METHOD("refersTo0", "", REFERS_TO)),
    CLASS("java/lang/invoke/MethodHandleImpl",
          METHOD("isCompileConstant", "", IS_CONSTANT), METHOD("profileBoolean", "", FIRST_ARGUMENT)),
    CLASS("java/math/BigInteger",
          METHOD("implMultiplyToLen", "", MULTIPLY_DIGITS), METHOD("implSquareToLen", "", SQUARE_DIGITS),
          METHOD("implMulAdd", "", MULTIPLY_ADD_DIGITS), METHOD("implMontgomerySquare", "", MONTGOMERY_SQUARE),
          METHOD("implMontgomeryMultiply", "", MONTGOMERY_MULTIPLY),
          METHOD("shiftLeftImplWorker", "", SHIFT_DIGITS_LEFT), METHOD("shiftRightImplWorker", "", SHIFT_DIGITS_RIGHT)),
    CLASS("java/nio/Buffer", METHOD("checkIndex", "(II)I", CHECK_BUFFER_INDEX)),
    CLASS("java/util/Base64$Encoder", METHOD("encodeBlock", "([BII[BIZ)", BASE64_ENCODE)),
    CLASS("java/util/Base64$Decoder", METHOD("decodeBlock", "([BII[BIZ", BASE64_DECODE)),
    CLASS("java/util/zip/CRC32", METHOD("update", "(II)I", CRC32_BYTE), METHOD("updateBytes0", "", CRC32)),
    CLASS("java/util/zip/CRC32C", METHOD("updateBytes", "", CRC32C)),
    CLASS("java/util/zip/Adler32", METHOD("updateBytes", "", ADLER32)),
    CLASS("java/lang/invoke/MutableCallSite", METHOD("getTarget", "", CALL_SITE_TARGET)),
    CLASS("jdk/internal/reflect/Reflection", METHOD("getCallerClass", "", CALLER_CLASS)),
    CLASS("sun/nio/cs/ISO_8859_1$Encoder", METHOD("implEncodeISOArray", "", ENCODE_LATIN1)),
    CLASS(DIGESTS "MD5", METHOD("implCompress0", "([BI)", MD5)),
    CLASS(DIGESTS "SHA", METHOD("implCompress0", "([BI)", SHA1)),
    CLASS(DIGESTS "SHA2", METHOD("implCompress0", "([BI)", SHA256)),
    CLASS(DIGESTS "SHA5", METHOD("implCompress0", "([BI)", SHA512)),
    CLASS(CIPHERS "AESCrypt", METHOD("implEncryptBlock", "", AES_ENCRYPT), METHOD("implDecryptBlock", "", AES_DECRYPT)),
    CLASS(CIPHERS "CipherBlockChaining",
          METHOD("implEncrypt", "", CBC_ENCRYPT), METHOD("implDecrypt", "", CBC_DECRYPT)),
    CLASS(CIPHERS "CounterMode", METHOD("implCrypt", "([BII[BI)", COUNTER_MODE)),
    CLASS(CIPHERS "GHASH", METHOD("processBlocks", "([BII[J[J)", GHASH)),
    CLASS("jdk/internal/util/ArraysSupport", METHOD("vectorizedMismatch", "", MISMATCH)),
    CLASS("jdk/internal/util/Preconditions", METHOD("checkIndex", "(II", CHECK_INDEX)),
    CLASS("jdk/internal/misc/Unsafe",
          METHOD("get*", AT_OFFSET, UNSAFE_GET), METHOD("get*Unaligned", AT_OFFSET, UNSAFE_GET),
          METHOD("get*Volatile", AT_OFFSET, UNSAFE_GET_VOLATILE),
          METHOD("put*", AT_OFFSET, UNSAFE_PUT), METHOD("put*Unaligned", AT_OFFSET, UNSAFE_PUT),
          METHOD("put*Release", AT_OFFSET, UNSAFE_PUT_RELEASE), METHOD("put*Opaque", AT_OFFSET, UNSAFE_PUT_RELEASE),
          METHOD("put*Volatile", AT_OFFSET, UNSAFE_PUT_VOLATILE),
          METHOD("getAndSet*", AT_OFFSET, UNSAFE_SWAP), METHOD("getAndAdd*", AT_OFFSET, UNSAFE_FETCH_ADD),
          METHOD("compareAndSet*", AT_OFFSET, UNSAFE_COMPARE_SET),
          METHOD("compareAndExchange*", AT_OFFSET, UNSAFE_COMPARE_EXCHANGE),
          METHOD("copyMemory0", "", COPY_MEMORY),
          METHOD("loadFence", "", ACQUIRE_FENCE), METHOD("storeFence", "", RELEASE_FENCE),
          METHOD("fullFence", "", FULL_FENCE), METHOD("allocateInstance", "", ALLOCATE_INSTANCE)),
    RELEASE_INTRINSICS,
};
// clang-format on

static const struct {
    const char *class_name, *name, *descriptor;
} fields[ROUTINE_FIELD_COUNT] = {
    [FIELD_MIRROR_MODIFIERS] = {"java/lang/Class", "mirror_modifiers", "C"},
    [FIELD_BUFFER_LIMIT] = {"java/nio/Buffer", "limit", "I"},
    [FIELD_MD5_STATE] = {DIGESTS "MD5", "state", "[I"},
    [FIELD_SHA1_STATE] = {DIGESTS "SHA", "state", "[I"},
    [FIELD_SHA256_STATE] = {DIGESTS "SHA2", "state", "[I"},
    [FIELD_SHA512_STATE] = {DIGESTS "SHA5", "state", "[J"},
    [FIELD_AES_KEY] = {CIPHERS "AESCrypt", "K", "[I"},
    [FIELD_MODE_CIPHER] = {CIPHERS "FeedbackCipher", "embeddedCipher", "L" CIPHERS "SymmetricCipher;"},
    [FIELD_CBC_FEEDBACK] = {CIPHERS "CipherBlockChaining", "r", "[B"},
    [FIELD_COUNTER] = {CIPHERS "CounterMode", "counter", "[B"},
    [FIELD_COUNTER_STREAM] = {CIPHERS "CounterMode", "encryptedCounter", "[B"},
    [FIELD_COUNTER_USED] = {CIPHERS "CounterMode", "used", "I"},
};

static bool starts_with(const char *text, const char *start) {
    return strncmp(text, start, strlen(start)) == 0;
}

static bool name_matches(const char *pattern, const char *name) {
    static const char *const types[] = {"Int",   "Long",    "Reference", "Byte",  "Char",
                                        "Short", "Boolean", "Float",     "Double"};
    while (*pattern == *name && *name != '\0') {
        pattern++;
        name++;
    }
    for (size_t i = 0; *pattern == '*' && i < COUNT_OF(types); i++) {
        if (starts_with(name, types[i])) {
            return strcmp(pattern + 1, name + strlen(types[i])) == 0;
        }
    }
    return *pattern == *name;
}

static void mark_method(Method *method, const IntrinsicEntry *entry) {
    while (entry->name != NULL && !(name_matches(entry->name, method->name->text) &&
                                    starts_with(method->descriptor->text, entry->descriptor))) {
        entry++;
    }
    if (entry->name != NULL) {
        method->intrinsic = entry->intrinsic;
    }
    if (entry->builtin != NULL) {
        method_bind_builtin(method, entry->builtin);
    }
}

static bool is_value_class(const Class *class) {
    static const JdkClass values[] = {JDK_STRING,  JDK_BOOLEAN, JDK_BYTE, JDK_CHARACTER, JDK_SHORT,
                                      JDK_INTEGER, JDK_FLOAT,   JDK_LONG, JDK_DOUBLE};
    for (size_t i = 0; i < COUNT_OF(values); i++) {
        if (class == jdk_classes[values[i]]) {
            return true;
        }
    }
    return false;
}

/* Reflection refuses to change the final fields of hidden classes and records. The library's own it never does. */
static uint32_t trust_in_finals(const Class *class) {
    const char *name = class->name->text;
    if (is_value_class(class) || (class->flags & CLASS_IS_HIDDEN && class->access_flags & ACC_SYNTHETIC)) {
        return CLASS_TRUSTS_FINALS | CLASS_HIDES_CONSTRUCTION;
    }
    if (class->flags & CLASS_IS_HIDDEN || (class->file->is_record && class->super == jdk_classes[JDK_RECORD])) {
        return class->file->major_version >= JAVA_9 ? CLASS_TRUSTS_FINALS : 0;
    }
    if (class->loader != boot_loader || class == jdk_classes[JDK_CALL_SITE]) {
        return 0;
    }
    if (starts_with(name, "java/lang/invoke/") || starts_with(name, "jdk/internal/foreign/") ||
        (starts_with(name, "jdk/internal/reflect/") && strstr(name, "Handle") != NULL) ||
        (starts_with(name, "java/util/concurrent/atomic/") && strstr(name, "FieldUpdater$") != NULL)) {
        return CLASS_TRUSTS_FINALS;
    }
    return class == jdk_classes[JDK_SYSTEM] ? CLASS_CHANGES_FINALS : 0;
}

void intrinsics_mark(Class *class) {
    class->flags |= trust_in_finals(class);
    for (size_t i = 0; class->loader == boot_loader && i < COUNT_OF(fields); i++) {
        if (strcmp(class->name->text, fields[i].class_name) == 0) {
            routine_fields[i] = class_declared_field(class, symbol_of(fields[i].name), symbol_of(fields[i].descriptor));
        }
    }
    for (size_t i = 0; class->loader == boot_loader && i < COUNT_OF(classes); i++) {
        if (strcmp(class->name->text, classes[i].name) == 0) {
            for (uint32_t index = 0; index < class->method_count; index++) {
                mark_method(&class->methods[index], classes[i].methods);
            }
        }
    }
}

GcRef library_cached_box(Thread *thread, const Class *class, int64_t value) {
    bool is_character = class == jdk_classes[JDK_CHARACTER];
    const Symbol *name = is_character                     ? SYMBOL("java/lang/Character$CharacterCache")
                         : class == jdk_classes[JDK_LONG] ? SYMBOL("java/lang/Long$LongCache")
                                                          : SYMBOL("java/lang/Integer$IntegerCache");
    const Class *holder = loader_find_loaded(boot_loader, name);
    for (uint32_t i = 0; holder != NULL && i < holder->field_count; i++) {
        if (holder->fields[i].name == SYMBOL("cache")) {
            GcRef cache = gc_load(&thread->gc, holder->fields[i].address);
            uint64_t index = (uint64_t)value + (is_character ? 0 : 128);
            return !gc_ref_is_null(cache) && index < (uint64_t)array_length(cache)
                       ? array_get_ref(thread, cache, (int32_t)index)
                       : GC_NULL;
        }
    }
    return GC_NULL;
}
