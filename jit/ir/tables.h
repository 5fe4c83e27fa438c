/* What a graph carries while it is built and optimised. The back end needs none of it. */
#pragma once

#include "base/hash_map.h"
#include "jit/ir/ir.h"

enum { IR_MAX_NODES = 1 << 17, IR_VALUE_BUCKETS = 2048, IR_CONSTANT_BUCKETS = 256 };

/* A link in a chain of the value-numbering table. */
typedef struct {
    IrRef node;
    uint32_t version; /* of the memory that it read or wrote */
    uint32_t next;
} IrValueEntry;

/* `subject condition other` holds in `block` from here on, and in the blocks that it dominates. */
typedef struct {
    IrBlock *block;
    IrRef guard; /* none: it holds from the block's start */
    IrRef other;
    uint32_t next; /* the subject's next older fact */
    uint8_t condition;
    bool is_about_class; /* the left operand is the subject's class */
} IrFact;

typedef struct {
    IrRef node;
    Handle handle;
    Class *owner;    /* a class that keeps the object alive */
    Class *mirrored; /* if the object is a java.lang.Class */
    uint32_t stable_dimensions;
    bool is_held; /* only an IR_HELD_OBJECT uses the node */
} IrObject;

typedef struct IrTables {
    /* New nodes go before `position` in `block`, or at its end if that is none. */
    IrBlock *block;
    IrRef position;
    bool is_walking; /* blocks are visited in order, so facts, memory and value numbers are kept */

    uint32_t value_buckets[IR_VALUE_BUCKETS];
    VECTOR(IrValueEntry) values;
    VECTOR(IrFact) facts;
    uint32_t clock; /* the newest version of memory */

    IrRef constant_buckets[IR_CONSTANT_BUCKETS];
    IrRef thread;
    VECTOR(IrObject) objects;
    VECTOR(const Class *) kept_classes; /* see ir_class_is_kept */
    GcRef *handle_mark;                 /* null until a handle is made */
    HashMap field_aliases;
    HashMap mentioned_classes;
    HashMap method_plans;

    bool has_replacements, has_resume_points;
    bool is_lowered; /* there are no refinements any more */
    bool has_locks, has_unpaired_locks;
} IrTables;
