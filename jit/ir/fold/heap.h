/* Constant objects, and reading them while compiling.
 * Invariant: one object is one node. The compiler holds it by a handle, and runs only for the length of each read.
 *
 * A constant floats, and its root is read wherever it is needed. That will not do if the root's class may be unloaded
 * while the code runs, as one may that was inlined on a guess: its constant may be returned, and outlive it. Such a
 * constant is read where the bytecode gets it, by a node of its own each time, and from there on the frame holds it. */
#pragma once

#include "jit/ir/edit.h"

/* What a root of `owner` holds for good: an object, or null. */
IrRef ir_root_constant(IrGraph *graph, Class *owner, GcSlot *slot);
/* These two make the object if need be. None if there is no room for it. */
IrRef ir_mirror_constant(IrGraph *graph, Class *class);
IrRef ir_string_constant(IrGraph *graph, Class *from, uint16_t index);
/* The primitive in a constant box. */
IrRef ir_unboxed_constant(IrGraph *graph, IrRef box, BasicType type);

/* The value of a field or an element if that can never change, else none. `object` is none for a static field. */
IrRef ir_fold_field(IrGraph *graph, IrRef object, const Field *field);
IrRef ir_fold_element(IrGraph *graph, IrRef array, IrRef index, BasicType type);
/* What a constant object holds at the moment. */
IrRef ir_peek(IrGraph *graph, IrRef object, uint32_t offset, BasicType type);
int32_t ir_constant_length(IrGraph *graph, IrRef array);

static inline bool ir_is_object(const IrGraph *graph, IrRef value) {
    return ir_value(graph, value)->operation == IR_OBJECT || ir_value(graph, value)->operation == IR_HELD_OBJECT;
}

/* Null unless the value is a constant java.lang.Class. */
Class *ir_mirrored_class(const IrGraph *graph, IrRef value);
/* The Class * of a non-null java.lang.Class. */
IrRef ir_class_of_mirror(IrGraph *graph, IrRef mirror);

/* Gives a constant that the code will use a root, if it has none. */
GcSlot *ir_object_slot(IrGraph *graph, IrNode *object);
/* Keeps a class that the constant leads to now: as long as the root that it came from, and as far as the cursor. */
void ir_keep_class(IrGraph *graph, IrRef object, Class *class);
/* Whether the class is sure to live as long as the code can run. */
bool ir_class_is_kept(const IrGraph *graph, const Class *class);
/* Whether that root is one of a class that is never unloaded. */
bool ir_object_is_permanent(const IrGraph *graph, IrRef object);
void ir_release_handles(IrGraph *graph);
