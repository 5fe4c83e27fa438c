/* Guesses what a dispatching call runs. The profile's cells name all the classes that it has met, as long as those are
 * one or two, and that is enough for a guard. Samples tell which classes are frequent, and in which caller. */
#include "jit/frontend/builder.h"

#include "jit/ir/samples.h"

/* Of a call's receivers: what a test must catch to pay for itself, and what makes one class stand for its method. */
#define WORTHWHILE_SHARE 0.15F
#define DOMINANT_SHARE 0.85F
/* Every guess costs compile time. Until optimised code has found the call hot, only so large a share gets one. */
#define EARLY_SHARE 0.7F

static uint32_t add_to_context(uint32_t context, const Scope *scope) {
    return (context ^ (uint32_t)(uintptr_t)scope->body) * 0x9e3779b1U + scope->bytecode.bci;
}

/* Those of the outermost caller that has any: they know most about this place. */
static const CallSamples *best_samples(const Builder *builder) {
    const CallSamples *best = NULL;
    uint32_t context = 0;
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        context = add_to_context(context, scope);
        const CallSamples *samples = jit_find_samples(scope->method, context);
        best = samples != NULL ? samples : best;
    }
    return best;
}

void sample_receiver(Builder *builder, const Call *call) {
    IrGraph *graph = builder->graph;
    const JitRequest *request = &graph->request;
    /* A loop entry's frame would never move to better code. */
    bool is_wanted = builder->optimizes ? request->entry_bci == JIT_METHOD_ENTRY && !is_cold_call(builder, call)
                                        : request->gathers_profile;
    if (!is_wanted || !jit_pass_options.speculates || !jit_pass_options.samples_receivers || is_dead(builder)) {
        return;
    }
    uint32_t context = 0;
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        context = add_to_context(context, scope);
    }
    CallSamples *samples = jit_open_samples(request->method, context, request->level);
    if (samples != NULL) {
        IrNode *node = ir_create(graph, IR_SAMPLE_CLASS, IR_VOID, 1);
        node->inputs[0] = emit_class_of(builder, call->arguments[0]);
        node->integer = (intptr_t)samples;
        ir_emit(graph, node);
    }
}

Method *select_for(Method *resolved, Class *receiver) {
    return class_is_subtype(receiver, resolved->holder) ? method_select_quietly(resolved, receiver) : NULL;
}

/* A profile that other callers share may name classes that cannot come here. Null for those. */
static Method *target_here(const Builder *builder, const Call *call, Class *class) {
    const Class *known = ir_node(builder->graph, call->arguments[0])->known_class;
    return known == NULL || class_is_subtype(class, known) ? select_for(call->method, class) : NULL;
}

static uint32_t calls_of(const CallSamples *samples, const Class *class) {
    for (uint32_t i = 0; samples != NULL && i < SAMPLED_CLASSES; i++) {
        if (samples->classes[i].class_word == class_word(class)) {
            return samples->classes[i].calls;
        }
    }
    return 0;
}

/* Keeps the guesses in falling order of share, and drops the last if there is no room. */
static void add_guess(Guesses *guesses, Guess guess) {
    for (uint32_t i = 0; i < guesses->count; i++) {
        if (guess.share > guesses->items[i].share) {
            Guess lesser = guesses->items[i];
            guesses->items[i] = guess;
            guess = lesser;
        }
    }
    if (guesses->count < MOST_GUESSES) {
        guesses->items[guesses->count++] = guess;
    }
}

static Guesses guess_from_cells(const Builder *builder, const Call *call, const CallSamples *samples) {
    Class *classes[2];
    uint32_t seen = call->has_type_profile ? profiled_classes(builder, classes) : 0;
    uint32_t count = 0;
    float total = 0;
    for (uint32_t i = 0; i < seen; i++) {
        if (target_here(builder, call, classes[i]) != NULL) {
            total += (float)calls_of(samples, classes[i]);
            classes[count++] = classes[i];
        }
    }
    Guesses guesses = {0};
    if (count == 0 || (count > 1 && !builder->optimizes)) {
        return guesses;
    }
    guesses.are_complete = may_speculate(builder, REASON_TYPE_PROFILE);
    for (uint32_t i = 0; i < count; i++) {
        /* Nothing will correct these shares, so neither class is taken for rare. */
        float share = ((float)calls_of(samples, classes[i]) + total / 2 + 1) / ((total / 2 + 1) * (float)count + total);
        add_guess(&guesses, (Guess){select_for(call->method, classes[i]), classes[i],
                                    guesses.are_complete ? share : share * 0.9F});
    }
    return guesses;
}

/* One guess for each sampled class that can come here. Returns their number. */
static uint32_t list_sampled(const Builder *builder, const Call *call, const CallSamples *samples, Guess *list) {
    uint32_t count = 0;
    float total = (float)samples->calls;
    float listed = 1;
    for (uint32_t i = 0; i < SAMPLED_CLASSES; i++) {
        SampledClass row = samples->classes[i];
        Class *class = class_from_word(row.class_word);
        Method *target = class != NULL ? target_here(builder, call, class) : NULL;
        if (target == NULL) {
            total -= (float)row.calls;
        } else if (may_guess_class(builder, class)) {
            list[count++] = (Guess){target, class, (float)row.calls};
            listed += (float)row.calls;
        }
    }
    for (uint32_t i = 0; i < count; i++) {
        list[i].share /= MAX(total, listed);
    }
    return count;
}

/* Classes that inherit one method share a test of their vtable. A test of the class tells more, if one will do. */
static Guess join_heirs(const Call *call, Guess *list, uint32_t count, uint32_t first) {
    Guess joined = list[first];
    Guess likeliest = joined;
    for (uint32_t i = first + 1; i < count && !class_is_interface(call->method->holder); i++) {
        if (list[i].target == joined.target) {
            likeliest = list[i].share > likeliest.share ? list[i] : likeliest;
            joined.share += list[i].share;
            list[i].share = 0;
        }
    }
    joined.class = NULL;
    bool has_own_entry = !class_is_interface(joined.target->holder) && call->method->dispatch_index != METHOD_NO_INDEX;
    return has_own_entry && likeliest.share < DOMINANT_SHARE * joined.share ? joined : likeliest;
}

/* A test that leads only to a direct call saves nothing but the search for an interface. */
static bool is_worthwhile(const Builder *builder, Call call, Guess guess) {
    if (guess.share >= DOMINANT_SHARE && class_is_interface(call.method->holder)) {
        return true;
    }
    call.method = guess.target;
    call.share *= guess.share;
    return guess.share >= WORTHWHILE_SHARE && (guess.target->intrinsic != 0 || would_inline(builder, &call));
}

static Guesses guess_from_samples(const Builder *builder, const Call *call, const CallSamples *samples) {
    Guess list[SAMPLED_CLASSES];
    uint32_t count = list_sampled(builder, call, samples, list);
    Guesses guesses = {0};
    for (uint32_t i = 0; i < count; i++) {
        Guess guess = join_heirs(call, list, count, i);
        if ((samples->level == JIT_LEVEL_OPTIMIZING || guess.share >= EARLY_SHARE) &&
            is_worthwhile(builder, *call, guess)) {
            add_guess(&guesses, guess);
        }
    }
    return guesses;
}

Guesses guess_receivers(const Builder *builder, const Call *call) {
    const CallSamples *samples = builder->optimizes ? best_samples(builder) : NULL;
    Guesses guesses = guess_from_cells(builder, call, samples);
    return guesses.are_complete || samples == NULL ? guesses : guess_from_samples(builder, call, samples);
}
