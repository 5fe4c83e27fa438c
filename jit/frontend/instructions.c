/* Sends each instruction to its builder, and builds those that only compute. */
#include "jit/frontend/builder.h"

#include "vm/exception.h"

#include <math.h>
#include <string.h>

static IrType type_of_letter(char letter) {
    return ir_type_of(basic_type_of(letter));
}

/* The opcode table names the slots that go in and come out with letters. */
static void build_shuffle(Builder *builder, const OpcodeInfo *info) {
    Scope *scope = builder->scope;
    IrRef popped[4];
    size_t count = strlen(info->pops);
    scope->top -= count;
    memcpy(popped, scope->values + scope->top, count * sizeof(IrRef));
    for (const char *letter = info->pushes; *letter != '\0'; letter++) {
        scope->values[scope->top++] = popped[*letter - 'a'];
    }
}

static void store_local(Builder *builder, uint32_t local, IrRef value) {
    Scope *scope = builder->scope;
    IrType type = ir_node(builder->graph, value)->type;
    uint32_t slots = type == IR_LONG || type == IR_DOUBLE ? 2 : 1;
    for (const HeldLock *lock = scope->locks; lock != NULL; lock = lock->older) {
        if (lock->local - local < slots) {
            builder->graph->tables->has_unpaired_locks = true;
            scope->locks = NULL;
        }
    }
    scope->values[local + slots - 1] = IR_NONE;
    scope->values[local] = value;
}

static IrRef load_local(Builder *builder, uint32_t local) {
    if (builder->scope->values[local] == IR_NONE) {
        ir_fail(builder->graph, "a local is read that has no value");
    }
    return builder->scope->values[local];
}

static void build_binary(Builder *builder, IrOperation operation) {
    IrRef b = pop(builder);
    IrRef a = pop(builder);
    push(builder, ir_binary(builder->graph, operation, a, b));
}

static void build_integer_division(Builder *builder, IrOperation operation) {
    static const IrFunction thrower = IR_FUNCTION(throw_division_by_zero, IR_VOID, IR_WRITES_MEMORY);
    IrGraph *graph = builder->graph;
    IrRef divisor = pop(builder);
    IrRef dividend = pop(builder);
    IrType type = ir_node(graph, divisor)->type;
    divisor = check(builder, ir_test(divisor, IR_NOT_EQUAL, ir_constant(graph, type, 0)), type, REASON_ZERO_CHECK,
                    &thrower, IR_ARGUMENTS(ir_thread(graph)));
    push(builder, ir_binary(graph, operation, dividend, divisor));
}

/* Scripting languages keep their integers in doubles, and fmod works a bit at a time. */
static double remainder_of_doubles(double a, double b) {
    if (fabs(a) < 0x1p63 && fabs(b) < 0x1p63 && b != 0 && (double)(int64_t)a == a && (double)(int64_t)b == b) {
        return copysign((double)((int64_t)a % (int64_t)b), a);
    }
    return fmod(a, b);
}

static void build_floating_remainder(Builder *builder, bool is_double) {
    static const IrFunction of_floats = IR_FUNCTION(fmodf, IR_FLOAT, IR_TOUCHES_NOTHING);
    static const IrFunction of_doubles = IR_FUNCTION(remainder_of_doubles, IR_DOUBLE, IR_TOUCHES_NOTHING);
    IrRef b = pop(builder);
    IrRef a = pop(builder);
    const IrFunction *function = is_double ? &of_doubles : &of_floats;
    push(builder,
         ir_emit(builder->graph, ir_create_c_call(builder->graph, IR_CALL_LEAF, function, IR_ARGUMENTS(a, b))));
}

/* The opcodes from iadd to i2s. */
static void build_arithmetic(Builder *builder, const Bytecode *bytecode) {
    static const uint8_t by_fours[] = {IR_ADD, IR_SUBTRACT, IR_MULTIPLY, IR_DIVIDE, IR_REMAINDER};
    static const uint8_t by_twos[] = {IR_SHIFT_LEFT, IR_SHIFT_RIGHT, IR_SHIFT_RIGHT_UNSIGNED, IR_AND, IR_OR, IR_XOR};
    static const uint8_t narrow_types[] = {TYPE_BYTE, TYPE_CHAR, TYPE_SHORT};
    IrGraph *graph = builder->graph;
    Opcode opcode = bytecode->opcode;
    IrType type = type_of_letter(opcodes[opcode].pushes[0]);
    if (opcodes[opcode].flags & BYTECODE_TRAPS) {
        build_integer_division(builder, by_fours[(opcode - OP_IADD) / 4]);
    } else if (opcode == OP_FREM || opcode == OP_DREM) {
        build_floating_remainder(builder, opcode == OP_DREM);
    } else if (opcode < OP_INEG) {
        build_binary(builder, by_fours[(opcode - OP_IADD) / 4]);
    } else if (opcode <= OP_DNEG) {
        push(builder, ir_unary(graph, IR_NEGATE, type, pop(builder)));
    } else if (opcode <= OP_LXOR) {
        build_binary(builder, by_twos[(opcode - OP_ISHL) / 2]);
    } else if (opcode == OP_IINC) {
        store_local(builder, bytecode->index,
                    ir_binary_with(graph, IR_ADD, load_local(builder, bytecode->index), bytecode->value));
    } else if (opcode <= OP_D2F) {
        push(builder, ir_unary(graph, IR_CONVERT, type, pop(builder)));
    } else {
        push(builder, ir_narrow(graph, pop(builder), narrow_types[opcode - OP_I2B]));
    }
}

