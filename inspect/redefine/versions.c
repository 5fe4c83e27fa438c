/* Installs versions, and frees them. */
#include "inspect/redefine/versions.h"

#include "gc/roots.h"
#include "inspect/redefine/redefine.h"
#include "interp/frame.h"
#include "jit/runtime/tooling.h"
#include "vm/class/build.h"
#include "vm/engine.h"
#include "vm/events.h"

typedef struct {
    Version *newest; /* the list ends with `first` */
    Version *first;
    ByteSpan original; /* malloc'd, or absent */
} History;

static HashMap histories; /* guarded by jvmti_lock */

static History *history_of(Class *class, bool creates) {
    pthread_mutex_lock(&jvmti_lock);
    History *history = hash_map_get(&histories, class);
    if (history == NULL && creates) {
        history = memory_allocate(sizeof(History));
        history->newest = history->first = memory_allocate(sizeof(Version));
        history->first->is_kept_for_good = true;
        hash_map_put(&histories, class, history);
    }
    pthread_mutex_unlock(&jvmti_lock);
    return history;
}

static Version *version_of(Class *pool) {
    return pool->flags & CLASS_IS_VERSION ? CONTAINER_OF(pool, Version, pool) : history_of(pool, true)->first;
}

bool versions_are_possible(const Class *class) {
    return class->file != NULL && !(class->flags & CLASS_IS_HIDDEN);
}

Version *version_create(Class *class) {
    Version *version = memory_allocate(sizeof(Version));
    version->pool = (Class){.layout = class->layout,
                            .flags = class->flags | CLASS_IS_VERSION,
                            .access_flags = class->access_flags,
                            .primitive_type = TYPE_REFERENCE,
                            .mirror = class->mirror,
                            .name = class->name,
                            .loader = class->loader,
                            .group = class->group,
                            .package = class->package};
    return version;
}

void event_version_keeps(Class *pool, GcSlot *root) {
    pthread_mutex_lock(&jvmti_lock);
    VECTOR_PUSH(&CONTAINER_OF(pool, Version, pool)->roots, root);
    pthread_mutex_unlock(&jvmti_lock);
}

/* Without a thread, the roots go with their group. */
void version_free(Thread *thread, Version *version) {
    Class *pool = &version->pool;
    for (uint32_t index = 0; thread != NULL && index < version->roots.count; index++) {
        gc_store(&thread->gc, version->roots.items[index], GC_NULL);
        gc_root_group_release(pool->group->roots, version->roots.items[index]);
    }
    if (compiler_hooks != NULL) {
        compiler_hooks->release_class(pool); /* whose methods are the obsolete ones */
    }
    for (uint32_t index = 0; index < pool->method_count; index++) {
        method_release(&pool->methods[index]);
    }
    free(pool->methods);
    VECTOR_FREE(&version->roots);
    arena_free(&pool->arena);
    free(version);
}

static Method *make_obsolete(Method *method) {
    Class *class = method->holder, *owner = &version_of(method->body->pool)->pool;
    if (owner->methods == NULL) {
        owner->methods = memory_allocate(class->method_count * sizeof(Method));
        owner->method_count = class->method_count;
    }
    Method *copy = &owner->methods[method - class->methods];
    method_initialize(copy, class, method->name, method->descriptor, method->access_flags, METHOD_BYTECODE);
    copy->info = method->info;
    copy->body = method->body;
    copy->flags = method->flags;
    copy->inspection = METHOD_IS_OBSOLETE;
    method->body->method = copy;
    return copy;
}

/* An edit elsewhere in the source moves the lines of a method that stays. */
static void adopt_lines(Method *method, ByteSpan lines) {
    ByteSpan present = method->body != NULL ? method->body->code->line_numbers : method->info->code->line_numbers;
    if (present.length != lines.length || (lines.length > 0 && memcmp(present.bytes, lines.bytes, lines.length) != 0)) {
        MethodBody *body = method_body(method);
        Code *code = class_allocate(body->pool, sizeof(Code) + lines.length);
        *code = *body->code;
        code->line_numbers =
            (ByteSpan){lines.length > 0 ? memcpy(code + 1, lines.bytes, lines.length) : NULL, lines.length};
        body->code = code;
    }
}

