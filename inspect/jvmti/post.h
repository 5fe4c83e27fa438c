/* Calling agents back. A callback is native code: the thread is safe meanwhile, has a frame of local references, and
 * keeps its pending exception out of sight. */
#pragma once

#include "inspect/debug/thread_state.h"

typedef struct {
    HandleScope handles;
    Handle exception;
    JniFrame outer;
    jthread self;
} PostScope;

static inline PostScope post_scope_begin(Thread *thread) {
    PostScope scope = {.handles = {thread, thread->handle_top}};
    scope.exception = handle_new(thread, exception_take(thread));
    scope.outer = jni_frame_begin(thread);
    scope.self = jni_new_local(thread, thread->object);
    return scope;
}

static inline void post_scope_end(const PostScope *scope) {
    Thread *thread = scope->handles.thread;
    thread->exception = handle_get(scope->exception);
    jni_frame_end(thread, scope->outer);
    handle_scope_end(&scope->handles);
}

/* Declares `scope`. The arguments of the posts that follow it are local references, made before the post. */
#define POST_SCOPE(thread) __attribute__((cleanup(post_scope_end))) const PostScope scope = post_scope_begin(thread)

/* To one environment, if it wants the event from this thread. The JNIEnv is the first of the arguments, if any. */
#define POST_TO(environment, thread, name, Callback, ...)                                            \
    do {                                                                                             \
        __typeof__((environment)->callbacks.Callback) callback_ = (environment)->callbacks.Callback; \
        if (callback_ != NULL && inspected_wants(thread, environment, EVENT(name))) {                \
            safepoint_enter_safe(thread);                                                            \
            callback_(&(environment)->functions, ##__VA_ARGS__);                                     \
            safepoint_leave_safe(thread);                                                            \
            exception_take(thread);                                                                  \
        }                                                                                            \
    } while (0)

/* To all that want it. */
#define POST(thread, name, Callback, ...)                                              \
    EACH_ENVIRONMENT(environment_) {                                                   \
        POST_TO(environment_, thread, name, Callback, jni_env(thread), ##__VA_ARGS__); \
    }
