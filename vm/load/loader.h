/* Class loaders: the names that each one knows, and defining classes.
 * Invariant: a loader gives one answer for a name, for ever. */
#pragma once

#include "base/hash_map.h"
#include "vm/class/class.h"

/* Classes that are unloaded together: those of one loader, or one hidden class. */
struct ClassGroup {
    GcRootGroup *roots;     /* mirrors, static fields, constants, and whatever the classes depend on */
    Class *_Atomic classes; /* newest first */
    Loader *loader;         /* the loader whose own group this is, or null */
    ClassGroup *next;
    SymbolHolder *symbols; /* its classes' names; null if it is permanent */
    HashMap dependencies;  /* the other groups that this one keeps alive */
    size_t metadata_bytes;
    bool is_permanent;
};

struct Loader {
    ClassGroup *group;
    GcSlot *object;  /* the java.lang.ClassLoader; holds null for the boot loader */
    HashMap classes; /* by name: those it defined, and those it got from others */
    HashMap packages;
    Module *unnamed_module;
    bool is_parallel_capable;
    bool is_builtin;        /* boot, platform or application: never unloaded */
    bool is_for_reflection; /* defines nothing but an accessor that core reflection has generated */
    bool is_privileged;     /* boot or platform: its classes' VM annotations count */
};

extern Loader *boot_loader;

/* Makes the boot loader and the primitive classes. The collector is ready. */
void loader_initialize(void);
/* For a ClassLoader object. The caller makes sure that there is only one, and stores group->roots in the object's
 * group field before its next safepoint. Not a safepoint. */
Loader *loader_create(Thread *thread, GcRef object, bool is_builtin);

/* JVMS 5.3, for a class or an array name. What the loader throws stays pending; the boot loader throws
 * ClassNotFoundException. */
Class *loader_load(Thread *thread, Loader *loader, const Symbol *name);
/* The same, but turns ClassNotFoundException into NoClassDefFoundError, as resolution must. */
Class *loader_resolve(Thread *thread, Loader *loader, const Symbol *name);
/* The same through the loader of `from`, whose code names the class. A security manager may refuse it. */
Class *loader_resolve_from(Thread *thread, const Class *from, const Symbol *name);
/* Passes on what `loader` gave for `from`, unless a security manager refuses it. Either class may be null. */
Class *loader_approve(Thread *thread, Loader *loader, const Class *from, Class *class);
/* Null without an exception if the boot loader has no such class. */
Class *loader_try_boot(Thread *thread, const Symbol *name);
/* The class for one field descriptor, such as I or [Ljava/lang/String; or V. */
Class *loader_resolve_type(Thread *thread, const Class *from, const char *descriptor, size_t length);
/* Only what the loader knows already, arrays of those included. Any thread; no safepoint. */
Class *loader_find_loaded(Loader *loader, const Symbol *name);

typedef struct ClassDefinition {
    Loader *loader;
    const Symbol *name; /* null: whatever the bytes say */
    ByteSpan bytes;
    bool bytes_are_permanent; /* so they need no copy */
    bool is_from_image;
    const ClassFile *preparsed;           /* with is_from_image: null, or what parsing the bytes unchecked would give */
    const char *source;                   /* for -Xlog:class+load */
    Handle protection_domain, class_data; /* either may be left zeroed */
    bool is_hidden;
    bool is_strongly_held; /* a hidden class that lives as long as its loader */
    bool has_vm_annotations;
    Class *nest_host; /* a hidden class's, if it joins a nest */
} ClassDefinition;

Class *loader_define(Thread *thread, const ClassDefinition *definition);

/* The same, but unseen by agents. */
Class *loader_derive(Thread *thread, const ClassDefinition *definition);
/* Makes the loader know a class by its name. Returns the class that it knows by that name, which may be an earlier one.
 */
Class *loader_record(Thread *thread, Loader *loader, Class *class);

/* JVMS 5.3.4: both loaders must mean the same class by each name in the descriptor. Returns null, or the name that they
 * disagree on. Any thread; no safepoint. */
const Symbol *loader_constrain(Loader *a, Loader *b, const Symbol *descriptor);

/* A new root that lives as long as the class. Not a safepoint. */
GcSlot *class_keep_object(Thread *thread, Class *class, GcRef object);

/* Between these calls no class is freed, though it may be found dead. For threads that hold classes which nothing keeps
 * alive. Neither call waits, and pins nest. */
void class_metadata_pin(void);
void class_metadata_unpin(void);
/* Visits every class that is not dead, arrays included. The action must not reach a safepoint. */
void class_each(void (*action)(Class *class, void *context), void *context);

typedef struct {
    _Atomic uint64_t loaded, unloaded;
} ClassCounts;
extern ClassCounts class_counts;
