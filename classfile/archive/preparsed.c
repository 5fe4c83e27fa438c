/* Maps the preparsed classes, and finds them. */
#include "classfile/archive/preparsed.h"

#include "base/version.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static const PreparsedHeader *mapped;

uint64_t preparsed_stamp(const JImage *image) {
    const uint64_t facts[] = {jimage_size(image),
                              jimage_entry_count(image),
                              sizeof(PreparsedHeader),
                              sizeof(ClassFile),
                              sizeof(FieldInfo),
                              sizeof(MethodInfo),
                              sizeof(Code),
                              sizeof(Symbol)};
    return (uint64_t)symbol_hash_text((const char *)facts, sizeof facts) << 32 |
           symbol_hash_text(SHENVM_VERSION, strlen(SHENVM_VERSION));
}

const ClassFile **preparsed_entry(const PreparsedHeader *header, const Symbol *name) {
    for (uint32_t index = name->hash;; index++) {
        const ClassFile **entry = &header->files[index & header->file_mask];
        if (*entry == NULL || (*entry)->name == name) {
            return entry;
        }
    }
}

/* A redefinition writes to a ClassFile, so the pages are private ones. */
static const PreparsedHeader *map_file(int descriptor, const JImage *image) {
    struct stat status;
    PreparsedHeader header;
    if (fstat(descriptor, &status) != 0 || read(descriptor, &header, sizeof header) != sizeof header ||
        header.stamp != preparsed_stamp(image) || header.size != (uint64_t)status.st_size) {
        return NULL;
    }
    void *memory = mmap(PREPARSED_ADDRESS, header.size, PROT_READ | PROT_WRITE, MAP_PRIVATE, descriptor, 0);
    if (memory == PREPARSED_ADDRESS && symbol_start_with(header.symbols)) {
        return memory;
    }
    if (memory != MAP_FAILED) {
        munmap(memory, header.size);
    }
    return NULL;
}

void preparsed_open(const char *path, const JImage *image) {
    int descriptor = mapped == NULL ? open(path, O_RDONLY | O_CLOEXEC) : -1;
    if (descriptor >= 0) {
        mapped = map_file(descriptor, image);
        close(descriptor);
    }
}

const ClassFile *preparsed_find(const JImage *image, const Symbol *module, const Symbol *name) {
    const ClassFile *file = mapped != NULL ? *preparsed_entry(mapped, name) : NULL;
    if (file == NULL || mapped->image_modified == jimage_modified(image)) {
        return file;
    }
    /* The image has been changed, or only copied. */
    ByteSpan bytes = jimage_find_class(image, module->text, name->text);
    return bytes.length == file->length && memcmp(bytes.bytes, file->bytes, bytes.length) == 0 ? file : NULL;
}
