/* Preloaded, it stands for a system that grants no address as high as the threads' places. */
#include <stdint.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Atomic int refusals;

void *mmap(void *addr, size_t len, int prot, int flags, int fd, off_t offset) {
    if (!(flags & MAP_FIXED) && (uintptr_t)addr >> 44 == 4) {
        addr = NULL;
        refusals++;
    }
    return (void *)syscall(SYS_mmap, addr, len, prot, flags, fd, offset);
}

__attribute__((destructor)) static void report(void) {
    printf("refused: %d\n", refusals > 0);
}
