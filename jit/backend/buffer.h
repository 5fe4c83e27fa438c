/* Machine code under construction, as chunks of straight-line bytes that each may end in a jump.
 *
 * Chunks are chained into sections, and any section can be added to at any time: so a slow path is written right where
 * its fast path is, and moves can still be put on an edge once its target is known. Jumps get their sizes last.
 * Invariant: no byte in the buffer depends on where its chunk ends up, except through a fixup. */
#pragma once

#include "base/vector.h"

/* The machine numbers its conditions below these two. Flipping the lowest bit negates one. */
typedef uint8_t Condition;
enum { ALWAYS = 16, NEVER };

static inline Condition condition_negate(Condition condition) {
    return (Condition)(condition ^ 1);
}

/* The number of the chunk that starts there. */
typedef uint32_t Label;
enum { NO_LABEL = 0 };

/* A place inside a chunk. */
typedef struct {
    Label chunk;
    uint32_t distance;
} Mark;

typedef struct {
    uint32_t start, size; /* of its bytes in the buffer */
    uint32_t offset;      /* in the finished code */
    Label next, target;
    uint8_t condition; /* of the jump to `target` */
    uint8_t jump_size;
    uint8_t alignment;
    bool is_entered; /* otherwise than from the chunk before it */
} Chunk;

/* A zeroed section is empty. */
typedef struct {
    Label first, last;
} Section;

/* Four bytes that become the distance from their end to an address or a label, or from `origin` to a label. */
typedef struct {
    Mark mark;
    const void *address;
    Label label, origin;
} Fixup;

typedef struct {
    Mark mark;
    const char *text;
} Comment;

typedef struct {
    Arena *arena;
    uint8_t *bytes, *next, *limit;
    VECTOR(Chunk) chunks;
    VECTOR(Fixup) fixups;
    VECTOR(Comment) comments;
    Section *section;      /* the open one */
    Section whole;         /* the sections that have been placed */
    const uint8_t *anchor; /* an address near the finished code */
    bool keeps_comments;
} Assembler;

void asm_initialize(Assembler *a, Arena *arena);
/* Goes on at the end of `section`. Returns the section that was open. */
Section *asm_switch(Assembler *a, Section *section);
Label asm_label(Assembler *a);
void asm_bind(Assembler *a, Label label);
/* A new label, bound here. */
Label asm_here(Assembler *a);
/* For a label that control reaches in a way that the assembler cannot see. */
void asm_keep(Assembler *a, Label label);
void asm_align(Assembler *a, Label label, uint8_t alignment);
void asm_jump(Assembler *a, Condition condition, Label target);
Mark asm_mark(const Assembler *a);
/* `text` must outlive the assembler. */
void asm_comment(Assembler *a, const char *text);
void asm_data(Assembler *a, const void *bytes, size_t size);
/* Appends the fixup's four bytes, and fills in its mark. */
void asm_fixup(Assembler *a, Fixup fixup);

/* Once each section has been placed, the target lays the code out and copies it. */
void asm_place(Assembler *a, const Section *section);

static inline uint32_t asm_label_offset(const Assembler *a, Label label) {
    return a->chunks.items[label].offset;
}

static inline uint32_t asm_mark_offset(const Assembler *a, Mark mark) {
    return asm_label_offset(a, mark.chunk) + mark.distance;
}

enum { LONGEST_INSTRUCTION = 16 };
void asm_grow(Assembler *a);

/* Makes room for one instruction. */
static inline uint8_t *asm_reserve(Assembler *a) {
    if (UNLIKELY(a->limit - a->next < LONGEST_INSTRUCTION)) {
        asm_grow(a);
    }
    return a->next;
}
