/* Looks things up in a compiled method's tables, and frees it. */
#include "jit/runtime/code/code.h"

#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/idle_barriers.h"

const uint8_t *code_site_record(const CompiledCode *code, const void *pc) {
    uint32_t offset = (uint32_t)((const uint8_t *)pc - code->start);
    const CodeEntry *end = code->sites + code->site_count;
    const CodeEntry *site = offset <= code->size ? code->sites + code->site_index[offset / SITE_INDEX_STRETCH] : end;
    while (site < end && site->offset < offset) {
        site++;
    }
    return site < end && site->offset == offset ? code->records + site->value : NULL;
}

const uint8_t *code_landing(const CompiledCode *code, const void *pc) {
    uint32_t offset = (uint32_t)((const uint8_t *)pc - code->start);
    const CodeEntry *landing = code->landings;
    for (uint32_t count = code->landing_count; count > 1; count -= count / 2) {
        landing += landing[count / 2].offset <= offset ? count / 2 : 0;
    }
    GUARANTEE(landing->offset == offset);
    return code->start + landing->value;
}

void code_free(CompiledCode *code) {
    if (code->patches != NULL) {
        idle_barriers_remove(code);
    }
    if (code->start != NULL) {
        code_cache_release(code->start, code->size);
    }
    free(code->methods);
    free(code->caches);
    free(code);
}
