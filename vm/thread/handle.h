/* Scoped handles: how C code holds objects across safepoints. A handle lasts until its scope ends. */
#pragma once

#include "vm/thread/stacks.h"

typedef struct {
    Thread *thread;
    GcRef *top;
} HandleScope;

static inline void handle_scope_end(const HandleScope *scope) {
    scope->thread->handle_top = scope->top;
}

/* Releases the handles made from here on when the enclosing block is left. */
#define HANDLE_SCOPE(thread) \
    __attribute__((cleanup(handle_scope_end), unused)) HandleScope handle_scope_ = {(thread), (thread)->handle_top}

static inline Handle handle_new(Thread *thread, GcRef object) {
    if (UNLIKELY(thread->handle_top == thread->handle_end)) {
        stacks_grow_handles(thread);
    }
    *thread->handle_top = object;
    return (Handle){thread->handle_top++};
}

static inline GcRef handle_get(Handle handle) {
    return *handle.root;
}

static inline void handle_set(Handle handle, GcRef object) {
    *handle.root = object;
}

static inline bool handle_is_null(Handle handle) {
    return gc_ref_is_null(*handle.root);
}
