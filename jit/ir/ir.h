/* The compiler's intermediate form: SSA values in one flat array, linked into the blocks of a control-flow graph.
 * Invariant: a value's definition dominates its uses, those in states included, and a reference is only ever the
 * address of an object's header. The operations are listed in jit/ir/operations.h. */
#pragma once

#include "base/vector.h"
#include "jit/ir/operations.h"
#include "vm/engine.h"

#include <setjmp.h>

/* An index into IrGraph.nodes. */
typedef uint32_t IrRef;
enum { IR_NONE = 0 };

typedef enum {
#define X(name, text, properties) IR_##name,
    IR_OPERATIONS(X)
#undef X
        IR_OPERATION_COUNT
} IrOperation;

typedef enum {
#define X(name, text) REASON_##name,
    IR_REASONS(X)
#undef X
        REASON_COUNT
} IrReason;

typedef enum { IR_VOID, IR_INT, IR_LONG, IR_FLOAT, IR_DOUBLE, IR_REFERENCE } IrType;

/* The first six are in the order of their bytecodes. Floats and doubles use those, with IR_HOLDS_IF_UNORDERED.
 * References use the first two, and may have GC_BARRIER_ACMP. Folding makes a constant operand the second. */
typedef enum {
    IR_EQUAL,
    IR_NOT_EQUAL,
    IR_LESS,
    IR_GREATER_EQUAL,
    IR_GREATER,
    IR_LESS_EQUAL,
    IR_BELOW, /* these four are unsigned */
    IR_ABOVE_EQUAL,
    IR_ABOVE,
    IR_BELOW_EQUAL,
    IR_NO_BITS, /* (a & b) == 0 */
    IR_SOME_BITS,
    IR_SUBTYPE, /* class_is_subtype(a, b); either may be a constant. Never in a select */
    IR_NOT_SUBTYPE,
} IrCondition;

typedef enum { IR_ROUND_TO_EVEN, IR_ROUND_DOWN, IR_ROUND_UP } IrRounding;

typedef enum {
    IR_FENCE_ACQUIRE, /* earlier loads before later accesses */
    IR_FENCE_RELEASE, /* earlier accesses before later stores */
    IR_FENCE_PUBLISH, /* earlier stores before later stores: ends a constructor that may have set a final field */
    IR_FENCE_FULL,
    IR_FENCE_SPIN, /* orders nothing: the hint for a busy wait */
} IrFence;

typedef enum {
    IR_HOLDS_IF_UNORDERED = 1 << 0, /* a floating condition's outcome when an operand is NaN */
    IR_THROW_DEOPTIMIZES = 1 << 1,  /* if the node throws, its state resumes with RESUME_THROW, for REASON_EXCEPTION */
    IR_KEEPS_CODE = 1 << 2,         /* a deoptimisation that compiling again would not cure */
    IR_NOT_NULL = 1 << 3,
    IR_EXACT_CLASS = 1 << 4, /* `known_class` is the object's class, not just a supertype */
    IR_ORDERED = 1 << 5,     /* an access that is never merged with another, moved or dropped; or its own fence */
    IR_IMMUTABLE = 1 << 6,   /* a load of what no code changes once it can be seen */
    IR_NOT_NEGATIVE = 1 << 7,
    IR_SAME_IN_COPIES = 1 << 8, /* a load that any copy of the object can serve */
    IR_IN_TO_SPACE = 1 << 9,    /* a load from one of IrGraph.constants */
    IR_PINS = 1 << 10, /* a refinement that also stands for whatever class the bytecode takes its value to have */
    IR_BASE_IS_VOUCHED_FOR = 1 << 11, /* see jit/ir/dependences.h */
    IR_SKIPS_CARD = 1 << 12,          /* a reference store into an object that is known to be young */
} IrFlag;

