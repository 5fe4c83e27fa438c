/* Classes at run time.
 * Invariant: a Class lies below 2 GB, and its address is the class word in the header of each of its instances. */
#pragma once

#include "classfile/class_file.h"
#include "classfile/descriptor.h"
#include "vm/types.h"

#include <stdatomic.h>

typedef enum { CLASS_LOADED, CLASS_LINKED, CLASS_INITIALIZING, CLASS_FAILED, CLASS_INITIALIZED } ClassState;

typedef enum {
    CLASS_IS_HIDDEN = 1 << 0,
    CLASS_IS_TRUSTED = 1 << 1, /* comes from the image or the boot loader, and is not verified */
    CLASS_HAS_FINALIZER = 1 << 2,
    CLASS_IS_SECONDARY =
        1 << 3, /* found through `secondaries`, not `display`: interfaces, their arrays, deep classes */
    CLASS_SKIPS_ACCESS_CHECKS = 1 << 4, /* the accessors that core reflection generates, and their superclasses */
    CLASS_IS_VERSION = 1 << 5,          /* no class, but the constants of a redefined one: see MethodBody.pool */
    CLASS_NEEDS_ONE_PROBE = 1 << 6,     /* no two of its `secondaries` have collided */
    /* What the compiler may assume of final fields. */
    CLASS_TRUSTS_FINALS = 1 << 8,      /* not even reflection changes those of its instances */
    CLASS_HIDES_CONSTRUCTION = 1 << 9, /* and they are set before any reference to the instance is stored */
    CLASS_CHANGES_FINALS = 1 << 10,    /* its static ones are no constants */
    CLASS_FINALS_EXAMINED = 1 << 11,   /* the compiler has looked for code that makes that so */
    /* See vm/class/finals.h. */
    CLASS_CONSTRUCTORS_EXAMINED = 1 << 12,
    CLASS_SETS_FINALS_UNSEEN = 1 << 13,
    CLASS_FINALS_EXPOSED = 1 << 14,
    CLASS_EXPOSURE_IS_KNOWN = 1 << 15, /* no code that assumed otherwise runs any more */
} ClassFlag;

enum { CLASS_DISPLAY_SIZE = 8 };

/* An entry of a class's open-addressed table of secondary supertypes. The table is at most half full. */
typedef struct {
    uint32_t class_word;   /* zero in an empty entry */
    uint32_t first_method; /* where this interface's methods start in `dispatch` */
} Secondary;

struct Field {
    Class *holder;
    const FieldInfo *info; /* null for a field that the VM injects */
    const Symbol *name;
    const Symbol *descriptor;
    void *address;   /* static: outside the heap, so it needs no gc_for_read. A reference's is a GcSlot */
    uint32_t offset; /* instance */
    uint16_t access_flags;
    uint8_t type;   /* BasicType */
    bool is_stable; /* once not zero, it never changes; likewise an array's elements */
};

/* Finds members by name and descriptor. */
typedef struct {
    uint16_t *entries; /* position + 1, or zero */
    uint32_t mask;
} MemberIndex;

struct Class {
    GcLayout layout;
    uint32_t display[CLASS_DISPLAY_SIZE]; /* class words of the superclass at each depth, itself included */
    Secondary *secondaries;               /* probed linearly from the supertype's secondary_hash */
    uint32_t secondary_mask;
    uint32_t secondary_hash;
    uint32_t depth;
    _Atomic uint8_t state;  /* ClassState */
    uint8_t primitive_type; /* BasicType: TYPE_REFERENCE unless this is int.class or the like */
    uint16_t access_flags;
    uint32_t flags;   /* ClassFlag */
    Class *component; /* arrays */
    Class *_Atomic array_class;
    GcSlot *mirror; /* holds null until the java.lang.Class is first needed */

    const Symbol *name; /* java/lang/String, [I, int. A hidden class's ends in +0x and an address */
    Class *super;
    Class **interfaces; /* the direct ones */
    uint32_t interface_count;
    uint32_t field_count;  /* in class-file order, then the injected ones */
    uint32_t method_count; /* in class-file order */
    uint32_t vtable_size;
    Field *fields;
    Method *methods;
    Method *_Atomic stand_ins; /* null, or one for each of an interface's methods: see method_through_class */
    MemberIndex field_index, method_index;
    uint32_t field_gaps[3]; /* for subclasses: the offsets of 1, 2 and 4 unused bytes, or zero */
    uint32_t dispatch_size;
    uint32_t interface_method_count; /* the entries that an interface needs in `dispatch` of each implementor */

