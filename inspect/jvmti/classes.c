/* JVMTI's questions about classes. */
#include "jdk-stubs/classes/classes.h"
#include "gc/roots.h"
#include "inspect/jvmti/environment.h"
#include "inspect/redefine/versions.h"
#include "jdk-stubs/management/services.h"
#include "vm/library.h"

typedef VECTOR(Class *) Classes;

static void note_class(Class *class, void *classes) {
    VECTOR_PUSH((Classes *)classes, class);
}

/* A class whose definition failed, or lost a race, stays in its group although no loader knows it. */
static bool is_known(Class *class, Loader *loader) {
    Class *element = class_element(class);
    if (class_is_primitive(element)) {
        return class != element;
    }
    if (element->flags & CLASS_IS_HIDDEN) {
        return loader == NULL && !gc_slot_is_null(element->mirror);
    }
    return loader_find_loaded(loader != NULL ? loader : element->loader, element->name) == element;
}

References jvmti_loaded_classes(Thread *thread, Loader *loader) {
    Classes classes = {0};
    References mirrors = {0};
    class_metadata_pin();
    class_each(note_class, &classes);
    VECTOR_EACH (class, &classes) {
        const ClassGroup *group = (*class)->group;
        if ((group->is_permanent || gc_root_group_keep_alive(&thread->gc, group->roots)) && is_known(*class, loader)) {
            /* An array's mirror may have to be made, and its element's keeps it alive meanwhile. */
            jobject element = jni_new_local(thread, gc_load(&thread->gc, class_element(*class)->mirror));
            jobject mirror = jni_new_class_local(thread, *class);
            jni_delete_local(thread, element);
            exception_take(thread);
            if (mirror != NULL) {
                VECTOR_PUSH(&mirrors, mirror);
            }
        }
    }
    class_metadata_unpin();
    VECTOR_FREE(&classes);
    return mirrors;
}

FUNCTION(get_loaded_classes, jint *count, jclass **classes) {
    NOT_NULL(count, classes);
    ENTER();
    References found = jvmti_loaded_classes(thread, NULL);
    GIVE_VECTOR(&found, count, classes);
    return JVMTI_ERROR_NONE;
}

FUNCTION(get_classes_of_loader, jobject loader, jint *count, jclass **classes) {
    NOT_NULL(count, classes);
    ENTER();
    GcRef object = jni_resolve(thread, loader);
    REQUIRE(gc_ref_is_null(object) || services_is_a(object, KIND_LOADER), ILLEGAL_ARGUMENT);
    References found = jvmti_loaded_classes(thread, library_loader_of(thread, object));
    GIVE_VECTOR(&found, count, classes);
    return JVMTI_ERROR_NONE;
}

static const ClassFile *current_file(Class *class) {
    return class->file != NULL ? versions_current_file(class) : NULL;
}

char *jvmti_copy_constant(const ClassFile *file, uint16_t index) {
    ByteSpan text = index != 0 ? constant_text(file, index) : (ByteSpan){0};
    return index != 0 ? memory_format("%.*s", (int)text.length, (const char *)text.bytes) : NULL;
}

FUNCTION(get_signature, jclass reference, char **signature, char **generic) {
    ENTER_CLASS(reference);
    if (signature != NULL) {
        *signature = class_is_primitive(class)
                         ? memory_format("%c", basic_types[class->primitive_type].letter)
                         : memory_format(class_is_array(class) ? "%s" : "L%s;", class->name->text);
        if (class_element(class)->flags & CLASS_IS_HIDDEN) {
            *strrchr(*signature, '+') = '.';
        }
    }
    if (generic != NULL) {
        *generic = class->file != NULL ? jvmti_copy_constant(class->file, class->file->signature_index) : NULL;
    }
    return JVMTI_ERROR_NONE;
}

static jint status_of(const Class *class) {
    static const jint prepared = JVMTI_CLASS_STATUS_VERIFIED | JVMTI_CLASS_STATUS_PREPARED;
    static const jint statuses[] = {[CLASS_LINKED] = prepared,
                                    [CLASS_INITIALIZING] = prepared,
                                    [CLASS_FAILED] = prepared | JVMTI_CLASS_STATUS_ERROR,
                                    [CLASS_INITIALIZED] = prepared | JVMTI_CLASS_STATUS_INITIALIZED};
    return class_is_array(class)       ? JVMTI_CLASS_STATUS_ARRAY
           : class_is_primitive(class) ? JVMTI_CLASS_STATUS_PRIMITIVE
                                       : statuses[class->state];
}

static jint modifiers_of(Class *class) {
    Class *element = class_element(class);
    const InnerClass *inner = element->file != NULL ? class_inner_entry(element) : NULL;
    jint flags = inner != NULL ? inner->access_flags | (element->access_flags & ACC_SUPER) : element->access_flags;
    return class_is_array(class) ? (flags & (ACC_PUBLIC | ACC_PRIVATE | ACC_PROTECTED)) | ACC_FINAL | ACC_ABSTRACT
                                 : flags;
}

#define CLASS_FACT(name, Type, value)                \
    FUNCTION(name, jclass reference, Type *result) { \
        NOT_NULL(result);                            \
        ENTER_CLASS(reference);                      \
        *result = (value);                           \
        return JVMTI_ERROR_NONE;                     \
    }

CLASS_FACT(get_status, jint, status_of(class))
CLASS_FACT(get_modifiers, jint, modifiers_of(class))
CLASS_FACT(is_interface, jboolean, class_is_interface(class))
CLASS_FACT(is_array, jboolean, class_is_array(class))
CLASS_FACT(is_modifiable, jboolean, versions_are_possible(class))
CLASS_FACT(get_loader, jobject, jni_new_local(thread, gc_load(&thread->gc, class->loader->object)))

