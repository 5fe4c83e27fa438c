/* Looks things up in a compiled method's tables, and frees it. */
#include "jit/runtime/code.h"

#include "jit/runtime/code_cache.h"

const CodeEntry *code_find(const CompiledCode *code, const CodeEntry *table, uint32_t count, const void *pc) {
    uint32_t offset = (uint32_t)((const uint8_t *)pc - code->start);
    if (count == 0) {
        return NULL;
    }
    while (count > 1) {
        uint32_t half = count / 2;
        table += table[half].offset <= offset ? half : 0;
        count -= half;
    }
    return table->offset == offset ? table : NULL;
}

void code_free(CompiledCode *code) {
    if (code->start != NULL) {
        code_cache_release(code->start, code->size);
    }
    free(code->methods);
    free(code->caches);
    free(code);
}
