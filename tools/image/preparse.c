/* Makes the file that classfile/archive/preparsed.h describes: preparse MODULES < CLASS-NAMES > FILE. A line that
 * starts with no new class of the image is passed over, so the JDK's lib/classlist will do. */
#include "classfile/archive/preparsed.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { ROOM = 256 * MB, FILE_ENTRIES = 4096, LONGEST_LINE = 4096 };

/* It and the symbols draw on the pool, which is what gets written. */
static Arena arena = {.is_lasting = true};

/* The names that resolving a constant will ask for. */
static void look_up_names(ClassFile *file) {
    const Symbol **names = ARENA_NEW(&arena, const Symbol *, file->constant_count);
    for (uint32_t index = 1; index < file->constant_count; index++) {
        ConstantTag tag = constant_tag(file, index);
        uint32_t count = tag == CONSTANT_NAME_AND_TYPE ? 2 : tag == CONSTANT_CLASS;
        for (uint32_t which = 0; which < count; which++) {
            names[constant_operand(file, index, which)] = constant_utf8(file, constant_operand(file, index, which));
        }
    }
    file->known_names = names;
}

static const ClassFile *parse(const JImage *image, const char *name) {
    const char *slash = strrchr(name, '/');
    const char *module = slash != NULL ? jimage_package_module(image, name, (size_t)(slash - name)) : NULL;
    ByteSpan bytes = module != NULL ? jimage_find_class(image, module, name) : (ByteSpan){0};
    if (bytes.bytes == NULL) {
        return NULL;
    }
    ClassFileError error;
    ClassFile *file = class_file_parse(&arena, arena_copy(&arena, bytes.bytes, bytes.length), bytes.length,
                                       &(ClassFileOptions){.trusted = true, .newest_version = JAVA_25}, &error);
    if (file != NULL) {
        look_up_names(file);
    }
    return file;
}

static void fill(PreparsedHeader *header, const JImage *image) {
    header->files = ARENA_NEW(&arena, const ClassFile *, FILE_ENTRIES);
    header->file_mask = FILE_ENTRIES - 1;
    char line[LONGEST_LINE];
    for (uint32_t count = 0; count < FILE_ENTRIES / 2 && fgets(line, sizeof line, stdin) != NULL;) {
        line[strcspn(line, " \n")] = '\0';
        const Symbol *known = symbol_hold_existing(NULL, line);
        const ClassFile *file = known == NULL || *preparsed_entry(header, known) == NULL ? parse(image, line) : NULL;
        if (file != NULL) {
            *preparsed_entry(header, file->name) = file;
            count++;
        }
    }
    header->symbols = symbol_copy_table(&arena);
    header->stamp = preparsed_stamp(image);
    header->image_modified = jimage_modified(image);
    header->size = sizeof(PreparsedHeader) + arena_pool_used();
    GUARANTEE(header->size <= ROOM);
}

int main(int count, char **words) {
    char *error = NULL;
    static const JImage *image; /* never closed */
    image = count == 2 ? jimage_open(words[1], &error) : NULL;
    if (image == NULL) {
        fprintf(stderr, "%s\n", error != NULL ? error : "Usage: preparse MODULES < CLASS-NAMES > FILE");
        return 1;
    }
    PreparsedHeader *header =
        mmap(PREPARSED_ADDRESS, ROOM, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (header != PREPARSED_ADDRESS) {
        fputs("preparse: its address is not free, so the image will have no preparsed classes\n", stderr);
        return 0;
    }
    arena_open_pool(header + 1, ROOM - sizeof(PreparsedHeader));
    fill(header, image);
    if (fwrite(header, 1, header->size, stdout) != header->size || fflush(stdout) != 0) {
        perror("preparse");
        return 1;
    }
    return 0;
}
