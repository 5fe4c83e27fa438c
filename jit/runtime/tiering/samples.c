/* Counts the receivers of calls that have met several classes.
 *
 * Quick code samples densely, since it is soon replaced. Optimised code samples seldom, at the calls that still
 * dispatch after inlining. Once one of those has proved very hot, its method is optimised again with what has been
 * seen. */
#include "jit/runtime/tiering/samples.h"

#include "base/lock.h"
#include "jit/options.h"
#include "jit/runtime/code/registry.h"
#include "jit/runtime/tiering/policy.h"

enum { ENOUGH_SAMPLES = 16, SAMPLES_OF_A_HOT_CALL = 100, MOST_ROUNDS = 3, LONGEST_QUICK_GAP = 64 };

static CallSamples *find(const Method *owner, uint32_t context, JitLevel level) {
    const MethodState *state = registry_state_if_any(owner);
    CallSamples *samples = state != NULL ? state->samples : NULL;
    while (samples != NULL && (samples->context != context || samples->level != level)) {
        samples = samples->next;
    }
    return samples;
}

static bool are_enough(const CallSamples *samples) {
    return samples != NULL && samples->count >= ENOUGH_SAMPLES;
}

const CallSamples *jit_find_samples(const Method *owner, uint32_t context) {
    const CallSamples *samples = find(owner, context, JIT_LEVEL_OPTIMIZING);
    samples = are_enough(samples) ? samples : find(owner, context, JIT_LEVEL_QUICK);
    return are_enough(samples) ? samples : NULL;
}

/* The mean number of calls that the next sample stands for. */
static uint32_t gap_of(const CallSamples *samples) {
    return samples->level == JIT_LEVEL_QUICK ? MIN(4U + samples->count / 4U, LONGEST_QUICK_GAP)
                                             : (uint32_t)MIN(jit_options.optimize_threshold, 1 << 20);
}

/* Quick code comes back after a wrong guess, so the program has changed: what it did before now counts for little. */
static void fade(CallSamples *samples) {
    enum { FACTOR = 16 };
    samples->count = MIN(samples->count, ENOUGH_SAMPLES);
    samples->calls /= FACTOR;
    for (uint32_t i = 0; i < SAMPLED_CLASSES; i++) {
        samples->classes[i].calls /= FACTOR;
    }
}

static CallSamples *create(MethodState *state, Method *owner, uint32_t context, JitLevel level) {
    CallSamples *samples = memory_allocate(sizeof *samples);
    *samples = (CallSamples){.context = context, .level = level, .owner = owner, .next = state->samples};
    state->samples = samples;
    return samples;
}

CallSamples *jit_open_samples(Method *owner, uint32_t context, JitLevel level) {
    CallSamples *samples = find(owner, context, level);
    lock_take(&jit_lock, LOCK_JIT);
    MethodState *state = registry_state(owner);
    if (level == JIT_LEVEL_OPTIMIZING && (are_enough(samples) || state->rounds >= MOST_ROUNDS)) {
        samples = NULL;
    } else {
        samples = samples != NULL ? samples : create(state, owner, context, level);
        if (level == JIT_LEVEL_QUICK) {
            fade(samples);
        }
        samples->round = state->rounds;
    }
    pthread_mutex_unlock(&jit_lock);
    return samples;
}

/* A class that finds no room wears the rarest one down, and then takes its place. So early strangers do not stay. */
static void count_class(CallSamples *samples, uint32_t word, uint32_t calls) {
    SampledClass *rarest = samples->classes;
    samples->calls += calls;
    for (SampledClass *row = samples->classes; row < samples->classes + SAMPLED_CLASSES; row++) {
        if (row->class_word == word) {
            row->calls += calls;
            return;
        }
        rarest = row->calls < rarest->calls ? row : rarest;
    }
    uint32_t left = rarest->calls;
    *rarest = left > calls ? (SampledClass){rarest->class_word, left - calls} : (SampledClass){word, calls};
}

static void finish_round(CallSamples *samples) {
    samples->countdown = INT32_MAX;
    lock_take(&jit_lock, LOCK_JIT);
    MethodState *state = registry_state(samples->owner);
    if (samples->round == state->rounds) {
        state->rounds++;
        policy_optimize_again(samples->owner);
    }
    pthread_mutex_unlock(&jit_lock);
}

void samples_take(Thread *thread UNUSED, CallSamples *samples, const Class *receiver) {
    uint32_t gap = gap_of(samples);
    count_class(samples, class_word(receiver), gap);
    samples->count += samples->count < UINT16_MAX;
    if (samples->level == JIT_LEVEL_OPTIMIZING && samples->count >= SAMPLES_OF_A_HOT_CALL) {
        finish_round(samples);
        return;
    }
    /* At a fixed stride, receivers that come in turns could all look alike. */
    uint32_t noise = samples->calls * 0x9e3779b1U;
    noise = (noise ^ noise >> 15) * 0x85ebca6bU >> 8;
    samples->countdown = (int32_t)(noise % (2 * gap - 1));
}

void samples_free(CallSamples *first) {
    for (CallSamples *next; first != NULL; first = next) {
        next = first->next;
        free(first);
    }
}
