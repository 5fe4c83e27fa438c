/* What is known of an object's class, and how such facts combine. */
#include "jit/ir/fold/facts.h"

void ir_set_type(IrNode *node, IrTypeFacts facts) {
    node->known_class = facts.class;
    node->flags &= ~(IR_EXACT_CLASS | IR_NOT_NULL);
    node->flags |= (facts.is_exact ? IR_EXACT_CLASS : 0) | (facts.is_not_null ? IR_NOT_NULL : 0);
}

static const Class *innermost(const Class *class) {
    while (class_is_array(class)) {
        class = class->component;
    }
    return class;
}

IrTypeFacts ir_instance_type(Class *class) {
    const Class *element = class == NULL ? NULL : innermost(class);
    bool is_exact = element != NULL && (class_is_primitive(element) || element->access_flags & ACC_FINAL);
    return (IrTypeFacts){class, is_exact, false};
}

IrTypeFacts ir_type_both(IrTypeFacts a, IrTypeFacts b) {
    bool is_better = !a.is_exact && b.class != NULL &&
                     (a.class == NULL || b.is_exact || class_is_subtype(b.class, a.class) ||
                      (class_is_interface(a.class) && !class_is_subtype(a.class, b.class)));
    IrTypeFacts best = is_better ? b : a;
    best.is_not_null = a.is_not_null || b.is_not_null;
    return best;
}

IrTypeFacts ir_type_refined(IrTypeFacts given, IrTypeFacts asserted) {
    IrTypeFacts both = ir_type_both(given, asserted);
    if (asserted.class != NULL && !class_is_subtype(both.class, asserted.class) &&
        (both.is_exact || !class_is_interface(asserted.class))) {
        return (IrTypeFacts){asserted.class, asserted.is_exact, both.is_not_null};
    }
    return both;
}

IrTypeFacts ir_type_either(IrTypeFacts a, IrTypeFacts b) {
    Class *common = b.class != NULL && a.class != NULL && class_is_subtype(a.class, b.class) ? b.class : a.class;
    while (common != NULL && (b.class == NULL || !class_is_subtype(b.class, common))) {
        common = common->super;
    }
    return (IrTypeFacts){common, a.is_exact && b.is_exact && a.class == b.class, a.is_not_null && b.is_not_null};
}

bool ir_classes_may_overlap(const Class *known, const Class *class) {
    return class_is_interface(innermost(known)) || class_is_interface(innermost(class)) ||
           class_is_subtype(class, known);
}
