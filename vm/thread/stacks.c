/* Limits such as `ulimit -v` count all that is mapped. So a thread gets a *place*, a range of addresses far from where
 * the kernel puts mappings, and maps only what it uses of it:
 *
 *     | signal stack | handles ->          | interpreter frames ->          limit | reserve |
 *
 * Where the system does not grant the place, the same layout is mapped whole, anywhere. */
#include "vm/thread/stacks.h"

#include "base/lock.h"
#include "base/os_memory.h"
#include "base/vector.h"
#include "vm/options/options.h"

#include <signal.h>
#include <sys/mman.h>
#include <unistd.h>

/* Below the limit of Java code: room for native methods and the VM. */
#define NATIVE_RESERVE (192 * KB)
#define SMALLEST_JAVA_STACK (64 * KB)
/* The process's first thread has a stack that grows, under `ulimit -s unlimited` until memory runs out. */
#define FIRST_THREAD_STACK (8 * MB)
/* Lets a crash be reported when the native stack has run out. */
#define SIGNAL_STACK_SIZE (64 * KB)
/* Native code that leaks local references can need millions of handles. */
#define INTERPRETER_OFFSET (SIGNAL_STACK_SIZE + 64 * MB)
#define INTERPRETER_RESERVE (8 * MB)
#define FIRST_HANDLES_SIZE (16 * KB)
#define FIRST_INTERPRETER_SIZE (64 * KB)
/* Mapped past interpreter_end, for the arguments of a call whose frame has not been checked yet. */
#define SLACK_SLOTS (4 * KB / sizeof(Slot))
/* A thread is refused while this much can still be mapped, so that the program can handle the error. */
#define HEADROOM (16 * MB)
/* Above the heap and the sanitizers' shadow memory, and 21 TB below the executable. */
#define FIRST_PLACE ((char *)0x400000000000)
/* A process may have only 65,530 mappings. Past this many threads, places are mapped whole, so that they merge. */
enum { MOST_SPARSE_PLACES = 1024 };

static struct {
    pthread_mutex_t lock;
    char *next;
    size_t in_use;
    VECTOR(StackPlace) spare;
} places = {.lock = PTHREAD_MUTEX_INITIALIZER, .next = FIRST_PLACE};

/* ---- The native stack ---- */

static size_t java_stack_size(size_t requested) {
    return align_up(MAX(requested == 0 ? vm_options.stack_size : requested, SMALLEST_JAVA_STACK), 4 * KB);
}

size_t thread_native_stack_size(size_t stack_size) {
    return java_stack_size(stack_size) + NATIVE_RESERVE;
}

/* Returns how much of the stack Java code gets. */
static size_t set_stack_limit(Thread *thread, size_t requested) {
    pthread_attr_t attributes;
    void *end;
    size_t size;
    GUARANTEE(pthread_getattr_np(pthread_self(), &attributes) == 0);
    pthread_attr_getstack(&attributes, &end, &size);
    pthread_attr_destroy(&attributes);

    size_t granted = requested != THREAD_WHOLE_STACK ? java_stack_size(requested)
                     : gettid() == getpid()          ? MAX(FIRST_THREAD_STACK, vm_options.stack_size)
                                                     : java_stack_size(size);
    uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    thread->stack_end = (uintptr_t)end;
    thread->stack_limit = thread->stack_end + MIN(NATIVE_RESERVE, size / 4 * 3);
    if (here > thread->stack_limit + granted) {
        thread->stack_limit = here - granted;
    }
    atomic_init(&thread->poll, thread->stack_limit);
    return granted;
}

/* An embedding program may have given the thread one already. */
static void install_signal_stack(char *start) {
    stack_t earlier;
    if (sigaltstack(NULL, &earlier) == 0 && (earlier.ss_flags & SS_DISABLE)) {
        sigaltstack(&(stack_t){.ss_sp = start, .ss_size = SIGNAL_STACK_SIZE}, NULL);
    }
}

static void remove_signal_stack(const char *start) {
    stack_t current;
    if (sigaltstack(NULL, &current) == 0 && current.ss_sp == start) {
        sigaltstack(&(stack_t){.ss_flags = SS_DISABLE}, NULL);
    }
}

/* ---- Places ---- */

static StackPlace take_place(size_t size, bool *are_many) {
    lock_take(&places.lock, LOCK_STACK_PLACES);
    *are_many = ++places.in_use > MOST_SPARSE_PLACES;
    size_t index = places.spare.count;
    while (index > 0 && places.spare.items[index - 1].size != size) {
        index--;
    }
    StackPlace place = {places.next, size};
    if (index > 0) {
        place = places.spare.items[index - 1];
        places.spare.items[index - 1] = places.spare.items[--places.spare.count];
    } else {
        places.next += size;
    }
    pthread_mutex_unlock(&places.lock);
    return place;
}

static void return_place(StackPlace place) {
    lock_take(&places.lock, LOCK_STACK_PLACES);
    places.in_use--;
    VECTOR_PUSH(&places.spare, place);
    pthread_mutex_unlock(&places.lock);
}

