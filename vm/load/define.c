/* Derives a class from bytes (JVMS 5.3.5): parse, load and check the supertypes, build, publish. */
#include "base/lock.h"
#include "base/log.h"
#include "gc/access.h"
#include "vm/class/build.h"
#include "vm/class/hierarchy.h"
#include "vm/engine.h"
#include "vm/events.h"
#include "vm/exception.h"
#include "vm/library.h"
#include "vm/link/access.h"
#include "vm/load/class_group.h"
#include "vm/load/class_space.h"
#include "vm/load/module.h"
#include "vm/options/options.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

#include <stdlib.h>
#include <string.h>

/* The subtype tables of a chain grow with the square of its length. Real programs stay under 30. */
enum { DEEPEST_HIERARCHY = 2048 };

/* A class whose supertypes this thread is loading. */
typedef struct Pending {
    const Loader *loader;
    const Symbol *name;
    struct Pending *outer;
} Pending;

static _Thread_local Pending *innermost_pending;

static const ClassFile *parse(Thread *thread, Arena *arena, SymbolHolder *symbols, const ClassDefinition *definition) {
    ByteSpan bytes = definition->bytes;
    ClassFileOptions options = {
        .trusted = definition->is_from_image && !vm_options.verify_local,
        .symbols = symbols,
        .enable_preview = vm_options.enable_preview,
        .newest_version = library.class_file_version,
        .expected_name = definition->name != NULL ? definition->name->text : NULL,
    };
    if (options.trusted && definition->preparsed != NULL) {
        return definition->preparsed;
    }
    ClassFileError error;
    safepoint_enter_safe(thread); /* a large class takes milliseconds */
    const uint8_t *kept = definition->bytes_are_permanent ? bytes.bytes : arena_copy(arena, bytes.bytes, bytes.length);
    const ClassFile *file = class_file_parse(arena, kept, bytes.length, &options, &error);
    safepoint_leave_safe(thread);
    if (file == NULL) {
        throw_new(thread, error.exception, "%s", error.message);
    }
    return file;
}

static bool check_name(Thread *thread, const Class *draft, const ClassDefinition *definition) {
    const Symbol *name = draft->name;
    if (definition->name != NULL && definition->name != name && !definition->is_hidden) {
        throw_new(thread, "java/lang/NoClassDefFoundError", "%s (wrong name: %s)", definition->name->text, name->text);
        return false;
    }
    if (!draft->loader->is_privileged && strncmp(name->text, "java/", 5) == 0) {
        char *package = class_external_name(draft);
        *strrchr(package, '.') = '\0';
        throw_new(thread, "java/lang/SecurityException", "Prohibited package name: %s", package);
        free(package);
        return false;
    }
    return true;
}

static Class *refuse_duplicate(Thread *thread, const Class *earlier, const Loader *loader) {
    char *name = class_external_name(earlier);
    char *place = module_describe_class(earlier);
    throw_new(thread, "java/lang/LinkageError", "loader %s attempted duplicate %s definition for %s. (%s)",
              module_describe_loader(loader),
              class_is_interface(earlier)            ? "interface"
              : earlier->access_flags & ACC_ABSTRACT ? "abstract class"
                                                     : "class",
              name, place);
    free(name);
    free(place);
    return NULL;
}

static Class *load_supertype(Thread *thread, const ClassDefinition *definition, const Symbol *name) {
    Class *super = loader_resolve(thread, definition->loader, name);
    Handle domain = definition->protection_domain;
    bool is_refused = super != NULL && domain.root != NULL &&
                      !library_check_package_access(thread, definition->loader, handle_get(domain), super);
    return is_refused ? NULL : super;
}

