/* The registers of a vector loop's steps, and the rules that the steps must keep. */
#include "jit/ir/vector_loop.h"

static uint32_t last_use_of(const IrVectorLoop *body, uint32_t number) {
    uint32_t last = number;
    for (uint32_t user = number + 1; user < body->count; user++) {
        for (uint32_t i = 0; i < body->steps[user].operand_count; i++) {
            last = body->steps[user].operands[i] == number ? user : last;
        }
    }
    return last;
}

/* What is made before the loop keeps its register throughout. The rest give theirs up after their last use. */
void vector_assign_registers(IrVectorLoop *body) {
    uint32_t free_from[VECTOR_MOST_STEPS] = {0};
    for (VectorStep *step = body->steps; step < body->steps + body->count; step++) {
        if (vector_is_made_before_loop(step)) {
            step->vector = (uint8_t)body->vector_count++;
            free_from[step->vector] = body->count;
        }
    }
    for (uint32_t number = 0; number < body->count; number++) {
        VectorStep *step = &body->steps[number];
        if (vector_has_result(step) && !vector_is_made_before_loop(step)) {
            while (free_from[step->vector] > number) {
                step->vector++;
            }
            free_from[step->vector] = last_use_of(body, number) + 1;
            body->vector_count = MAX(body->vector_count, step->vector + 1U);
        }
    }
}

/* `holders` has the step whose result is in each register. */
static const char *check_operands(const IrVectorLoop *body, const VectorStep *step, const VectorStep **holders) {
    for (uint32_t i = 0; i < step->operand_count; i++) {
        const VectorStep *operand = &body->steps[step->operands[i]];
        if (operand >= step || holders[operand->vector] != operand) {
            return "has a step whose operand is in no register";
        }
        if (vector_has_result(step) && step->vector == operand->vector) {
            return "has a step that overwrites its operand";
        }
        BasicType expected = step->kind == VECTOR_CONVERT ? step->from : step->lane;
        if (vector_lane_shift(operand->lane) != vector_lane_shift(expected)) {
            return "has a step whose operand has lanes of another size";
        }
    }
    return NULL;
}

const char *vector_check_body(const IrVectorLoop *body) {
    const VectorStep *holders[VECTOR_MOST_STEPS] = {0};
    const VectorStep *end = body->steps + body->count;
    uint32_t carry_count = 0;
    for (const VectorStep *step = body->steps; step < end; step++) {
        if (vector_is_made_before_loop(step)) {
            holders[step->vector] = step;
        }
    }
    for (const VectorStep *step = body->steps; step < end; step++) {
        const char *violation = check_operands(body, step, holders);
        if (violation != NULL) {
            return violation;
        }
        const VectorStep *holder = holders[step->vector];
        if (vector_has_result(step) && holder != NULL && holder != step && vector_is_made_before_loop(holder)) {
            return "overwrites what the next round needs";
        }
        holders[step->vector] = vector_has_result(step) ? step : holder;
        carry_count += step->kind == VECTOR_CARRY && step->operands[0] == carry_count;
    }
    return carry_count == body->accumulator_count ? NULL : "does not carry each accumulator round";
}
