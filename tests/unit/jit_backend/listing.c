/* Lists code with Zydis. */
#include "tests/unit/jit_backend/listing.h"

#include <Zydis/Zydis.h>
#include <check.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

enum { LONGEST_TEXT = 4096 };

Assembler *listing_begin(Listing *listing) {
    *listing = (Listing){0};
    asm_initialize(&listing->assembler, &listing->arena);
    asm_switch(&listing->assembler, &listing->main);
    return &listing->assembler;
}

static void prepare_formatter(ZydisFormatter *formatter) {
    static const struct {
        ZydisFormatterProperty property;
        ZyanUPointer value;
    } settings[] = {
        {ZYDIS_FORMATTER_PROP_FORCE_SIZE, ZYAN_TRUE},
        {ZYDIS_FORMATTER_PROP_IMM_BASE, ZYDIS_NUMERIC_BASE_DEC},
        {ZYDIS_FORMATTER_PROP_IMM_SIGNEDNESS, ZYDIS_SIGNEDNESS_SIGNED},
        {ZYDIS_FORMATTER_PROP_IMM_PADDING, ZYDIS_PADDING_DISABLED},
        {ZYDIS_FORMATTER_PROP_DISP_BASE, ZYDIS_NUMERIC_BASE_DEC},
        {ZYDIS_FORMATTER_PROP_DISP_PADDING, ZYDIS_PADDING_DISABLED},
        {ZYDIS_FORMATTER_PROP_ADDR_BASE, ZYDIS_NUMERIC_BASE_DEC},
        {ZYDIS_FORMATTER_PROP_ADDR_PADDING_ABSOLUTE, ZYDIS_PADDING_DISABLED},
    };
    ZydisFormatterInit(formatter, ZYDIS_FORMATTER_STYLE_INTEL);
    for (size_t i = 0; i < COUNT_OF(settings); i++) {
        ZydisFormatterSetProperty(formatter, settings[i].property, settings[i].value);
    }
}

/* Padding is left out. */
static void list_code(const uint8_t *code, uint32_t size, char *text) {
    ZydisDecoder decoder;
    ZydisFormatter formatter;
    ZydisDecodedInstruction instruction;
    ZydisDecodedOperand operands[ZYDIS_MAX_OPERAND_COUNT];
    ZydisDecoderInit(&decoder, ZYDIS_MACHINE_MODE_LONG_64, ZYDIS_STACK_WIDTH_64);
    prepare_formatter(&formatter);
    for (uint32_t offset = 0; offset < size; offset += instruction.length) {
        size_t length = strlen(text);
        if (!ZYAN_SUCCESS(ZydisDecoderDecodeFull(&decoder, code + offset, size - offset, &instruction, operands))) {
            ck_abort_msg("no instruction at offset %u, after \"%s\"", offset, text);
        }
        if (instruction.mnemonic != ZYDIS_MNEMONIC_NOP) {
            length += (size_t)snprintf(text + length, LONGEST_TEXT - length, "%s", length > 0 ? "; " : "");
            ZydisFormatterFormatInstruction(&formatter, &instruction, operands, instruction.operand_count_visible,
                                            text + length, LONGEST_TEXT - length, offset, NULL);
        }
    }
}

void listing_expect(Listing *listing, const char *format, ...) {
    Assembler *a = &listing->assembler;
    asm_place(a, &listing->main);
    asm_place(a, &listing->cold);
    uint32_t size = asm_lay_out(a);
    uint8_t *code = arena_allocate(&listing->arena, size + 1);
    asm_copy(a, code, NULL);
    uint32_t patched = listing->patch != NULL ? patch_prepare(a, *listing->patch, code) : 0;
    if (patched != 0) {
        patch_toggle(code + patched, listing->patch->kind);
    }

    char actual[LONGEST_TEXT] = "";
    char expected[LONGEST_TEXT];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(expected, sizeof expected, format, arguments);
    va_end(arguments);
    list_code(code, size, actual);
    arena_free(&listing->arena);
    /* Check records each assertion that passes, which would make these many thousands slow. */
    if (strcmp(actual, expected) != 0) {
        ck_abort_msg("expected \"%s\", but the code is \"%s\"", expected, actual);
    }
}
