/* Branches and switches. Part of the loop in interp/loop.inc.
 * Every loop has a backward branch, so that is where the thread polls and where a hot loop is noticed. */

#define BRANCH(by)                                                                                      \
    do {                                                                                                \
        offset = (by);                                                                                  \
        if (offset <= 0 && UNLIKELY(--frame->body->countdown <= 0 || safepoint_is_requested(thread))) { \
            goto loop_event;                                                                            \
        }                                                                                               \
        NEXT(offset);                                                                                   \
    } while (0)

#define BRANCH_IF(name, popped, condition)    \
    INSTRUCTION(name) {                       \
        sp -= (popped);                       \
        if (condition) {                      \
            PROFILE_CELLS()[PROFILE_TAKEN]++; \
            BRANCH(read_s2(pc + 1));          \
        }                                     \
        PROFILE_CELLS()[PROFILE_NOT_TAKEN]++; \
        NEXT(3);                              \
    }

#define INT_BRANCHES(suffix, relation)           \
    BRANCH_IF(IF##suffix, 1, sp[0].i relation 0) \
    BRANCH_IF(IF_ICMP##suffix, 2, sp[0].i relation sp[1].i)

INT_BRANCHES(EQ, ==)
INT_BRANCHES(NE, !=)
INT_BRANCHES(LT, <)
INT_BRANCHES(GE, >=)
INT_BRANCHES(GT, >)
INT_BRANCHES(LE, <=)
BRANCH_IF(IFNULL, 1, gc_ref_is_null(sp[0].ref))
BRANCH_IF(IFNONNULL, 1, !gc_ref_is_null(sp[0].ref))
BRANCH_IF(IF_ACMPEQ, 2, gc_ref_equal_as(BARRIERS, &thread->gc, sp[0].ref, sp[1].ref))
BRANCH_IF(IF_ACMPNE, 2, !gc_ref_equal_as(BARRIERS, &thread->gc, sp[0].ref, sp[1].ref))

INSTRUCTION(GOTO) {
    BRANCH(read_s2(pc + 1));
}

INSTRUCTION(GOTO_W) {
    BRANCH(read_s4(pc + 1));
}

/* A switch's operands are aligned from the start of the code, which is itself aligned. */
#define SWITCH_OPERANDS() ((const uint8_t *)align_up((uintptr_t)pc + 1, 4))

INSTRUCTION(TABLESWITCH) {
    const uint8_t *operands = SWITCH_OPERANDS();
    uint32_t position = (uint32_t)(--sp)->i - read_u4(operands + 4);
    bool is_listed = position <= read_u4(operands + 8) - read_u4(operands + 4);
    PROFILE_CELLS()[PROFILE_DEFAULT_CASE + (is_listed ? 1 + position : 0)]++;
    BRANCH(read_s4(is_listed ? operands + 12 + 4 * (size_t)position : operands));
}

INSTRUCTION(LOOKUPSWITCH) {
    const uint8_t *operands = SWITCH_OPERANDS();
    int32_t key = (--sp)->i;
    for (uint32_t low = 0, high = read_u4(operands + 4); low < high;) {
        uint32_t middle = (low + high) / 2;
        const uint8_t *pair = operands + 8 + 8 * (size_t)middle;
        if (read_s4(pair) == key) {
            PROFILE_CELLS()[PROFILE_DEFAULT_CASE + 1 + middle]++;
            BRANCH(read_s4(pair + 4));
        }
        if (read_s4(pair) < key) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    PROFILE_CELLS()[PROFILE_DEFAULT_CASE]++;
    BRANCH(read_s4(operands));
}

INSTRUCTION(JSR) INSTRUCTION(JSR_W) INSTRUCTION(RET) {
    FATAL("linking left a subroutine in %s", frame->method->name->text);
}

loop_event : pc += offset;
SAVE();
safepoint_poll(thread);
if (UNLIKELY(thread->is_traced) && event_may_throw(thread)) {
    goto unwind;
}
if (frame->body->countdown <= 0) {
    Slot loop_result;
    if (interpreter_replace_frame(thread, frame, &loop_result)) {
        result = loop_result;
        result_slots = basic_types[frame->method->return_type].slots;
        goto leave_slowly;
    }
}
DISPATCH();
