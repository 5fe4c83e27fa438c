/* Invariant: all listed code is in the same state, and every core has seen the barriers on before a cycle needs them.
 * Switching them off needs no such care, since a barrier that is still on does no harm. */
#include "jit/runtime/code/idle_barriers.h"

#include "base/lock.h"
#include "base/os.h"
#include "gc/config.h"
#include "jit/options.h"
#include "jit/runtime/code/code_cache.h"
#include "jit/runtime/code/site.h"
#include "jit/target.h"

#include <linux/membarrier.h>
#include <pthread.h>
#include <sys/syscall.h>
#include <unistd.h>

/* Idle barriers cost a few percent, so it takes about this many times a switch's own cost to earn that back. */
enum { PAYBACK_FACTOR = 50 };

/* Mutators never take this lock, so a switch does not stall them. */
static struct {
    pthread_mutex_t lock;
    VECTOR(CompiledCode *) codes;
    bool are_on, is_in_cycle;
    int64_t idle_since, last_idle_nanos, switch_nanos;
} barriers = {.lock = PTHREAD_MUTEX_INITIALIZER};

static long membarrier(int command) {
    return syscall(SYS_membarrier, command, 0, 0);
}

/* Only the compiler's thread asks. In partial mode, some barriers are never idle. */
bool idle_barriers_are_patched(void) {
    static long commands;
    if (!jit_options.patches_barriers || (gc_config.barriers & GC_BARRIER_CONNECT)) {
        return false;
    }
    commands = commands != 0 ? commands : membarrier(MEMBARRIER_CMD_QUERY);
    return commands > 0 && (commands & MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE);
}

static void toggle(const CompiledCode *code) {
    uint8_t *byte = code_cache_writable(code->start);
    const uint8_t *cursor = code->patches;
    for (uint64_t entry; (entry = site_read_number(&cursor)) != 0;) {
        byte += entry >> 1;
        patch_toggle(byte, (PatchKind)(entry & 1));
    }
}

void idle_barriers_add(CompiledCode *code) {
    lock_take(&barriers.lock, LOCK_IDLE_BARRIERS);
    code->patch_index = barriers.codes.count;
    VECTOR_PUSH(&barriers.codes, code);
    if (!barriers.are_on) {
        toggle(code);
    }
    pthread_mutex_unlock(&barriers.lock);
}

void idle_barriers_remove(CompiledCode *code) {
    lock_take(&barriers.lock, LOCK_IDLE_BARRIERS);
    CompiledCode *last = VECTOR_POP(&barriers.codes);
    last->patch_index = code->patch_index;
    barriers.codes.items[code->patch_index] = last;
    pthread_mutex_unlock(&barriers.lock);
}

static void serialize_cores(void) {
    /* A process must register first. The launcher has; for a program that embeds the VM it takes a while, so it waits
     * until it is needed. */
    if (membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE) != 0) {
        GUARANTEE(membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED_SYNC_CORE) == 0);
        GUARANTEE(membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED_SYNC_CORE) == 0);
    }
}

static void switch_all(void) {
    barriers.are_on = !barriers.are_on;
    if (barriers.codes.count == 0) {
        return;
    }
    int64_t start = os_nanos();
    VECTOR_EACH (code, &barriers.codes) {
        toggle(*code);
    }
    int64_t nanos = os_nanos() - start;
    /* One switch that was preempted must not look like the rule. */
    barriers.switch_nanos = barriers.switch_nanos == 0 ? nanos : MIN(nanos, 2 * barriers.switch_nanos);
    if (barriers.are_on) {
        serialize_cores();
    }
}

void idle_barriers_set(bool are_idle) {
    lock_take(&barriers.lock, LOCK_IDLE_BARRIERS);
    int64_t now = os_nanos();
    if (are_idle) {
        barriers.idle_since = now;
    } else {
        barriers.last_idle_nanos = barriers.is_in_cycle ? 0 : now - barriers.idle_since;
    }
    barriers.is_in_cycle = !are_idle;
    /* The next idle spell is expected to be like the last. */
    bool pays = barriers.last_idle_nanos >= PAYBACK_FACTOR * barriers.switch_nanos || jit_options_stress_safepoints();
    if (are_idle ? barriers.are_on && pays : !barriers.are_on) {
        switch_all();
    }
    pthread_mutex_unlock(&barriers.lock);
}
