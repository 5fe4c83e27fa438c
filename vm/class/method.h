/* Methods at run time, and the choice among overriding ones.
 * Invariant: `entry` can always be called, whichever engine runs the method at the moment. */
#pragma once

#include "classfile/code/reference_map.h"
#include "vm/class/class.h"

/* Runs a method whose class is initialised. `arguments` has the receiver first, and nothing else keeps its references
 * alive: the callee puts them in roots before its first safepoint, and may overwrite the array. */
typedef Slot (*MethodEntry)(Thread *thread, Method *method, Slot *arguments);

/* A method written in C inside the VM. It runs in a frame and a handle scope of its own, and `arguments` are roots:
 * (Handle){&arguments[i].ref} is a handle. */
typedef Slot (*Builtin)(Thread *thread, Slot *arguments);

typedef enum {
    METHOD_BYTECODE,
    METHOD_ABSTRACT,
    METHOD_JNI, /* native; becomes METHOD_BUILTIN at its first call if the library has one for it */
    METHOD_BUILTIN,
    METHOD_DOWNCALL, /* see vm/foreign/foreign.h */
    /* The method-handle primitives, one Method for each descriptor. They pass the call on and leave no frame. The
     * linkTo kinds take a MemberName as their last argument and drop it. */
    METHOD_INVOKE_BASIC,
    METHOD_LINK_TO_VIRTUAL,
    METHOD_LINK_TO_STATIC,
    METHOD_LINK_TO_SPECIAL,
    METHOD_LINK_TO_INTERFACE,
    METHOD_LINK_TO_NATIVE, /* takes the library's description of a downcall instead */
} MethodKind;

typedef enum {
    METHOD_IS_HIDDEN = 1 << 0, /* left out of stack traces */
    METHOD_IS_CALLER_SENSITIVE = 1 << 1,
    METHOD_IS_LAMBDA_FORM = 1 << 2,
    METHOD_FORCE_INLINE = 1 << 3,
    METHOD_DONT_INLINE = 1 << 4,
    METHOD_IS_SCOPED = 1 << 5,      /* accesses memory that another thread may close */
    METHOD_RESERVES_STACK = 1 << 6, /* a critical section: see frame_may_use_reserve */
    METHOD_IS_STAND_IN = 1 << 7,    /* see method_through_class */
} MethodFlag;

/* The cells of MethodBody.profile that an instruction uses, from its bci on. Counts are racy and may wrap. */
enum {
    PROFILE_TAKEN = 0, /* conditional branches */
    PROFILE_NOT_TAKEN = 1,
    PROFILE_CLASS = 0, /* virtual and interface calls, checkcast, instanceof: class word of the first class seen */
    PROFILE_SECOND_CLASS = 1, /* zero, the class word of the second, or PROFILE_MANY_CLASSES */
    PROFILE_COUNT = 2,        /* the same instructions and every other call: times executed */
    PROFILE_MANY_CLASSES = 1,
    PROFILE_DEFAULT_CASE = 0, /* switches: then one cell for each case, in the table's order */
};

/* Set in the PROFILE_COUNT cell of a checkcast or instanceof. */
#define PROFILE_NULL_SEEN (1U << 31)

typedef struct CallSites CallSites;

/* What a bytecode method has once it has run. */
typedef struct {
    const Code *code;        /* free of jsr and ret. Every bci in the VM is an index into this */
    uint8_t *quickened;      /* the interpreter's own copy */
    uint32_t *profile;       /* one cell for each byte of code */
    void *_Atomic *resolved; /* the pool's */
    int32_t countdown;       /* calls and backward branches until the compiler is next asked */
    uint32_t invocations;
    uint16_t max_locals, max_stack;
    _Atomic bool has_been_frozen; /* so a continuation may name it, at any later time */
    bool has_seen_exception;      /* a handler was looked for in it */
    ReferenceMaps *_Atomic reference_maps;
    CallSites *_Atomic call_sites;
    Class *pool;    /* whose constants the code names: the method's class, or a version of it */
    Method *method; /* that its frames name */
} MethodBody;

enum { METHOD_NO_INDEX = -1 };