static bool load_supertypes(Thread *thread, Class *draft, const ClassDefinition *definition) {
    for (const Pending *pending = innermost_pending; pending != NULL; pending = pending->outer) {
        if (pending->loader == draft->loader && pending->name == draft->name) {
            throw_new(thread, "java/lang/ClassCircularityError", "%s", draft->name->text);
            return false;
        }
    }
    const ClassFile *file = draft->file;
    Pending pending = {draft->loader, draft->name, innermost_pending};
    innermost_pending = &pending;
    draft->interfaces = ARENA_NEW(&draft->arena, Class *, file->interface_count);
    draft->interface_count = file->interface_count;
    bool loaded = pending.outer == NULL || exception_check_stack(thread);
    for (uint32_t i = 0; loaded && i < file->interface_count; i++) {
        loaded = (draft->interfaces[i] = load_supertype(thread, definition, file->interface_names[i])) != NULL;
    }
    if (loaded && file->super_name != NULL) {
        loaded = (draft->super = load_supertype(thread, definition, file->super_name)) != NULL;
    }
    innermost_pending = pending.outer;
    return loaded;
}

/* `format` takes the two classes' names. */
static bool refuse_supertype(Thread *thread, const char *exception, const char *format, const Class *draft,
                             const Class *super) {
    char *name = class_external_name(draft);
    char *super_name = class_external_name(super);
    throw_new(thread, exception, format, name, super_name);
    free(name);
    free(super_name);
    return false;
}

static bool is_permitted(const Class *draft, const Class *super) {
    IndexList permitted = super->file->permitted_subclasses;
    if (permitted.table == NULL) {
        return true;
    }
    if (module_of_class(draft) != module_of_class(super) ||
        (!(draft->access_flags & ACC_PUBLIC) && draft->package != super->package)) {
        return false;
    }
    for (uint32_t i = 0; i < index_list_count(permitted); i++) {
        if (constant_class_name(super->file, index_list_at(permitted, i)) == draft->name) {
            return true;
        }
    }
    return false;
}

static bool check_no_final_overridden(Thread *thread, const Class *draft) {
    for (const Class *super = draft->super; super != NULL; super = super->super) {
        for (const MethodInfo *own = draft->file->methods; own != draft->file->methods + draft->file->method_count;
             own++) {
            Method *inherited = own->access_flags & (ACC_STATIC | ACC_PRIVATE)
                                    ? NULL
                                    : class_declared_method(super, own->name, own->descriptor);
            if (inherited != NULL && (inherited->access_flags & ACC_FINAL) &&
                method_is_overridable_from(inherited, draft->package)) {
                char *name = class_external_name(draft);
                char *super_name = class_external_name(super);
                throw_new(thread, "java/lang/IncompatibleClassChangeError", "class %s overrides final method %s.%s%s",
                          name, super_name, own->name->text, own->descriptor->text);
                free(name);
                free(super_name);
                return false;
            }
        }
    }
    return true;
}

static bool check_supertypes(Thread *thread, Class *draft) {
    const char *changed = "java/lang/IncompatibleClassChangeError";
    for (uint32_t i = 0; i < draft->interface_count; i++) {
        Class *interface = draft->interfaces[i];
        if (!class_is_interface(interface)) {
            return refuse_supertype(thread, changed, "class %s can not implement %s, because it is not an interface",
                                    draft, interface);
        }
        if (!is_permitted(draft, interface)) {
            return refuse_supertype(thread, changed,
                                    class_is_interface(draft) ? "class %s cannot extend sealed interface %s"
                                                              : "class %s cannot implement sealed interface %s",
                                    draft, interface);
        }
        if (!access_check_supertype(thread, draft, interface)) {
            return false;
        }
    }
    Class *super = draft->super;
    if (class_is_interface(super)) {
        return refuse_supertype(thread, changed, "class %s has interface %s as super class", draft, super);
    }
    if (super->access_flags & ACC_FINAL) {
        return refuse_supertype(thread, changed, "class %s cannot inherit from final class %s", draft, super);
    }
    if (!is_permitted(draft, super)) {
        return refuse_supertype(thread, changed, "class %s cannot inherit from sealed class %s", draft, super);
    }
    if (super->depth + 1 >= DEEPEST_HIERARCHY) {
        return refuse_supertype(thread, "java/lang/LinkageError",
                                "class %s would have more than 2047 superclasses, through %s", draft, super);
    }
    return access_check_supertype(thread, draft, super) && check_no_final_overridden(thread, draft);
}

