/* Calls C. As in register_call.h, one signature serves every function: it fills all argument registers, and then passes
 * the stack's words as one struct. It is variadic, so the callee is also told that vector registers may be in use. */
#include "vm/foreign/foreign.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "vm/class/build.h"
#include "vm/library.h"
#include "vm/object/object.h"
#include "vm/thread/safepoint.h"

#include <errno.h>
#include <string.h>

/* The ways to return two registers. One register is the first of two. */
typedef struct {
    int64_t first, second;
} TwoIntegers;
typedef struct {
    double first, second;
} TwoFloats;

/* Few functions have many words on the stack, and all of the struct is copied. */
typedef struct {
    Slot words[16];
} FewWords;
typedef struct {
    Slot words[FOREIGN_STACK_WORDS];
} AllWords;

#define CALL(Result, words, ...)                                                                                \
    ((Result(*)(int64_t, ...))(words)[FOREIGN_FUNCTION].j)(                                                     \
        INTEGER(words, 0), INTEGER(words, 1), INTEGER(words, 2), INTEGER(words, 3), INTEGER(words, 4),          \
        INTEGER(words, 5), FLOAT(words, 0), FLOAT(words, 1), FLOAT(words, 2), FLOAT(words, 3), FLOAT(words, 4), \
        FLOAT(words, 5), FLOAT(words, 6), FLOAT(words, 7), ##__VA_ARGS__)
#define INTEGER(words, index) (words)[FOREIGN_FIRST_INTEGER + (index)].j
#define FLOAT(words, index) (words)[FOREIGN_FIRST_FLOAT + (index)].d
#define CALL_WITH_STACK(Result, words, count)                                      \
    ((count) == 0 ? CALL(Result, words)                                            \
     : (count) <= sizeof(FewWords) / sizeof(Slot)                                  \
         ? CALL(Result, words, *(const FewWords *)((words) + FOREIGN_FIRST_STACK)) \
         : CALL(Result, words, *(const AllWords *)((words) + FOREIGN_FIRST_STACK)))

static void call_for_two(const Downcall *call, const Slot *words, Slot results[2]) {
    const bool *is_float = call->shape.result_is_float;
    if (is_float[0] != is_float[1]) {
        RegisterResult both = CALL_WITH_STACK(RegisterResult, words, call->stack_words);
        results[is_float[0]] = slot_long(both.integer);
        results[is_float[1]] = slot_double(both.floating);
    } else if (is_float[0]) {
        TwoFloats both = CALL_WITH_STACK(TwoFloats, words, call->stack_words);
        results[0] = slot_double(both.first);
        results[1] = slot_double(both.second);
    } else {
        TwoIntegers both = CALL_WITH_STACK(TwoIntegers, words, call->stack_words);
        results[0] = slot_long(both.first);
        results[1] = slot_long(both.second);
    }
}

static Slot call_function(const Downcall *call, const Slot *words) {
    Slot results[2];
    call_for_two(call, words, results);
    if (call->shape.captures_errno) {
        *(int *)words[FOREIGN_ERRNO].j = errno;
    }
    if (call->shape.result_count == 2) {
        char *buffer = (char *)words[FOREIGN_RESULT_BUFFER].j;
        memcpy(buffer, &results[0], sizeof(Slot));
        memcpy(buffer + (call->shape.result_is_float[0] ? FOREIGN_BUFFERED_FLOAT_SIZE : sizeof(Slot)), &results[1],
               sizeof(Slot));
    }
    return results[0];
}

/* Only a critical call has references among its arguments, and that reaches no safepoint. So this needs no frame. */
Slot downcall_enter(Thread *thread, Method *method, Slot *arguments) {
    const Downcall *call = CONTAINER_OF(method, Downcall, method);
    Slot words[FOREIGN_PLACES];
    for (const DowncallMove *move = call->moves; move != call->moves + call->move_count; move++) {
        words[move->place] = arguments[move->slot];
        if (UNLIKELY(move->has_base) && !gc_ref_is_null(arguments[move->slot - 1].ref)) {
            words[move->place].j += (intptr_t)gc_for_write(&thread->gc, arguments[move->slot - 1].ref).address;
        }
    }
    if (!call->shape.is_critical) {
        safepoint_enter_safe(thread);
    }
    Slot result = call_function(call, words);
    if (!call->shape.is_critical) {
        safepoint_leave_safe(thread);
    }
    return result;
}

static Downcall *create(const ForeignShape *shape) {
    Downcall *call =
        memory_allocate(sizeof *call + descriptor_argument_count(shape->descriptor->text) * sizeof(DowncallMove));
    call->shape = *shape;
    method_initialize(&call->method, library.method_handle, SYMBOL("downcall"), shape->descriptor,
                      ACC_STATIC | ACC_NATIVE | ACC_SYNTHETIC, METHOD_DOWNCALL);

    call->is_plain = shape->result_count < 2 && !shape->captures_errno;
    uint16_t slot = 0;
    bool has_base = false;
    const uint16_t *place = shape->places;
    for (DescriptorIterator each = descriptor_iterate(shape->descriptor->text); descriptor_next(&each); place++) {
        if (each.type != TYPE_REFERENCE) {
            call->moves[call->move_count++] = (DowncallMove){slot, *place, has_base};
            call->stack_words = (uint32_t)MAX((int32_t)call->stack_words, *place + 1 - FOREIGN_FIRST_STACK);
        }
        has_base = each.type == TYPE_REFERENCE;
        call->is_plain &= !has_base;
        slot += basic_types[each.type].slots;
    }
    return call;
}

static bool are_equal(const ForeignShape *a, const ForeignShape *b) {
    return memcmp(a->places, b->places, sizeof a->places) == 0 && a->result_count == b->result_count &&
           a->result_is_float[0] == b->result_is_float[0] && a->result_is_float[1] == b->result_is_float[1] &&
           a->captures_errno == b->captures_errno && a->is_critical == b->is_critical;
}

/* Compiled code may call one that the library has forgotten, so none is ever freed. */
Method *downcall_method(const ForeignShape *shape) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    static HashMap by_descriptor;
    lock_take(&lock, LOCK_ADAPTERS);
    Downcall *first = hash_map_get(&by_descriptor, shape->descriptor), *call = first;
    while (call != NULL && !are_equal(&call->shape, shape)) {
        call = call->next;
    }
    if (call == NULL) {
        call = create(shape);
        call->next = first;
        hash_map_put(&by_descriptor, shape->descriptor, call);
    }
    pthread_mutex_unlock(&lock);
    return &call->method;
}
