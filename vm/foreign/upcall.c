/* Lets C call a method handle. libffi makes the function, and is told that it takes every argument register and then
 * the stack's words, so its arguments come in the order of the places. */
#include "vm/foreign/foreign.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "vm/call.h"
#include "vm/jni/library_support.h"
#include "vm/jni/reference.h"
#include "vm/thread/safepoint.h"

#include <ffi.h>
#include <stdlib.h>
#include <string.h>

typedef struct {
    ForeignShape shape;
    Method *invoker; /* invokeBasic */
    jobject method_handle;
    ffi_closure *closure;
    ffi_cif interface;
    ffi_type pair, *pair_types[3];
    ffi_type *argument_types[];
} Upcall;

static pthread_mutex_t upcalls_lock = PTHREAD_MUTEX_INITIALIZER;
static HashMap upcalls_by_function;

/* A thread that C has made stays attached from its first upcall until it ends. */
static pthread_key_t attached_key;

static void detach(void *vm) {
    (*(JavaVM *)vm)->DetachCurrentThread(vm);
}

static void create_attached_key(void) {
    GUARANTEE(pthread_key_create(&attached_key, detach) == 0);
}

static void attach(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, create_attached_key);
    JavaVM *vm = library_java_vm();
    void *env;
    if ((*vm)->AttachCurrentThreadAsDaemon(vm, &env, NULL) != JNI_OK) {
        FATAL("an upcall came from a thread that could not be attached to the VM");
    }
    pthread_setspecific(attached_key, vm);
}

static void unpack_arguments(const ForeignShape *shape, void **words, const char *buffer, Slot *slots) {
    const uint16_t *place = shape->places;
    for (DescriptorIterator each = descriptor_iterate(shape->descriptor->text); descriptor_next(&each); place++) {
        *slots = *place == FOREIGN_RESULT_BUFFER ? slot_long((intptr_t)buffer)
                                                 : *(Slot *)words[*place - FOREIGN_FIRST_INTEGER];
        slots += basic_types[each.type].slots;
    }
}

/* The function may be freed while it runs, so nothing of it is read after the call. */
static void run(UNUSED ffi_cif *interface, void *result, void **words, void *context) {
    const Upcall *upcall = context;
    if (current_thread == NULL) {
        attach();
    }
    Thread *thread = current_thread;
    if (thread->state == THREAD_RUNNING) {
        FATAL("a function that was linked with Linker.Option.critical has made an upcall");
    }
    uint8_t result_count = upcall->shape.result_count;
    size_t second = upcall->shape.result_is_float[0] ? FOREIGN_BUFFERED_FLOAT_SIZE : sizeof(Slot);
    _Alignas(16) char buffer[2 * FOREIGN_BUFFERED_FLOAT_SIZE] = {0};
    Slot slots[upcall->invoker->argument_slots];
    unpack_arguments(&upcall->shape, words, buffer, slots + 1);

    safepoint_leave_safe(thread);
    slots[0].ref = jni_resolve(thread, upcall->method_handle);
    Slot value = call_method(thread, upcall->invoker, slots);
    if (thread_has_exception(thread)) { /* the library ends the process itself for all that it can catch */
        FATAL("an upcall has thrown %s, which C cannot catch", class_of(thread->exception)->name->text);
    }
    safepoint_enter_safe(thread);

    if (result_count == 2) {
        memcpy(result, buffer, sizeof(Slot));
        memcpy((Slot *)result + 1, buffer + second, sizeof(Slot));
    } else if (result_count == 1) {
        *(Slot *)result = value;
    }
}

static ffi_type *register_type(bool is_float) {
    return is_float ? &ffi_type_double : &ffi_type_sint64;
}

static ffi_type *describe_result(Upcall *upcall) {
    const ForeignShape *shape = &upcall->shape;
    if (shape->result_count < 2) {
        return shape->result_count == 0 ? &ffi_type_void : register_type(shape->result_is_float[0]);
    }
    upcall->pair_types[0] = register_type(shape->result_is_float[0]);
    upcall->pair_types[1] = register_type(shape->result_is_float[1]);
    upcall->pair = (ffi_type){.type = FFI_TYPE_STRUCT, .elements = upcall->pair_types};
    return &upcall->pair;
}

void *upcall_create(Thread *thread, const ForeignShape *shape, GcRef method_handle) {
    uint32_t end = FOREIGN_FIRST_STACK;
    for (uint32_t i = descriptor_argument_count(shape->descriptor->text); i-- > 0;) {
        end = MAX(end, shape->places[i] + 1U);
    }
    Upcall *upcall = memory_allocate(sizeof *upcall + end * sizeof(ffi_type *));
    upcall->shape = *shape;
    upcall->invoker = method_handle_primitive(METHOD_INVOKE_BASIC, shape->descriptor);
    for (uint32_t place = FOREIGN_FIRST_INTEGER; place < end; place++) {
        upcall->argument_types[place - FOREIGN_FIRST_INTEGER] =
            register_type(place >= FOREIGN_FIRST_FLOAT && place < FOREIGN_FIRST_STACK);
    }
    void *function;
    if ((upcall->closure = ffi_closure_alloc(sizeof(ffi_closure), &function)) == NULL) {
        free(upcall);
        return NULL;
    }
    GUARANTEE(ffi_prep_cif(&upcall->interface, FFI_DEFAULT_ABI, end - FOREIGN_FIRST_INTEGER, describe_result(upcall),
                           upcall->argument_types) == FFI_OK);
    GUARANTEE(ffi_prep_closure_loc(upcall->closure, &upcall->interface, run, upcall, function) == FFI_OK);
    upcall->method_handle = jni_new_global(thread, method_handle);
    lock_take(&upcalls_lock, LOCK_ADAPTERS);
    hash_map_put(&upcalls_by_function, function, upcall);
    pthread_mutex_unlock(&upcalls_lock);
    return function;
}

bool upcall_destroy(Thread *thread, void *function) {
    lock_take(&upcalls_lock, LOCK_ADAPTERS);
    Upcall *upcall = hash_map_get(&upcalls_by_function, function);
    if (upcall != NULL) {
        hash_map_remove(&upcalls_by_function, function);
    }
    pthread_mutex_unlock(&upcalls_lock);
    if (upcall == NULL) {
        return false;
    }
    jni_delete_global(thread, upcall->method_handle);
    ffi_closure_free(upcall->closure);
    free(upcall);
    return true;
}