FUNCTION(get_source_file, jclass reference, char **name) {
    NEEDS(can_get_source_file_name);
    NOT_NULL(name);
    ENTER_CLASS(reference);
    const ClassFile *file = current_file(class);
    REQUIRE(file != NULL && file->source_file_index != 0, ABSENT_INFORMATION);
    *name = jvmti_copy_constant(file, file->source_file_index);
    return JVMTI_ERROR_NONE;
}

#define CLASS_LIST(name, Type, length, item)                                         \
    FUNCTION(name, jclass reference, jint *count, Type **result) {                   \
        NOT_NULL(count, result);                                                     \
        ENTER_CLASS(reference);                                                      \
        REQUIRE(class->state != CLASS_LOADED, CLASS_NOT_PREPARED);                   \
        VECTOR(Type) list = {0};                                                     \
        for (uint32_t index = 0; class->file != NULL && index < (length); index++) { \
            VECTOR_PUSH(&list, (Type)(item));                                        \
        }                                                                            \
        GIVE_VECTOR(&list, count, result);                                           \
        return JVMTI_ERROR_NONE;                                                     \
    }

CLASS_LIST(get_methods, jmethodID, class->method_count, &class->methods[index])
CLASS_LIST(get_fields, jfieldID, class->file->field_count, &class->fields[index])
CLASS_LIST(get_interfaces, jclass, class->interface_count, jni_new_class_local(thread, class->interfaces[index]))

FUNCTION(get_version_numbers, jclass reference, jint *minor, jint *major) {
    NOT_NULL(minor, major);
    ENTER_CLASS(reference);
    const ClassFile *file = current_file(class);
    REQUIRE(file != NULL, ABSENT_INFORMATION);
    *minor = file->minor_version;
    *major = file->major_version;
    return JVMTI_ERROR_NONE;
}

enum { POOL_OFFSET = 10 };

/* The last constant may be a long or a double, and so be followed by an index that has none. */
static const uint8_t *end_of_pool(const ClassFile *file) {
    uint32_t last = file->constant_count - 1U;
    last -= constant_tag(file, last) == CONSTANT_INVALID;
    const uint8_t *constant = file->bytes + file->constant_offsets[last];
    switch (constant_tag(file, last)) {
    case CONSTANT_UTF8:
        return constant + 3 + constant_text(file, last).length;
    case CONSTANT_LONG:
    case CONSTANT_DOUBLE:
        return constant + 9;
    case CONSTANT_METHOD_HANDLE:
        return constant + 4;
    case CONSTANT_CLASS:
    case CONSTANT_STRING:
    case CONSTANT_METHOD_TYPE:
        return constant + 3;
    default:
        return constant + 5;
    }
}

FUNCTION(get_constant_pool, jclass reference, jint *count, jint *size, unsigned char **bytes) {
    NEEDS(can_get_constant_pool);
    NOT_NULL(count, size, bytes);
    ENTER_CLASS(reference);
    const ClassFile *file = current_file(class);
    REQUIRE(file != NULL, ABSENT_INFORMATION);
    *count = file->constant_count;
    *size = (jint)(end_of_pool(file) - file->bytes) - POOL_OFFSET;
    *bytes = jvmti_copy(file->bytes + POOL_OFFSET, (size_t)*size);
    return JVMTI_ERROR_NONE;
}

/* Passes over a table of fields or of methods. */
static const uint8_t *skip_members(const uint8_t *place) {
    enum { MEMBER_HEADER = 8, ATTRIBUTE_HEADER = 6 };
    uint32_t members = read_u2(place);
    for (place += 2; members > 0; members--) {
        place += MEMBER_HEADER;
        for (uint32_t attributes = read_u2(place - 2); attributes > 0; attributes--) {
            place += ATTRIBUTE_HEADER + read_u4(place + 2);
        }
    }
    return place;
}

/* Only a debugger reads this attribute, so the parser does not note where it is. */
FUNCTION(get_debug_extension, jclass reference, char **extension) {
    enum { FLAGS_AND_NAMES = 8 };
    NEEDS(can_get_source_debug_extension);
    NOT_NULL(extension);
    ENTER_CLASS(reference);
    const ClassFile *file = current_file(class);
    REQUIRE(file != NULL, ABSENT_INFORMATION);
    const uint8_t *place = skip_members(skip_members(end_of_pool(file) + FLAGS_AND_NAMES + 2 * file->interface_count));
    uint32_t attributes = read_u2(place);
    for (place += 2; attributes > 0; attributes--, place += 6 + read_u4(place + 2)) {
        if (span_equals(constant_text(file, read_u2(place)), "SourceDebugExtension")) {
            *extension = memory_format("%.*s", (int)read_u4(place + 2), (const char *)place + 6);
            return JVMTI_ERROR_NONE;
        }
    }
    return JVMTI_ERROR_ABSENT_INFORMATION;
}

void jvmti_add_class_functions(JvmtiTable *table) {
    table->GetLoadedClasses = get_loaded_classes;
    table->GetClassLoaderClasses = get_classes_of_loader;
    table->GetClassSignature = get_signature;
    table->GetClassStatus = get_status;
    table->GetClassModifiers = get_modifiers;
    table->IsInterface = is_interface;
    table->IsArrayClass = is_array;
    table->IsModifiableClass = is_modifiable;
    table->GetClassLoader = get_loader;
    table->GetSourceFileName = get_source_file;
    table->GetClassMethods = get_methods;
    table->GetClassFields = get_fields;
    table->GetImplementedInterfaces = get_interfaces;
    table->GetClassVersionNumbers = get_version_numbers;
    table->GetConstantPool = get_constant_pool;
    table->GetSourceDebugExtension = get_debug_extension;
}