struct Method {
    _Atomic MethodEntry entry;
    void *_Atomic compiled_entry; /* where compiled code calls; starts as CompilerHooks.call_stub */
    MethodBody *_Atomic body;
    Class *holder;
    const Symbol *name;
    const Symbol *descriptor;
    const MethodInfo *info; /* null for the method-handle primitives */
    void *_Atomic native;   /* a Builtin, or the JNI layer's malloc'd record, which is freed with the class */
    void *compiler_state;
    /* In the vtable, or among its interface's methods. METHOD_NO_INDEX: calls never dispatch. */
    int32_t dispatch_index;
    uint16_t access_flags;
    uint16_t intrinsic;         /* for the compiler; zero for none */
    uint16_t argument_slots;    /* the receiver included */
    uint8_t return_type;        /* BasicType */
    _Atomic uint8_t kind;       /* MethodKind */
    uint8_t flags;              /* MethodFlag */
    _Atomic bool is_overridden; /* for methods of classes: some loaded subclass overrides it */
    _Atomic bool lacks_builtin;
    _Atomic uint8_t inspection; /* see vm/events.h */
};

static inline bool method_is_static(const Method *method) {
    return method->access_flags & ACC_STATIC;
}

static inline bool method_is_handle_primitive(const Method *method) {
    return method->kind >= METHOD_INVOKE_BASIC;
}

static inline bool method_kind_has_receiver(MethodKind primitive) {
    return primitive != METHOD_LINK_TO_STATIC && primitive != METHOD_LINK_TO_NATIVE;
}

/* For a bytecode method of a linked class. Thread-safe, and no safepoint. */
MethodBody *method_body(Method *method);
/* Likewise. Most methods are never on a stack during a collection, so their maps wait until they are. */
const ReferenceMaps *method_reference_maps(MethodBody *body);
/* Makes calls run `builtin` in place of the method's own code. Before its first call only. */
void method_bind_builtin(Method *method, Builtin builtin);
/* The entry that a method has while no compiled code stands in for it. */
MethodEntry method_default_entry(const Method *method);
/* Frees what the method holds outside its class's arena. */
void method_release(Method *method);
/* In place of a bci, this plus a line stands for a place in code that is gone. */
enum { METHOD_LINE_BASE = 0xf0000 };
/* -1 if unknown, -2 for a native method. */
int method_line_number(const Method *method, uint32_t bci);
/* As HotSpot's messages have it: void a.B.c(int). Free the result. */
char *method_external_name(const Method *method);

/* JVMS 5.4.6 from the tables alone, for a receiver that is a subtype of the method's holder. Null: ask method_select.
 */
static inline Method *method_try_select(Method *resolved, Class *receiver) {
    if (resolved->dispatch_index == METHOD_NO_INDEX) {
        return resolved;
    }
    uint32_t index = (uint32_t)resolved->dispatch_index;
    if (class_is_interface(resolved->holder)) {
        const Secondary *interface = class_find_secondary(receiver, resolved->holder);
        if (interface == NULL) {
            return NULL;
        }
        index += interface->first_method;
    }
    return atomic_load_explicit(&receiver->dispatch[index], memory_order_acquire);
}

/* The method that a virtual or interface call runs. A safepoint only when it fails. */
Method *method_select(Thread *thread, Method *resolved, Class *receiver);
/* The same for Method.invoke, which reports conflicting default methods as such. */
Method *method_select_reflected(Thread *thread, Method *resolved, Class *receiver);
/* The same for any thread, and for abstract classes too: null where a call through an interface would throw. */
Method *method_select_quietly(Method *resolved, Class *receiver);
/* What to dispatch on in place of an interface's method, for a call that names a class. Unlike invokeinterface, such a
 * call may select a method that is not public. Thread-safe, and no safepoint. */
Method *method_through_class(Method *declared);
/* What invokespecial runs from `caller`, given the class that the reference names. */
Method *method_select_special(Thread *thread, Class *caller, Class *named, Method *resolved);

/* The bci that handles an exception thrown at `bci`, or -1. The exception is pending on entry and on return; it is
 * replaced if a catch type fails to resolve. */
int32_t method_find_handler(Thread *thread, Method *method, uint32_t bci);

/* The primitive of this kind for a descriptor, with its types reduced to L, I, J, F, D and V. Thread-safe. */
Method *method_handle_primitive(MethodKind kind, const Symbol *descriptor);
/* The method that a primitive passes these arguments on to. A safepoint only when it fails. */
Method *method_handle_target(Thread *thread, Method *primitive, const Slot *arguments);