    const ClassFile *file;   /* null for arrays and primitives */
    void *_Atomic *resolved; /* what each constant has resolved to: see vm/link/resolve.h */
    Loader *loader;          /* the defining one; never null */
    ClassGroup *group;
    Class *next_in_group;
    Package *package; /* an array's is its element's; null for primitives and their arrays */
    Class *_Atomic nest_host;
    Thread *initializer; /* the thread that runs <clinit>, or before that tells agents of the class */
    GcSlot *failure;     /* why initialisation failed */
    Arena arena;         /* all that dies with the class; after definition, use class_allocate */

    /* For class-hierarchy analysis. Both only ever move towards "many". */
    _Atomic bool has_subclasses;
    Class
        *_Atomic implementor; /* interfaces: null, the only class that lists it or a subinterface, or itself for many */

    /* The vtable, then the methods of each interface. The latter are null until method_select fills them in. */
    Method *_Atomic dispatch[];
};

static inline uint32_t class_word(const Class *class) {
    return (uint32_t)(uintptr_t) class;
}

static inline Class *class_of(GcRef object) {
    return (Class *)gc_layout_of(object);
}

/* For the flags that are set after the class has been defined. */
static inline bool class_has_flag(const Class *class, ClassFlag flag) {
    return (__atomic_load_n(&class->flags, __ATOMIC_SEQ_CST) & flag) != 0;
}

static inline void class_add_flags(Class *class, uint32_t flags) {
    __atomic_fetch_or(&class->flags, flags, __ATOMIC_SEQ_CST);
}

/* The class that a pool of constants belongs to. */
static inline Class *class_of_pool(Class *pool) {
    return UNLIKELY(pool->flags & CLASS_IS_VERSION) ? pool->resolved[pool->file->this_class_index] : pool;
}

static inline bool class_is_interface(const Class *class) {
    return class->access_flags & ACC_INTERFACE;
}

static inline bool class_is_array(const Class *class) {
    return class->component != NULL;
}

static inline bool class_is_primitive(const Class *class) {
    return class->primitive_type != TYPE_REFERENCE;
}

static inline const Secondary *class_find_secondary(const Class *class, const Class *super) {
    for (uint32_t index = super->secondary_hash;; index++) {
        const Secondary *entry = &class->secondaries[index & class->secondary_mask];
        if (entry->class_word == class_word(super)) {
            return entry;
        }
        if (entry->class_word == 0) {
            return NULL;
        }
    }
}

/* Every class is a subtype of itself; a secondary one lists itself. */
static inline bool class_is_subtype(const Class *class, const Class *super) {
    if (super->flags & CLASS_IS_SECONDARY) {
        return class_find_secondary(class, super) != NULL;
    }
    return class->display[super->depth] == class_word(super);
}

static inline bool class_is_initialized(const Class *class) {
    return atomic_load_explicit(&class->state, memory_order_acquire) == CLASS_INITIALIZED;
}

/* Verifies the class and its supertypes. */
bool class_link(Thread *thread, Class *class);
/* For class_link. Agents hear of the class once, and no other thread initialises it until they have. */
void class_finish_linking(Thread *thread, Class *class);
/* Verifies code that is, or is to become, the class's. */
bool class_verify(Thread *thread, Class *class, const ClassFile *file);
/* JVMS 5.5. Also true while this thread is itself initialising the class. */
bool class_initialize_slow(Thread *thread, Class *class);

static inline bool class_initialize(Thread *thread, Class *class) {
    return LIKELY(class_is_initialized(class)) || class_initialize_slow(thread, class);
}

/* These are thread-safe, never fail and are no safepoints. */
Class *class_primitive(BasicType type);
/* The caller has checked that `component` is not void and has fewer than 255 dimensions. */
Class *class_array_of(Class *component);
uint32_t class_dimensions(const Class *class);
/* The class itself unless it is an array. */
Class *class_element(Class *class);
void *class_allocate(Class *class, size_t size);
/* Whether a class word from a profile still names a class. The answer lasts while metadata is pinned. */
Class *class_from_word(uint32_t word);

/* The java.lang.Class. */
GcRef class_mirror(Thread *thread, Class *class);
/* Not a safepoint. */
Class *class_of_mirror(GcRef mirror);
/* As Class.getName gives it. Free the result. */
char *class_external_name(const Class *class);

/* Members that the class itself declares. */
Field *class_declared_field(const Class *class, const Symbol *name, const Symbol *descriptor);
Method *class_declared_method(const Class *class, const Symbol *name, const Symbol *descriptor);
bool class_declares_default_method(const Class *interface);
/* JVMS 5.4.3.2 to 5.4.3.4: supertypes are searched too. Null if there is none. */
Field *class_find_field(const Class *class, const Symbol *name, const Symbol *descriptor);
Method *class_find_method(const Class *class, const Symbol *name, const Symbol *descriptor);