/* Returns the obsolete copy, if the method needs one. */
static Method *give_body(Method *method, Version *version, const Code *code) {
    const ClassFile *file = method->body != NULL ? method->body->pool->file : method->holder->file;
    const Code *given = schema_find_method(version->pool.file, method)->code;
    if (schema_is_same_code(file, schema_find_method(file, method)->code, version->pool.file, given)) {
        adopt_lines(method, given->line_numbers);
        return NULL;
    }
    Method *copy = method->body != NULL ? make_obsolete(method) : NULL;
    method->body = method_body_create(method, &version->pool, code);
    return copy;
}

typedef struct {
    Class *class;
    Method **copies;
    History *history;
} Change;

static void note_if_obsolete(const Method *method, void *context) {
    for (Version *version = ((Change *)context)->history->newest; version != NULL; version = version->older) {
        version->is_needed |= (size_t)(method - version->pool.methods) < version->pool.method_count;
    }
}

static void update_frames(Thread *thread, void *context) {
    Change *change = context;
    for (InterpreterActivation *activation = thread->interpreter_activation; activation != NULL;
         activation = activation->older) {
        for (InterpreterFrame *frame = activation->youngest; frame != NULL; frame = frame->caller) {
            size_t index = (size_t)(frame->method - change->class->methods);
            if (index < change->class->method_count && change->copies[index] != NULL) {
                frame->method = change->copies[index];
            }
            note_if_obsolete(frame->method, change);
        }
    }
    jit_each_method_in_frames(thread, note_if_obsolete, change);
}

static void find_unneeded(Change *change, Version **unneeded) {
    for (uint32_t index = 0; index < change->class->method_count; index++) {
        const MethodBody *body = change->class->methods[index].body;
        if (body != NULL) {
            version_of(body->pool)->is_needed = true;
        }
    }
    change->history->newest->is_needed = true;
    for (Version **link = &change->history->newest, *version; (version = *link) != NULL;) {
        if (version->is_needed || version->is_kept_for_good) {
            version->is_needed = false;
            link = &version->older;
        } else {
            *link = version->older;
            version->older = *unneeded;
            *unneeded = version;
        }
    }
}

void versions_install(Class *class, Version *version, Version **unneeded) {
    Class *pool = &version->pool;
    pool->resolved = ARENA_NEW(&pool->arena, void *_Atomic, pool->file->constant_count);
    pool->resolved[pool->file->this_class_index] = class;
    Change change = {class, memory_allocate((class->method_count + 1) * sizeof(Method *)), history_of(class, true)};
    version->older = change.history->newest;
    change.history->newest = version;
    for (uint32_t index = 0; index < class->method_count; index++) {
        if (class->methods[index].kind == METHOD_BYTECODE) {
            change.copies[index] = give_body(&class->methods[index], version, version->codes[index]);
        }
    }
    jit_replace_methods(class, change.copies);
    for (uint32_t index = 0; index < class->method_count; index++) {
        if (change.copies[index] != NULL && change.copies[index]->body->has_been_frozen) {
            versions_keep_for_good(change.copies[index]);
        }
    }
    safepoint_each_stopped(update_frames, &change);
    find_unneeded(&change, unneeded);
    free(change.copies);
}

const ClassFile *versions_current_file(Class *class) {
    const History *history = history_of(class, false);
    return history != NULL && history->newest != history->first ? history->newest->pool.file : class->file;
}

const ClassFile *versions_file_of(const Method *method) {
    return method->inspection & METHOD_IS_OBSOLETE ? method->body->pool->file : versions_current_file(method->holder);
}

const Code *versions_code_of(const Method *method) {
    return method->info != NULL ? schema_find_method(versions_file_of(method), method)->code : NULL;
}

void versions_keep_for_good(const Method *obsolete) {
    version_of(obsolete->body->pool)->is_kept_for_good = true;
}

ByteSpan versions_original(Class *class) {
    const History *history = history_of(class, false);
    const ClassFile *file = versions_current_file(class);
    return history != NULL && history->original.bytes != NULL ? history->original
                                                              : (ByteSpan){file->bytes, file->length};
}

void versions_set_original(Class *class, ByteSpan bytes) {
    History *history = history_of(class, true);
    free((void *)history->original.bytes);
    history->original = (ByteSpan){jvmti_copy(bytes.bytes, bytes.length), bytes.length};
}

void versions_free(Class *class) {
    History *history = history_of(class, false);
    if (history == NULL) {
        return;
    }
    pthread_mutex_lock(&jvmti_lock);
    hash_map_remove(&histories, class);
    pthread_mutex_unlock(&jvmti_lock);
    for (Version *version = history->newest, *older; version != NULL; version = older) {
        older = version->older;
        version_free(NULL, version);
    }
    free((void *)history->original.bytes);
    free(history);
}
