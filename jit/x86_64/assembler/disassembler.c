/* Lists compiled code through Zydis, which is loaded only when it is asked for. Without it, the bytes are listed. */
#include "jit/runtime/code/code.h"
#include "jit/target.h"

#include "base/os_memory.h"

#include "jit/runtime/tiering/report.h"

#include <Zydis/Zydis.h>
#include <dlfcn.h>
#include <stdio.h>

enum { BYTES_IN_A_LINE = 16 };

typedef __typeof__(ZydisDisassembleIntel) *Disassembler;

/* Only the compiler's thread calls this. */
static Disassembler load_disassembler(void) {
    static Disassembler disassembler;
    static bool has_tried;
    if (!has_tried) {
        has_tried = true;
        /* The library must be of the header's version, since their structures differ from one to the next. */
        char name[32];
        snprintf(name, sizeof name, "libZydis.so.%d.%d", ZYDIS_VERSION_MAJOR(ZYDIS_VERSION),
                 ZYDIS_VERSION_MINOR(ZYDIS_VERSION));
        void *library = os_load_private_library(name);
        disassembler = library == NULL ? NULL : (Disassembler)dlsym(library, "ZydisDisassembleIntel");
        if (disassembler == NULL) {
            fprintf(stderr, "-XX:+PrintAssembly lists only bytes, because %s could not be loaded\n", name);
        }
    }
    return disassembler;
}

/* Returns how many bytes it has listed. */
static uint32_t print_instruction(FILE *out, const uint8_t *address, uint32_t available) {
    Disassembler disassembler = load_disassembler();
    ZydisDisassembledInstruction instruction;
    fprintf(out, "  %p  ", (const void *)address);
    if (disassembler != NULL &&
        ZYAN_SUCCESS(disassembler(ZYDIS_MACHINE_MODE_LONG_64, (uintptr_t)address, address, available, &instruction))) {
        fputs(instruction.text, out);
        return instruction.info.length;
    }
    uint32_t count = MIN(available, BYTES_IN_A_LINE);
    for (uint32_t i = 0; i < count; i++) {
        fprintf(out, "%02x ", address[i]);
    }
    return count;
}

static int compare_comments(const void *a, const void *b, void *assembler) {
    return (int)(asm_mark_offset(assembler, ((const Comment *)a)->mark) -
                 asm_mark_offset(assembler, ((const Comment *)b)->mark));
}

void disassemble(const CompiledCode *code, Assembler *a, uint32_t size) {
    /* Gathered first, so that the program's own output does not break into it. */
    char *text = NULL;
    size_t length = 0;
    FILE *out = open_memstream(&text, &length);
    GUARANTEE(out != NULL);
    char *name = report_code_name(code);
    fprintf(out, "Code of %s, level %d, frame of %u bytes\n", name, report_level(code->level), code->frame_size);
    free(name);
    if (a->comments.count > 0) {
        qsort_r(a->comments.items, a->comments.count, sizeof(Comment), compare_comments, a);
    }
    uint32_t comment = 0;
    for (uint32_t offset = 0; offset < size;) {
        offset += print_instruction(out, code->start + offset, size - offset);
        for (; comment < a->comments.count && asm_mark_offset(a, a->comments.items[comment].mark) < offset; comment++) {
            fprintf(out, "  ; %s", a->comments.items[comment].text);
        }
        fputc('\n', out);
    }
    fclose(out);
    report_text(text);
    free(text);
}
