/* How many collections there were of each kind, and why they ran. */
#pragma once

#include "base/vector.h"
#include "tools/gclog/read/event.h"

#define CYCLE_KINDS(X)                           \
    X(CONCURRENT, "concurrent", "Concurrent")    \
    X(PARTIAL, "partial", "Partial")             \
    X(YOUNG, "young", "Young")                   \
    X(MIXED, "mixed", "Mixed")                   \
    X(DEGENERATED, "degenerated", "Degenerated") \
    X(FULL, "full", "Full")

typedef enum {
#define X(name, key, label) CYCLE_##name,
    CYCLE_KINDS(X)
#undef X
        CYCLE_KIND_COUNT
} CycleKind;

#define EXPLICIT_CAUSE "System.gc()"

enum { CAUSE_SIZE = 48 };

typedef struct {
    char name[CAUSE_SIZE];
    uint64_t count;
} Cause;

/* Collections that stopped the program where the collector would rather not have. */
typedef struct {
    uint64_t count;
    int64_t longest;
} Fallbacks;

typedef struct {
    uint64_t counts[CYCLE_KIND_COUNT];
    VECTOR(Cause) causes;
    Fallbacks degenerated, full; /* but for those that the program or a tool asked for */
    char trigger[CAUSE_SIZE];    /* the cause that Shenandoah gave for its next cycle */
    uint64_t *unfinished;        /* the count that holds a cycle which could still degenerate */
    int64_t marked[2]; /* the numbers of the latest cycle to end its marking, and of the latest old one, or ABSENT */
} Cycles;

void cycles_begin(Cycles *cycles);
/* Returns whether the event stands for a cycle that could free old objects. */
bool cycles_add(Cycles *cycles, const Event *event);
uint64_t cycles_total(const Cycles *cycles);
uint64_t cycles_caused_by(const Cycles *cycles, const char *cause);
void cycles_free(Cycles *cycles);
