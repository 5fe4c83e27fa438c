/* Prints one node a line. A value's name begins with the letter of its type; constants stand where they are used. */
#include "jit/ir/print.h"

#include "gc/config.h"
#include "jit/ir/edit.h"

#include <inttypes.h>

typedef struct {
    const IrGraph *graph;
    FILE *file;
    uint32_t *numbers; /* null: a node's number is its index */
} Printer;

static void print_class(const Printer *printer, const Class *class) {
    fprintf(printer->file, "%s", class->name->text);
}

static void print_constant(const Printer *printer, const IrNode *node) {
    Slot bits = {.j = node->integer};
    if (node->type == IR_REFERENCE) {
        fputs("null", printer->file);
    } else if (ir_is_floating_type(node->type)) {
        fprintf(printer->file, node->type == IR_FLOAT ? "%gF" : "%gD", node->type == IR_FLOAT ? bits.f : bits.d);
    } else if (node->type == IR_LONG && bits.j != 0 &&
               hash_map_get(&printer->graph->tables->mentioned_classes, (void *)bits.j)) {
        print_class(printer, (const Class *)bits.j);
    } else {
        fprintf(printer->file, "%" PRId64 "%s", bits.j, node->type == IR_LONG ? "L" : "");
    }
}

static void print_value(const Printer *printer, IrRef ref) {
    const IrNode *node = ir_node(printer->graph, ref);
    if (node->operation == IR_CONSTANT) {
        print_constant(printer, node);
    } else if (node->operation == IR_OBJECT || node->operation == IR_VIRTUAL_OBJECT) {
        fprintf(printer->file, "%s(", ir_operations[node->operation].name);
        print_class(printer, node->operation == IR_OBJECT ? node->known_class : node->object->class);
        fputc(')', printer->file);
    } else if (node->operation == IR_THREAD || ref == IR_NONE) {
        fputs(ref == IR_NONE ? "_" : "thread", printer->file);
    } else {
        fprintf(printer->file, "%c%u", "vilfda"[node->type],
                printer -> numbers == NULL ? ref : printer -> numbers[ref]);
    }
}

static void print_values(const Printer *printer, const IrNode *node, uint32_t first) {
    for (uint32_t i = first; i < node->input_count; i++) {
        fputc(' ', printer->file);
        print_value(printer, node->inputs[i]);
    }
}

static void print_test(const Printer *printer, const IrNode *node) {
    static const char *const names[] = {"==",  "!=", "<",   ">=",      ">",         "<=",      "<u",
                                        ">=u", ">u", "<=u", "no_bits", "some_bits", "subtype", "not_subtype"};
    fputc(' ', printer->file);
    print_value(printer, node->inputs[0]);
    fprintf(printer->file, " %s%s ", names[node->detail], node->flags & IR_HOLDS_IF_UNORDERED ? "?" : "");
    print_value(printer, node->inputs[1]);
    print_values(printer, node, 2);
}

static void print_access(const Printer *printer, const IrNode *node) {
    fprintf(printer->file, " %s [", basic_types[node->detail].name);
    print_value(printer, node->inputs[IR_BASE]);
    if (node->inputs[IR_INDEX] != IR_NONE) {
        fputs(" + ", printer->file);
        print_value(printer, node->inputs[IR_INDEX]);
        fprintf(printer->file, "*%d", 1 << node->memory.scale);
    }
    fprintf(printer->file, " + %d]", node->memory.offset);
    print_values(printer, node, IR_VALUE);
}