/* The inputs of a state: these two, then the locals, then the operand stack, one for each slot. Whatever is absent or
 * dead, and the second slot of a long or double, is IR_NONE.
 *
 * Every safepoint has a state, in which the frame continues if its code is discarded meanwhile: with RESUME_THROW if
 * the node threw, and else in the state's own mode. RESUME_AFTER first pushes the node's result; RESUME_AT drops it. */
enum { IR_STATE_CALLER, IR_STATE_LOCKED, IR_STATE_LOCALS };

/* The inputs of an access. */
enum { IR_BASE, IR_INDEX, IR_VALUE, IR_EXPECTED };

typedef struct {
    int32_t key;
    uint32_t successor;
} IrCase;

/* Where an input of a virtual object belongs. */
typedef struct {
    uint32_t offset;
    uint8_t type; /* BasicType */
} IrPart;

/* The `length` of a box from valueOf, which must be the library's cached one if that has one for its value. */
enum { IR_SHAPE_MAY_BE_CACHED = 1 };

typedef struct {
    Class *class;
    int32_t length; /* of an array */
    const IrPart *parts;
} IrShape;

typedef struct IrBlock IrBlock;

typedef struct {
    uint8_t operation; /* IrOperation */
    uint8_t type;      /* IrType */
    uint8_t detail;
    uint8_t barriers; /* the GcBarrier bits to emit with this node */
    uint16_t flags;   /* IrFlag */
    uint16_t input_count;
    IrRef next, previous; /* in the block */
    IrRef state;
    IrRef replacement;       /* what uses of a removed node must use; none is left when a pass ends */
    uint32_t facts, version; /* for jit/ir/fold/ */
    IrRef *inputs;
    IrBlock *block;
    Class *known_class; /* references: null, or a class that the object is proved to be an instance of */
    union {
        int64_t integer;
        struct {
            int32_t offset;
            uint8_t scale;
            uint8_t strength;
            uint16_t alias; /* see jit/ir/fold/memory.h */
        } memory;
        struct {
            uint32_t position; /* among the arguments */
            uint32_t slot;     /* among the locals: all that counts at a loop entry */
        } parameter;
        const struct IrFrame *frame;
        const struct IrCases *cases;
        const struct IrFunction *function;
        const struct IrVectorLoop *vector_loop;
        const IrShape *object;
        Method *method;
        Class *class;
        GcSlot *slot;
        IrReason reason;
    };
} IrNode;

typedef struct IrFrame {
    Method *method;
    uint32_t bci;
    uint16_t local_count; /* the method's max_locals */
} IrFrame;

typedef struct IrCases {
    uint32_t count;
    IrCase items[]; /* by rising key */
} IrCases;

typedef enum { IR_TOUCHES_NOTHING, IR_READS_MEMORY, IR_WRITES_MEMORY } IrFunctionEffect;

typedef struct IrFunction {
    const char *name;
    void (*address)(void);
    uint8_t result; /* IrType */
    uint8_t effect; /* IrFunctionEffect */
} IrFunction;

typedef VECTOR(IrBlock *) IrBlockList;

/* Every cycle of the graph lies in a loop, whose header dominates it and has two predecessors. */
enum { IR_PREHEADER, IR_LATCH };

typedef struct IrLoop {
    IrBlock *header;
    struct IrLoop *parent;
    uint32_t depth;     /* 1 for an outermost loop */
    IrBlockList blocks; /* in reverse postorder, those of inner loops included */
    uint64_t changes;   /* a bit for each alias class that the loop may write */
    bool has_inner_loop, has_call;
} IrLoop;

/* A block with several successors is the only predecessor of each: there are no critical edges. */
struct IrBlock {
    uint32_t id;       /* below IrGraph.block_count */
    uint32_t position; /* in IrGraph.order */
    IrRef first, last;
    IrBlockList predecessors, successors;
    float weight;    /* against the other successors of its predecessor */
    float frequency; /* expected runs for each run of the entry */
    IrBlock *dominator;
    uint32_t dominator_depth;
    IrBlock *shortcut; /* a higher dominator, chosen so that any is reached in logarithmic time */
    IrLoop *loop;      /* the innermost, or null */
    struct IrMemory *memory;
    bool is_loop_header;
    bool is_dead; /* nothing leads here */
    bool is_cold; /* set with the layout */
};

