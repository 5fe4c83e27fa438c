/* Collects bytes into chunks and sections. Invariant: the open chunk is the last of the open section. */
#include "jit/backend/buffer.h"

#include <string.h>

enum { FIRST_CAPACITY = 2 * KB };

void asm_initialize(Assembler *a, Arena *arena) {
    *a = (Assembler){.arena = arena};
    asm_grow(a);
    asm_label(a); /* NO_LABEL */
}

void asm_grow(Assembler *a) {
    size_t used = (size_t)(a->next - a->bytes);
    size_t capacity = MAX(FIRST_CAPACITY, 2 * (size_t)(a->limit - a->bytes));
    uint8_t *bytes = arena_allocate(a->arena, capacity);
    if (used > 0) {
        memcpy(bytes, a->bytes, used);
    }
    a->bytes = bytes;
    a->next = bytes + used;
    a->limit = bytes + capacity;
}

Label asm_label(Assembler *a) {
    VECTOR_PUSH_IN(a->arena, &a->chunks, (Chunk){.condition = NEVER});
    return a->chunks.count - 1;
}

static Chunk *open_chunk(const Assembler *a) {
    return &a->chunks.items[a->section->last];
}

static uint32_t bytes_used(const Assembler *a) {
    return (uint32_t)(a->next - a->bytes);
}

static void close_chunk(Assembler *a) {
    if (a->section != NULL) {
        open_chunk(a)->size = bytes_used(a) - open_chunk(a)->start;
    }
}

static void append(Assembler *a, Section *section, Label first, Label last) {
    if (section->first == NO_LABEL) {
        section->first = first;
    } else {
        a->chunks.items[section->last].next = first;
    }
    section->last = last;
}

Section *asm_switch(Assembler *a, Section *section) {
    Section *previous = a->section;
    close_chunk(a);
    a->section = section;
    /* A last chunk that is still empty can move to the end of the buffer. */
    if (section->last == NO_LABEL || open_chunk(a)->size > 0) {
        Label label = asm_label(a);
        append(a, section, label, label);
    }
    open_chunk(a)->start = bytes_used(a);
    return previous;
}

void asm_bind(Assembler *a, Label label) {
    close_chunk(a);
    append(a, a->section, label, label);
    open_chunk(a)->start = bytes_used(a);
}

Label asm_here(Assembler *a) {
    if (open_chunk(a)->start != bytes_used(a)) {
        asm_bind(a, asm_label(a));
    }
    return a->section->last;
}

void asm_keep(Assembler *a, Label label) {
    a->chunks.items[label].is_entered = true;
}

void asm_align(Assembler *a, Label label, uint8_t alignment) {
    a->chunks.items[label].alignment = alignment;
}

void asm_jump(Assembler *a, Condition condition, Label target) {
    open_chunk(a)->condition = (uint8_t)condition;
    open_chunk(a)->target = target;
    asm_bind(a, asm_label(a));
}

Mark asm_mark(const Assembler *a) {
    return (Mark){a->section->last, bytes_used(a) - open_chunk(a)->start};
}

void asm_comment(Assembler *a, const char *text) {
    if (a->keeps_comments) {
        VECTOR_PUSH_IN(a->arena, &a->comments, (Comment){asm_mark(a), text});
    }
}

void asm_data(Assembler *a, const void *bytes, size_t size) {
    ASSERT(size <= LONGEST_INSTRUCTION);
    memcpy(asm_reserve(a), bytes, size);
    a->next += size;
}

void asm_fixup(Assembler *a, Fixup fixup) {
    fixup.mark = asm_mark(a);
    asm_keep(a, fixup.label);
    VECTOR_PUSH_IN(a->arena, &a->fixups, fixup);
    asm_data(a, &(int32_t){0}, sizeof(int32_t));
}

void asm_place(Assembler *a, const Section *section) {
    close_chunk(a);
    a->section = NULL;
    if (section->first != NO_LABEL) {
        append(a, &a->whole, section->first, section->last);
    }
}
