/* The parts of pass_replace_objects. */
#pragma once

#include "jit/passes/passes.h"

/* Whether the node makes an object that could be taken apart. */
bool is_replaceable_allocation(const IrGraph *graph, const IrNode *node);
/* Whether an access of that object names one fixed field or element of it. */
bool accesses_one_part(const IrGraph *graph, const IrNode *allocation, const IrNode *access);
/* Whether `user` only asks if that input is some other object. Nothing else is an object that has not escaped. */
bool only_compares(const IrNode *user, uint32_t input);

/* True if they have changed the graph. */
bool take_merged_objects_apart(IrGraph *graph);
bool remove_unused_boxes(IrGraph *graph);
bool copy_where_objects_escape(IrGraph *graph);