static void print_details(const Printer *printer, const IrNode *node) {
    FILE *file = printer->file;
    switch (node->operation) {
    case IR_PARAMETER:
        fprintf(file, " %u", node->parameter.position);
        break;
    case IR_NARROW:
        fprintf(file, " %s", basic_types[node->detail].name);
        break;
    case IR_NEW:
        fprintf(file, " %s", node->class->name->text);
        break;
    case IR_CALL:
    case IR_CALL_VIRTUAL:
        fprintf(file, " %s.%s", node->method->holder->name->text, node->method->name->text);
        break;
    case IR_CALL_RUNTIME:
    case IR_CALL_LEAF:
        fprintf(file, " %s", node->function->name);
        break;
    case IR_GUARD:
    case IR_DEOPTIMIZE:
        fprintf(file, " %s", ir_reason_names[node->reason]);
        break;
    case IR_SWITCH:
        for (uint32_t i = 0; i < node->cases->count; i++) {
            fprintf(file, " %d:%u", node->cases->items[i].key, node->cases->items[i].successor);
        }
        break;
    default:
        break;
    }
}

static void print_barriers(const Printer *printer, uint32_t barriers) {
    static const char *const names[] = {"satb", "write", "load", "store_value", "acmp", "cas", "weak", "bulk"};
    for (uint32_t bit = 0; bit < COUNT_OF(names); bit++) {
        if (barriers >> bit & 1) {
            fprintf(printer->file, " +%s", names[bit]);
        }
    }
}

static void print_state(const Printer *printer, IrRef ref) {
    const IrNode *state = ir_node(printer->graph, ref);
    fprintf(printer->file, "    {%s@%u:", state->frame->method->name->text, state->frame->bci);
    print_values(printer, state, IR_STATE_LOCALS);
    fputs(state->inputs[IR_STATE_CALLER] == IR_NONE ? "}" : " ...}", printer->file);
}

static void print_node(const Printer *printer, const IrNode *node) {
    fputs("  ", printer->file);
    if (node->type != IR_VOID || node->operation == IR_ANCHOR ||
        (node->operation == IR_GUARD && printer->numbers == NULL)) {
        print_value(printer, ir_ref(printer->graph, node));
        fputs(" = ", printer->file);
    }
    fputs(ir_operations[node->operation].name, printer->file);
    print_details(printer, node);
    if (ir_has(node, IR_TESTS)) {
        print_test(printer, node);
    } else if (ir_has(node, IR_ACCESSES)) {
        print_access(printer, node);
    } else {
        print_values(printer, node, 0);
    }
    print_barriers(printer, node->barriers);
    fputs(node->flags & IR_SKIPS_CARD ? " -card" : "", printer->file);
    if (ir_has(node, IR_ENDS_BLOCK)) {
        IR_EACH_BLOCK (successor, &node->block->successors) {
            fprintf(printer->file, " b%u", successor->position);
        }
    }
    if (node->state != IR_NONE && printer->numbers == NULL) {
        print_state(printer, node->state);
    }
    fputc('\n', printer->file);
}

static void print_block(const Printer *printer, const IrBlock *block) {
    fprintf(printer->file, "b%u:", block->position);
    if (block->predecessors.count > 1) {
        fputs(block->is_loop_header ? " loop from" : " from", printer->file);
        IR_EACH_BLOCK (predecessor, &block->predecessors) {
            fprintf(printer->file, " b%u", predecessor->position);
        }
    }
    if (printer->numbers == NULL) {
        fprintf(printer->file, "    frequency %.3g%s", block->frequency, block->is_cold ? " cold" : "");
    }
    fputc('\n', printer->file);
    IR_EACH_NODE (node, printer->graph, block) {
        print_node(printer, node);
    }
}

void ir_print_as(const IrGraph *graph, FILE *file, IrPrintStyle style) {
    Printer printer = {graph, file, NULL};
    if (style == IR_PRINT_BRIEF) {
        printer.numbers = memory_allocate(graph->node_count * sizeof(uint32_t));
        uint32_t next = 0;
        IR_EACH_BLOCK (block, &graph->order) {
            IR_EACH_NODE (node, graph, block) {
                printer.numbers[ir_ref(graph, node)] = next;
                next += node->type != IR_VOID || node->operation == IR_ANCHOR;
            }
        }
    }
    IR_EACH_BLOCK (block, &graph->order) {
        print_block(&printer, block);
    }
    free(printer.numbers);
}
