/* What the library's conventions add to a class as it is defined: special layouts, and annotations for the VM. */
#include "jdk-stubs/intrinsics.h"
#include "jdk-stubs/names.h"
#include "jdk-stubs/runtime/runtime.h"

const char library_contended_annotation[] = "Ljdk/internal/vm/annotation/Contended;";

static const struct {
    const char *descriptor;
    MethodFlag flag;
} method_annotations[] = {
#define X(descriptor, flag) {descriptor, flag},
    JDK_METHOD_ANNOTATIONS(X)
#undef X
};

static void read_annotations(Class *class) {
    for (Method *method = class->methods; method < class->methods + class->method_count; method++) {
        for (size_t index = 0; method->info->annotations.bytes != NULL && index < COUNT_OF(method_annotations);
             index++) {
            if (annotation_is_present(class->file, method->info->annotations, method_annotations[index].descriptor)) {
                method->flags |= method_annotations[index].flag;
            }
        }
    }
    for (Field *field = class->fields; field < class->fields + class->field_count; field++) {
        field->is_stable = field->info != NULL && field->info->annotations.bytes != NULL &&
                           annotation_is_present(class->file, field->info->annotations, JDK_STABLE_ANNOTATION);
    }
}

/* Subclasses inherit these settings. */
static void adapt_known_class(Class *class, JdkClass id) {
    switch (id) {
    case JDK_CLASS:
        class->layout.group_offset = jdk_offsets.mirror_group;
        break;
    case JDK_CLASS_LOADER:
        class->layout.group_offset = jdk_offsets.loader_group;
        break;
    case JDK_REFERENCE:
        method_bind_builtin(jdk_methods[JDK_REFERENCE_GET], reference_get);
        break;
    case JDK_SOFT_REFERENCE:
        class->layout.strength = GC_STRENGTH_SOFT;
        break;
    case JDK_WEAK_REFERENCE:
        class->layout.strength = GC_STRENGTH_WEAK;
        break;
    case JDK_FINAL_REFERENCE:
        class->layout.strength = GC_STRENGTH_FINAL;
        break;
    case JDK_PHANTOM_REFERENCE:
        class->layout.strength = GC_STRENGTH_PHANTOM;
        break;
    default:
        break;
    }
    if (id != JDK_CLASS_COUNT) {
        release_adapt_class(class);
    }
}

void library_class_defined(Class *class, bool has_vm_annotations) {
    if (has_vm_annotations) {
        read_annotations(class);
    }
    if (class->flags & CLASS_IS_HIDDEN) {
        for (uint32_t index = 0; index < class->method_count; index++) {
            class->methods[index].flags |= METHOD_IS_HIDDEN;
        }
    } else if (class->loader == boot_loader) {
        adapt_known_class(class, jdk_names_bind(class));
    }
    intrinsics_mark(class);
    if (class->flags & CLASS_SKIPS_ACCESS_CHECKS) {
        class->flags |= CLASS_IS_TRUSTED; /* generated accessors do not pass the verifier, by design */
    }
}
