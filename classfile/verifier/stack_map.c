/* Reads and checks a StackMapTable. */
#include "classfile/verifier/stack_map.h"

enum { ITEM_OBJECT = 7, ITEM_UNINITIALIZED = 8 };

/* The first tag of each kind of frame. Those between SAME_EXTENDED and FULL append, and those just below it chop. */
enum { ONE_STACK_ITEM = 64, RESERVED = 128, ONE_STACK_ITEM_EXTENDED = 247, SAME_EXTENDED = 251, FULL = 255 };

typedef struct {
    Verifier *verifier;
    const uint8_t *next, *end;
} Reader;

#define REQUIRE(reader, condition, problem) \
    (LIKELY(condition) ? (void)0 : verifier_fail_format((reader)->verifier, "StackMapTable format error: " problem))

static uint32_t take(Reader *reader, ptrdiff_t size) {
    REQUIRE(reader, reader->end - reader->next >= size, "access beyond the end of attribute");
    reader->next += size;
    return size == 1 ? reader->next[-1] : read_u2(reader->next - 2);
}

static const SlotList *append(Verifier *verifier, const SlotList *list, SlotType type) {
    SlotList *longer = ARENA_NEW(&verifier->arena, SlotList, 1);
    *longer = (SlotList){list, type, slot_list_count(list) + 1,
                         type == SLOT_UNINITIALIZED_THIS || (list != NULL && list->holds_uninitialized_this)};
    return longer;
}

static SlotType read_type(Reader *reader) {
    Verifier *verifier = reader->verifier;
    uint32_t tag = take(reader, 1);
    if (tag < ITEM_OBJECT) {
        return SLOT_TYPE(SLOT_TAG_SIMPLE, tag);
    }
    REQUIRE(reader, tag <= ITEM_UNINITIALIZED, "bad verification type");
    uint32_t operand = take(reader, 2);
    if (tag == ITEM_OBJECT) {
        REQUIRE(reader, constant_tag(verifier->file, operand) == CONSTANT_CLASS, "bad class index");
        const Symbol *name = constant_class_name(verifier->file, operand);
        verifier_spend(verifier, name->length);
        return slot_of_name(name);
    }
    REQUIRE(reader,
            operand < verifier->code->length && bits_test(verifier->flow->starts, operand) &&
                verifier->code->bytes[operand] == OP_NEW,
            "bad offset for Uninitialized");
    return SLOT_TYPE(SLOT_TAG_NEW, operand);
}

static const SlotList *read_types(Reader *reader, const SlotList *list, uint32_t count, uint32_t limit) {
    while (count-- > 0) {
        SlotType type = read_type(reader);
        list = append(reader->verifier, list, type);
        if (slot_second_half(type) != SLOT_TOP) {
            list = append(reader->verifier, list, slot_second_half(type));
        }
    }
    REQUIRE(reader, slot_list_count(list) <= limit, "bad type array size");
    return list;
}

static const SlotList *chop(Reader *reader, const SlotList *list, uint32_t count) {
    while (count-- > 0) {
        REQUIRE(reader, list != NULL, "bad chop");
        list = list->type == SLOT_LONG_SECOND || list->type == SLOT_DOUBLE_SECOND ? list->before->before : list->before;
    }
    return list;
}

/* Turns the frame before into the next one. Returns the number of bytes of code between them. */
static uint32_t read_frame(Reader *reader, DeclaredFrame *frame) {
    const Code *code = reader->verifier->code;
    uint32_t tag = take(reader, 1);
    REQUIRE(reader, tag < RESERVED || tag >= ONE_STACK_ITEM_EXTENDED, "reserved frame type");
    uint32_t gap = tag < RESERVED ? tag % ONE_STACK_ITEM : take(reader, 2);
    frame->stack = NULL;
    if (tag == FULL) {
        frame->locals = read_types(reader, NULL, take(reader, 2), code->max_locals);
        frame->stack = read_types(reader, NULL, take(reader, 2), code->max_stack);
    } else if (tag >= SAME_EXTENDED) {
        frame->locals = read_types(reader, frame->locals, tag - SAME_EXTENDED, code->max_locals);
    } else if (tag > ONE_STACK_ITEM_EXTENDED) {
        frame->locals = chop(reader, frame->locals, SAME_EXTENDED - tag);
    } else if (tag >= ONE_STACK_ITEM) {
        frame->stack = read_types(reader, NULL, 1, code->max_stack);
    }
    return gap;
}

const DeclaredFrame **stack_map_read(Verifier *verifier) {
    const Code *code = verifier->code;
    const DeclaredFrame **frames = ARENA_NEW(&verifier->arena, const DeclaredFrame *, code->length);
    if (code->stack_map.length == 0) {
        return frames;
    }
    Reader reader = {verifier, code->stack_map.bytes, code->stack_map.bytes + code->stack_map.length};
    DeclaredFrame frame = {0};
    for (uint32_t local = 0; local < verifier->frame.local_count; local++) {
        frame.locals = append(verifier, frame.locals, verifier->frame.locals[local]);
    }
    for (uint32_t count = take(&reader, 2), bci = 0; count > 0; count--, bci++) {
        bci += read_frame(&reader, &frame);
        VERIFY(verifier, bci < code->length && bits_test(verifier->flow->starts, bci),
               "StackMapTable error: bad offset");
        frames[bci] = arena_copy(&verifier->arena, &frame, sizeof(frame));
    }
    REQUIRE(&reader, reader.next == reader.end, "wrong attribute size");
    return frames;
}
