/* Preloaded, it stands for a system that grants no address as high as the threads' places. */
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Atomic int refusals;

void *mmap(void *address, size_t size, int protection, int flags, int file, off_t offset) {
    if (!(flags & MAP_FIXED) && (uintptr_t)address >> 44 == 4) {
        address = NULL;
        refusals++;
    }
    return (void *)syscall(SYS_mmap, address, size, protection, flags, file, offset);
}

__attribute__((destructor)) static void report(void) {
    printf("refused: %d\n", refusals > 0);
}