/* Fills in all that can be known before the class has its final address. */
static bool prepare_draft(Thread *thread, Class *draft, SymbolHolder *symbols, const ClassDefinition *definition) {
    if ((draft->file = parse(thread, &draft->arena, symbols, definition)) == NULL) {
        return false;
    }
    draft->loader = definition->loader;
    draft->name = definition->is_hidden && definition->name != NULL ? definition->name : draft->file->name;
    draft->access_flags = draft->file->access_flags;
    draft->primitive_type = TYPE_REFERENCE;
    if (!check_name(thread, draft, definition)) {
        return false;
    }
    Class *earlier = definition->is_hidden ? NULL : loader_find_loaded(draft->loader, draft->name);
    if (earlier != NULL) {
        return refuse_duplicate(thread, earlier, draft->loader);
    }
    draft->package = package_of_class_name(draft->loader, draft->name);
    if (!load_supertypes(thread, draft, definition)) {
        return false;
    }
    bool may_be_accessor = draft->loader == boot_loader || draft->loader->is_for_reflection;
    uint32_t inherited = CLASS_HAS_FINALIZER | (may_be_accessor ? CLASS_SKIPS_ACCESS_CHECKS : 0);
    draft->flags = draft->super != NULL ? draft->super->flags & inherited : 0;
    draft->flags |= class_is_interface(draft) ? CLASS_IS_SECONDARY : 0;
    draft->flags |= definition->is_from_image || draft->loader == boot_loader ? CLASS_IS_TRUSTED : 0;
    return definition->is_from_image || draft->super == NULL || check_supertypes(thread, draft);
}

static void note_finalizer(Class *class) {
    const Method *finalize = class_declared_method(class, SYMBOL("finalize"), SYMBOL("()V"));
    if (finalize != NULL && !method_is_static(finalize)) {
        bool is_empty = finalize->info->code != NULL && finalize->info->code->length == 1;
        class->flags = is_empty ? class->flags & ~CLASS_HAS_FINALIZER : class->flags | CLASS_HAS_FINALIZER;
    }
}

static void make_hidden(Thread *thread, Class *class, const ClassDefinition *definition) {
    /* Outside the table, so that no look-up by name can find it. */
    char *text = memory_format("%s+0x%016x", class->name->text, class_word(class));
    Symbol *name = arena_allocate(&class->arena, sizeof(Symbol) + strlen(text) + 1);
    name->length = (uint32_t)strlen(text);
    name->hash = class->name->hash;
    memcpy(name->text, text, name->length);
    free(text);
    class->name = name;
    class->flags |= CLASS_IS_HIDDEN;
    class->nest_host = definition->nest_host != NULL ? definition->nest_host : class;
    if (!definition->is_strongly_held) {
        class->group = thread->new_group = class_group_create(class->file->symbols);
        class_keep_object(thread, class, gc_load(&thread->gc, class->loader->object));
    }
    class_group_depend(thread, class->group, class->nest_host);
}

