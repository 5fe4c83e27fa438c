/* Decides which calls to inline. Every inlined byte costs compile time, so the larger a method is, the more often its
 * call must run. */
#include "jit/frontend/builder.h"

#include <stdio.h>

enum { DEEPEST_NESTING = 100, HOT_CALL_COUNT = 100, QUICK_INLINE_DEPTH = 4 };

/* In calls for each run of the root method. */
#define HOT_FREQUENCY 0.25F
#define WARM_FREQUENCY 0.01F

static float call_frequency(const Builder *builder, const Call *call) {
    const Scope *scope = builder->scope;
    if (!scope->is_profiled) {
        return scope->frequency * call->share *
               (scope->method->flags & (METHOD_IS_LAMBDA_FORM | METHOD_FORCE_INLINE) ? 1 : 0.2F);
    }
    return scope->frequency * call->share * (float)profile_cell(builder, PROFILE_COUNT) /
           (float)MAX(scope->body->invocations, 1);
}

static const char *why_impossible(const Builder *builder, const Method *method) {
    if (method->kind != METHOD_BYTECODE) {
        return "no bytecode";
    }
    if (!jit_pass_options.inlines || method->flags & METHOD_DONT_INLINE || method->inspection != 0) {
        return "forbidden";
    }
    if (method->holder->state < CLASS_LINKED) {
        return "class not linked";
    }
    uint32_t nesting = 0;
    uint32_t recursions = 0;
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        nesting++;
        recursions += scope->method == method;
    }
    if (nesting > DEEPEST_NESTING || builder->graph->node_count > IR_MAX_NODES / 4) {
        return "graph too large";
    }
    bool is_glue = method->flags & (METHOD_IS_LAMBDA_FORM | METHOD_FORCE_INLINE);
    return recursions > (builder->optimizes ? 1 : 0) && !is_glue ? "recursive" : NULL;
}

/* Inlining the callee may let such an object be taken apart, or tell what a call on it runs. */
static bool passes_new_object(const Builder *builder, const Call *call) {
    for (uint32_t i = 0; i < call->count; i++) {
        if (ir_value(builder->graph, call->arguments[i])->operation == IR_NEW) {
            return true;
        }
    }
    return false;
}

static const char *why_not_worthwhile(const Builder *builder, const Call *call, float frequency) {
    const JitPassOptions *options = &jit_pass_options;
    const Method *method = call->method;
    const Scope *scope = builder->scope;
    int64_t size = (method->body != NULL ? method->body->code : method->info->code)->length;
    if (method->flags & (METHOD_IS_LAMBDA_FORM | METHOD_FORCE_INLINE)) {
        return NULL;
    }
    if (scope->inline_depth >= (builder->optimizes ? options->inline_depth : QUICK_INLINE_DEPTH)) {
        return "too deep";
    }
    if (size <= options->trivial_inline_size) {
        return NULL;
    }
    /* A huge method uses up the budget by itself, and its hottest small calls must not depend on where they stand. */
    bool is_cheap_and_hot = builder->optimizes && size <= options->inline_size && frequency >= HOT_FREQUENCY;
    if (builder->graph->node_count > options->inline_node_limit * (is_cheap_and_hot ? 3 : 1)) {
        return "out of budget";
    }
    if (frequency < WARM_FREQUENCY) {
        return "cold";
    }
    if (size <= options->inline_size) {
        return NULL;
    }
    bool is_hot =
        frequency >= HOT_FREQUENCY && (!scope->is_profiled || profile_cell(builder, PROFILE_COUNT) >= HOT_CALL_COUNT);
    if (!builder->optimizes || !is_hot || size > options->hot_inline_size || method->body == NULL) {
        return "too large";
    }
    int64_t code_limit = options->small_code_size * (passes_new_object(builder, call) ? 2 : 1);
    return jit_compiled_size(method) > code_limit ? "already compiled to much code" : NULL;
}

static void print_decision(const Builder *builder, const Call *call, float frequency, const char *refusal) {
    int indent = 2;
    for (const Scope *scope = builder->scope; scope != NULL; scope = scope->caller) {
        indent += 2;
    }
    const Method *method = call->method;
    printf("%*s@ %u %s.%s (%u bytes, frequency %.2g) %s\n", indent, "", builder->scope->bytecode.bci,
           method->holder->name->text, method->name->text,
           method->kind == METHOD_BYTECODE ? method->info->code->length : 0, frequency,
           refusal == NULL ? "inlined" : refusal);
}

bool is_cold_call(const Builder *builder, const Call *call) {
    return call_frequency(builder, call) < WARM_FREQUENCY;
}

bool would_inline(const Builder *builder, const Call *call) {
    return why_impossible(builder, call->method) == NULL &&
           why_not_worthwhile(builder, call, call_frequency(builder, call)) == NULL;
}

bool try_inlining(Builder *builder, const Call *call) {
    float frequency = call_frequency(builder, call);
    const char *refusal = why_impossible(builder, call->method);
    if (refusal == NULL) {
        refusal = why_not_worthwhile(builder, call, frequency);
    }
    /* The parser may give up on such a method, and that must not cost its caller the compilation. */
    if (refusal == NULL && plan_of(builder->graph, call->method)->is_irreducible) {
        refusal = "irreducible";
    }
    /* A quick frame can move to optimised code only at a loop of its own. As a call, the loop gets there by itself. */
    if (refusal == NULL && builder->graph->request.gathers_profile &&
        plan_of(builder->graph, call->method)->has_loops) {
        refusal = "has a loop";
    }
    if (jit_pass_options.prints_inlining) {
        print_decision(builder, call, frequency, refusal);
    }
    if (refusal == NULL) {
        parse_inlined(builder, call, frequency);
    }
    return refusal == NULL;
}