void build_instruction(Builder *builder, const Bytecode *bytecode) {
    static const uint8_t element_types[] = {TYPE_INT,       TYPE_LONG, TYPE_FLOAT, TYPE_DOUBLE,
                                            TYPE_REFERENCE, TYPE_BYTE, TYPE_CHAR,  TYPE_SHORT};
    IrGraph *graph = builder->graph;
    Opcode opcode = bytecode->opcode;
    switch (opcode) {
    case OP_NOP:
        break;
    case OP_ACONST_NULL:
        push(builder, ir_null(graph));
        break;
    case OP_ICONST_M1 ... OP_ICONST_5:
    case OP_BIPUSH:
    case OP_SIPUSH:
        push(builder, ir_int(graph, bytecode->value));
        break;
    case OP_LCONST_0 ... OP_LCONST_1:
        push(builder, ir_long(graph, opcode - OP_LCONST_0));
        break;
    case OP_FCONST_0 ... OP_FCONST_2:
        push(builder, ir_float(graph, (float)(opcode - OP_FCONST_0)));
        break;
    case OP_DCONST_0 ... OP_DCONST_1:
        push(builder, ir_double(graph, opcode - OP_DCONST_0));
        break;
    case OP_LDC:
    case OP_LDC2_W:
        build_constant(builder, bytecode);
        break;
    case OP_ILOAD ... OP_ALOAD:
        push(builder, load_local(builder, bytecode->index));
        break;
    case OP_ISTORE ... OP_ASTORE:
        store_local(builder, bytecode->index, pop(builder));
        break;
    case OP_IALOAD ... OP_SALOAD:
        build_array_load(builder, element_types[opcode - OP_IALOAD]);
        break;
    case OP_IASTORE ... OP_SASTORE:
        build_array_store(builder, element_types[opcode - OP_IASTORE]);
        break;
    case OP_POP ... OP_SWAP:
        build_shuffle(builder, &opcodes[opcode]);
        break;
    case OP_IADD ... OP_I2S:
        build_arithmetic(builder, bytecode);
        break;
    case OP_LCMP ... OP_DCMPG:
        build_comparison(builder, bytecode);
        break;
    case OP_IFEQ ... OP_IF_ACMPNE:
    case OP_IFNULL:
    case OP_IFNONNULL:
        build_if(builder, bytecode);
        break;
    case OP_GOTO:
        parse_goto(builder, bytecode->target);
        break;
    case OP_TABLESWITCH:
    case OP_LOOKUPSWITCH:
        build_switch(builder, bytecode);
        break;
    case OP_IRETURN ... OP_RETURN:
        parse_return(builder, opcode == OP_RETURN ? IR_NONE : pop(builder));
        break;
    case OP_GETSTATIC ... OP_PUTFIELD:
        build_field_access(builder, bytecode);
        break;
    case OP_INVOKEVIRTUAL ... OP_INVOKEDYNAMIC:
        build_invoke(builder, bytecode);
        break;
    case OP_NEW ... OP_ANEWARRAY:
    case OP_MULTIANEWARRAY:
        build_allocation(builder, bytecode);
        break;
    case OP_ARRAYLENGTH:
        push(builder, ir_unary(graph, IR_ARRAY_LENGTH, IR_INT, check_not_null(builder, pop(builder))));
        break;
    case OP_ATHROW:
        build_throw(builder, check_not_null(builder, pop(builder)));
        break;
    case OP_CHECKCAST:
        build_checkcast(builder, bytecode);
        break;
    case OP_INSTANCEOF:
        build_instanceof(builder, bytecode);
        break;
    case OP_MONITORENTER:
        build_monitor_enter(builder);
        break;
    case OP_MONITOREXIT:
        build_monitor_exit(builder);
        break;
    default:
        ir_fail(graph, "an instruction that the compiler does not know");
    }
}