/* Moves the draft into the class space and completes it. Null if there is no room. Not a safepoint. */
static Class *build(Thread *thread, const Class *draft, const ClassDefinition *definition) {
    Supertypes supertypes = {0};
    if (draft->super != NULL) {
        supertypes_add(&supertypes, draft->super);
    }
    for (uint32_t i = 0; i < draft->interface_count; i++) {
        supertypes_add(&supertypes, draft->interfaces[i]);
    }
    VtablePlan plan = vtable_plan(draft->file, draft->super, draft->package);
    uint32_t dispatch_size = class_is_interface(draft) ? 0 : plan.size + supertypes.method_count;

    lock_take(&class_lock, LOCK_CLASSES);
    Class *class = class_space_allocate(dispatch_size);
    pthread_mutex_unlock(&class_lock);
    if (class != NULL) {
        *class = *draft;
        class->dispatch_size = dispatch_size;
        class->group = class->loader->group;
        if (definition->is_hidden) {
            make_hidden(thread, class, definition);
        }
        class->resolved = ARENA_NEW(&class->arena, void *_Atomic, class->file->constant_count);
        class->resolved[class->file->this_class_index] = class;
        class_build_fields(class);
        class_build_methods(class);
        class_index_members(class);
        vtable_build(class, &plan);
        hierarchy_build(class, class->super, &supertypes);
        note_finalizer(class);
        library_class_defined(class, definition->has_vm_annotations || class->loader->is_privileged);
    }
    vtable_plan_free(&plan);
    supertypes_free(&supertypes);
    return class;
}

static Class *publish(Thread *thread, Class *class, const ClassDefinition *definition) {
    lock_take(&class_lock, LOCK_CLASSES);
    class_group_add(class);
    bool hierarchy_changed = hierarchy_add(class);
    pthread_mutex_unlock(&class_lock);

    if (class->loader != boot_loader || definition->is_hidden || definition->protection_domain.root != NULL) {
        GcRef mirror = library_new_mirror(thread, class, definition);
        gc_store(&thread->gc, class->mirror, mirror);
    }
    HANDLE_SCOPE(thread);
    handle_new(thread, gc_load(&thread->gc, class->mirror));
    Handle failure = handle_new(thread, exception_take(thread));
    if (hierarchy_changed && compiler_hooks != NULL) {
        compiler_hooks->hierarchy_changed(thread, class);
    }
    thread->new_group = NULL;
    thread->exception = handle_get(failure);
    if (thread_has_exception(thread)) {
        return NULL;
    }

    Class *known = definition->is_hidden ? class : loader_record(thread, class->loader, class);
    return known == NULL || known == class ? known : refuse_duplicate(thread, known, class->loader);
}

Class *loader_derive(Thread *thread, const ClassDefinition *definition) {
    bool has_own_group = definition->is_hidden && !definition->is_strongly_held;
    SymbolHolder *symbols = has_own_group ? memory_allocate(sizeof(SymbolHolder)) : definition->loader->group->symbols;
    Class draft = {.arena.is_lasting = definition->is_from_image};
    Class *class = NULL;
    if (prepare_draft(thread, &draft, symbols, definition)) {
        if (!class_groups_have_room(thread, draft.loader)) {
            library_throw_out_of_memory(thread, "Metaspace");
        } else if ((class = build(thread, &draft, definition)) == NULL) {
            library_throw_out_of_memory(thread, "Compressed class space");
        }
    }
    if (class == NULL) {
        arena_free(&draft.arena);
        if (has_own_group) {
            symbol_holder_release(symbols);
            free(symbols);
        }
        return NULL;
    }
    class = publish(thread, class, definition);
    if (class != NULL && log_is_enabled(LOG_CLASS_LOAD, LOG_INFO)) {
        char *name = class_external_name(class);
        log_info(LOG_CLASS_LOAD, "%s source: %s", name,
                 definition->source != NULL ? definition->source : "__JVM_DefineClass__");
        free(name);
    }
    return class;
}

Class *loader_define(Thread *thread, const ClassDefinition *definition) {
    if (LIKELY(!inspect_has_agents)) {
        return loader_derive(thread, definition);
    }
    ClassDefinition changed = *definition;
    struct Transformation *transformation = event_class_bytes(thread, &changed);
    Class *class = loader_derive(thread, &changed);
    event_class_defined(thread, class, transformation);
    return class;
}
