/* The table of routines, and what they share. */
#include "jit/frontend/intrinsics/routines.h"

#include "vm/object/object.h"

const RoutineInfo routines[ROUTINE_COUNT] = {
#define X(name, function, result, effect, destination, requirement) \
    [ROUTINE_##name] = {                                            \
        {#function, (void (*)(void))routine_##function, IR_##result, IR_##effect##_MEMORY}, destination, requirement},
    ROUTINES(X)
#undef X
};

const Field *routine_fields[ROUTINE_FIELD_COUNT];

GcRef routine_read_field(GcRef object, RoutineField field) {
    const Field *known = routine_fields[field];
    return known != NULL && object_is_instance(object, known->holder)
               ? object_get_ref(current_thread, object, known->offset)
               : GC_NULL;
}