typedef enum {
    ASSUME_NOT_OVERRIDDEN,   /* `method` */
    ASSUME_NO_SUBCLASSES,    /* `class` */
    ASSUME_FINALS_UNEXPOSED, /* `class` */
} IrAssumptionKind;

/* A fact about the loaded classes. Code may run only while all of its assumptions hold. */
typedef struct {
    IrAssumptionKind kind;
    Method *method;
    Class *class;
} IrAssumption;

typedef enum { JIT_LEVEL_QUICK = 1, JIT_LEVEL_OPTIMIZING = 2 } JitLevel;
enum { JIT_METHOD_ENTRY = -1 };

typedef struct {
    Method *method;
    int32_t entry_bci; /* JIT_METHOD_ENTRY, or the loop header where a LoopEntry starts */
    JitLevel level;
    /* The calling thread, which is in the safe state with class metadata pinned. It runs only to read the heap. */
    Thread *thread;
    bool gathers_profile; /* quick code that optimised code is to follow */
} JitRequest;

typedef struct {
    JitRequest request;
    Arena arena;
    IrNode *nodes; /* they never move */
    uint32_t node_count;
    uint32_t block_count;
    IrBlock *entry;
    /* The reachable blocks, each after its dominator. In the end this is the layout of the code. */
    IrBlockList order;
    VECTOR(IrLoop *) loops; /* each after those inside it */
    VECTOR(IrAssumption) assumptions;
    VECTOR(Class *) classes;    /* all that the code mentions or has inlined code of, each once */
    VECTOR(GcSlot *) constants; /* roots that the runtime must keep in to-space while the code runs, each once */
    uint32_t inlined_bytes;
    const char *failure;
    jmp_buf *on_failure;
    struct IrTables *tables;
} IrGraph;

typedef struct {
    const char *name;
    uint32_t properties; /* IrProperty */
} IrOperationInfo;

extern const IrOperationInfo ir_operations[IR_OPERATION_COUNT];
extern const char *const ir_reason_names[REASON_COUNT];

static inline IrNode *ir_node(const IrGraph *graph, IrRef ref) {
    return &graph->nodes[ref];
}

static inline IrRef ir_ref(const IrGraph *graph, const IrNode *node) {
    return (IrRef)(node - graph->nodes);
}

static inline IrNode *ir_input(const IrGraph *graph, const IrNode *node, uint32_t index) {
    return &graph->nodes[node->inputs[index]];
}

/* Whether the node has any of these properties. */
static inline bool ir_has(const IrNode *node, uint32_t properties) {
    return (ir_operations[node->operation].properties & properties) != 0;
}

static inline bool ir_is_floating_type(IrType type) {
    return type == IR_FLOAT || type == IR_DOUBLE;
}

/* `node` points at each node of the block in turn. The body may remove that node, or insert before it. */
#define IR_EACH_NODE(node, graph, block)                                                           \
    for (IrNode *node = ir_node(graph, (block)->first), *node##_next = ir_node(graph, node->next); \
         node != (graph)->nodes; node = node##_next, node##_next = ir_node(graph, node->next))

IrGraph *ir_graph_create(const JitRequest *request);
void ir_graph_free(IrGraph *graph);
/* Abandons the compilation: sets `failure` and jumps to `on_failure`. */
_Noreturn void ir_fail(IrGraph *graph, const char *why);
bool ir_assumption_holds(const IrAssumption *assumption);
/* The position of `predecessor` among the predecessors of `block`, and so among the inputs of its phis. */
uint32_t ir_predecessor_index(const IrBlock *block, const IrBlock *predecessor);