static void lay_out(Thread *thread, char *start, size_t handles_size, size_t interpreter_size) {
    thread->handle_base = thread->handle_top = (GcRef *)(start + SIGNAL_STACK_SIZE);
    thread->handle_end = (GcRef *)(start + SIGNAL_STACK_SIZE + handles_size);
    thread->interpreter_base = (Slot *)(start + INTERPRETER_OFFSET);
    thread->interpreter_mapped = (Slot *)(start + INTERPRETER_OFFSET + interpreter_size);
}

static bool map_sparsely(Thread *thread) {
    char *start = thread->place.start;
    if (os_map_at(start, SIGNAL_STACK_SIZE + FIRST_HANDLES_SIZE) == NULL) {
        return false;
    }
    if (os_map_at(start + INTERPRETER_OFFSET, FIRST_INTERPRETER_SIZE) == NULL) {
        munmap(start, SIGNAL_STACK_SIZE + FIRST_HANDLES_SIZE);
        return false;
    }
    lay_out(thread, start, FIRST_HANDLES_SIZE, FIRST_INTERPRETER_SIZE);
    return true;
}

static bool map_whole(Thread *thread) {
    size_t size = thread->place.size;
    char *start = os_map_at(thread->place.start, size);
    if (start == NULL && (start = os_map(size)) == NULL) {
        return false;
    }
    madvise(start, size, MADV_NOHUGEPAGE);
    lay_out(thread, start, INTERPRETER_OFFSET - SIGNAL_STACK_SIZE, size - INTERPRETER_OFFSET);
    return true;
}

static bool has_headroom(void) {
    void *probe = os_map(HEADROOM);
    return probe != NULL && munmap(probe, HEADROOM) == 0;
}

static bool map_place(Thread *thread, bool are_many) {
    bool is_limited = os_mapping_limit() != SIZE_MAX;
    if (is_limited && !has_headroom()) {
        return false;
    }
    return (are_many && !is_limited && map_whole(thread)) || map_sparsely(thread) || map_whole(thread);
}

static void set_interpreter_end(Thread *thread) {
    thread->interpreter_end = MIN(thread->interpreter_mapped - SLACK_SLOTS, thread->interpreter_limit);
}

bool stacks_create(Thread *thread, size_t stack_size) {
    /* Interpreter frames are larger than compiled ones; recursion should reach about the same depth in both. */
    size_t interpreter_size = 2 * set_stack_limit(thread, stack_size);
    bool are_many;
    thread->place =
        take_place(align_up(INTERPRETER_OFFSET + interpreter_size + INTERPRETER_RESERVE, 16 * MB), &are_many);
    if (!map_place(thread, are_many)) {
        return_place(thread->place);
        return false;
    }
    thread->interpreter_limit = thread->interpreter_base + interpreter_size / sizeof(Slot);
    set_interpreter_end(thread);
    install_signal_stack((char *)thread->handle_base - SIGNAL_STACK_SIZE);
    return true;
}

void stacks_destroy(Thread *thread) {
    char *start = (char *)thread->handle_base - SIGNAL_STACK_SIZE;
    remove_signal_stack(start);
    munmap(start, (size_t)((char *)thread->handle_end - start));
    munmap(thread->interpreter_base, (size_t)(thread->interpreter_mapped - thread->interpreter_base) * sizeof(Slot));
    return_place(thread->place);
}

/* ---- Growing ---- */

/* Extends the mapping at `base` to `needed` bytes and a half more, but not past `most`. Returns its size, old or new.
 */
static size_t grow(void *base, size_t size, size_t needed, size_t most) {
    size_t grown = MIN(align_up(needed + needed / 2, 16 * KB), most);
    return needed > size && needed <= most && os_map_at((char *)base + size, grown - size) != NULL ? grown : size;
}

bool stacks_reserve_handles(Thread *thread, size_t count) {
    GcRef *base = thread->handle_base;
    size_t needed = ((size_t)(thread->handle_top - base) + count) * sizeof *base;
    size_t size =
        grow(base, (size_t)(thread->handle_end - base) * sizeof *base, needed, INTERPRETER_OFFSET - SIGNAL_STACK_SIZE);
    thread->handle_end = base + size / sizeof *base;
    return size >= needed;
}

void stacks_grow_handles(Thread *thread) {
    if (!stacks_reserve_handles(thread, 1)) {
        FATAL("no room for more than %td handles and JNI local references in the thread \"%s\"",
              thread->handle_top - thread->handle_base, thread->name);
    }
}

static bool map_interpreter(Thread *thread, const Slot *end) {
    Slot *base = thread->interpreter_base;
    size_t size = grow(base, (size_t)(thread->interpreter_mapped - base) * sizeof *base,
                       ((size_t)(end - base) + SLACK_SLOTS) * sizeof *base, thread->place.size - INTERPRETER_OFFSET);
    thread->interpreter_mapped = base + size / sizeof *base;
    set_interpreter_end(thread);
    return end + SLACK_SLOTS <= thread->interpreter_mapped;
}

bool stacks_grow_interpreter(Thread *thread, const Slot *end) {
    return end <= thread->interpreter_limit && map_interpreter(thread, end);
}

void stacks_force_interpreter(Thread *thread, const Slot *end) {
    if (!map_interpreter(thread, end)) {
        FATAL("no room for the interpreter's frames in the thread \"%s\"", thread->name);
    }
}
