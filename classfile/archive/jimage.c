/* The jimage format: a header, a perfect hash table of resource names, their locations, strings, and the contents.
 * Invariant: every offset from the file is checked before use, so a damaged image lacks resources but cannot crash. */
#include "classfile/archive/jimage.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define JIMAGE_MAGIC 0xCAFEDADA
enum { JIMAGE_VERSION = 0x00010000, HASH_MULTIPLIER = 0x01000193 };

/* In the byte order of the machine. */
typedef struct {
    uint32_t magic, version, flags, resource_count, table_length, locations_size, strings_size;
} Header;

struct JImage {
    const Header *header;
    size_t size;
    int64_t modified;
    const int32_t *redirects;
    const uint32_t *location_offsets;
    const uint8_t *locations;
    const char *strings;
    const uint8_t *contents;
};

typedef enum { END, MODULE, PARENT, BASE, EXTENSION, OFFSET, COMPRESSED_SIZE, SIZE, LOCATION_PART_COUNT } LocationPart;

typedef struct {
    uint64_t parts[LOCATION_PART_COUNT];
} Location;

/* Each part is a byte that holds its kind and length, and then a big-endian number. Absent parts are zero. */
static Location read_location(const JImage *image, uint32_t position) {
    Location location = {0};
    size_t end = image->header->locations_size;
    for (size_t next = image->location_offsets[position]; next < end;) {
        uint32_t kind = image->locations[next] >> 3;
        uint32_t length = (image->locations[next++] & 7) + 1;
        if (kind == END || kind >= LOCATION_PART_COUNT || length > end - next) {
            break;
        }
        for (location.parts[kind] = 0; length > 0; length--) {
            location.parts[kind] = location.parts[kind] << 8 | image->locations[next++];
        }
    }
    return location;
}

static const char *string_at(const JImage *image, uint64_t offset) {
    return offset < image->header->strings_size ? image->strings + offset : "";
}

size_t jimage_size(const JImage *image) {
    return image->size;
}

int64_t jimage_modified(const JImage *image) {
    return image->modified;
}

uint32_t jimage_entry_count(const JImage *image) {
    return image->header->table_length;
}

JImageEntry jimage_entry_at(const JImage *image, uint32_t position) {
    Location location = read_location(image, position);
    const uint64_t *parts = location.parts;
    JImageEntry entry = {string_at(image, parts[MODULE]),
                         string_at(image, parts[PARENT]),
                         string_at(image, parts[BASE]),
                         string_at(image, parts[EXTENSION]),
                         {0}};
    size_t room = (size_t)((const uint8_t *)image->header + image->size - image->contents);
    if (parts[COMPRESSED_SIZE] == 0 && parts[OFFSET] <= room && parts[SIZE] <= MIN(room - parts[OFFSET], UINT32_MAX)) {
        entry.contents = (ByteSpan){image->contents + parts[OFFSET], (uint32_t)parts[SIZE]};
    }
    return entry;
}

static uint32_t hash_name(const char *name, uint32_t hash) {
    for (; *name != '\0'; name++) {
        hash = hash * HASH_MULTIPLIER ^ (uint8_t)*name;
    }
    return hash & INT32_MAX;
}

/* Consumes the three texts from `*name`, unless the part is absent. */
static bool match_part(const char **name, const char *before, const char *part, const char *after) {
    const char *texts[] = {before, part, after};
    for (size_t i = 0; *part != '\0' && i < COUNT_OF(texts); i++) {
        size_t length = strlen(texts[i]);
        if (strncmp(*name, texts[i], length) != 0) {
            return false;
        }
        *name += length;
    }
    return true;
}

/* Returns the position of the only entry that can have the name, or the table's length. */
static uint32_t position_for(const JImage *image, const char *name) {
    uint32_t length = image->header->table_length;
    int32_t redirect = image->redirects[hash_name(name, HASH_MULTIPLIER) % length];
    /* A negative one is a position, and a positive one the seed for a second hash. */
    return redirect < 0 ? MIN(~(uint32_t)redirect, length) : redirect > 0 ? hash_name(name, redirect) % length : length;
}

/* Frees `name`. */
static ByteSpan find(const JImage *image, char *name) {
    ByteSpan contents = {0};
    uint32_t position = position_for(image, name);
    if (position < image->header->table_length) {
        JImageEntry entry = jimage_entry_at(image, position);
        const char *rest = name;
        if (match_part(&rest, "/", entry.module, "/") && match_part(&rest, "", entry.parent, "/") &&
            match_part(&rest, "", entry.base, "") && match_part(&rest, ".", entry.extension, "") && *rest == '\0') {
            contents = entry.contents;
        }
    }
    free(name);
    return contents;
}

static char *resource_name(const char *module, const char *path, size_t path_length, const char *suffix) {
    char *name = memory_allocate(strlen(module) + path_length + strlen(suffix) + sizeof("//"));
    stpcpy(mempcpy(stpcpy(stpcpy(stpcpy(name, "/"), module), "/"), path, path_length), suffix);
    return name;
}

ByteSpan jimage_find(const JImage *image, const char *module, const char *path) {
    return find(image, resource_name(module, path, strlen(path), ""));
}

ByteSpan jimage_find_class(const JImage *image, const char *module, const char *class_name) {
    return find(image, resource_name(module, class_name, strlen(class_name), ".class"));
}

const char *jimage_package_module(const JImage *image, const char *package, size_t length) {
    char *name = resource_name("packages", package, length, "");
    for (char *next = name + strlen("/packages/"); *next != '\0'; next++) {
        *next = *next == '/' ? '.' : *next;
    }
    /* Every module with that folder is listed, also those where it holds only other folders. */
    struct {
        uint32_t is_empty, name;
    } module;
    ByteSpan modules = find(image, name);
    for (size_t offset = 0; offset + sizeof(module) <= modules.length; offset += sizeof(module)) {
        memcpy(&module, modules.bytes + offset, sizeof(module));
        if (module.is_empty == 0) {
            return string_at(image, module.name);
        }
    }
    return NULL;
}

/* Returns what is wrong, or null. */
static const char *locate_tables(JImage *image) {
    const Header *header = image->header;
    if (header->magic != JIMAGE_MAGIC || header->version != JIMAGE_VERSION) {
        return "it is not a jimage of version 1.0";
    }
    size_t index_size =
        sizeof(Header) + (size_t)header->table_length * 8 + header->locations_size + header->strings_size;
    if (index_size > image->size || header->table_length == 0 || header->strings_size == 0) {
        return "it is truncated";
    }
    image->redirects = (const int32_t *)(header + 1);
    image->location_offsets = (const uint32_t *)(image->redirects + header->table_length);
    image->locations = (const uint8_t *)(image->location_offsets + header->table_length);
    image->strings = (const char *)image->locations + header->locations_size;
    image->contents = (const uint8_t *)header + index_size;
    if (image->strings[header->strings_size - 1] != '\0') {
        return "its table of strings is damaged";
    }
    uint32_t object = position_for(image, "/java.base/java/lang/Object.class");
    if (object < header->table_length && read_location(image, object).parts[COMPRESSED_SIZE] != 0) {
        return "it is compressed; run jlink without --compress";
    }
    return NULL;
}

static const char *map_file(JImage *image, int descriptor) {
    struct stat status;
    if (descriptor < 0 || fstat(descriptor, &status) != 0) {
        return strerror(errno);
    }
    if ((size_t)status.st_size < sizeof(Header)) {
        return "it is truncated";
    }
    void *mapping = mmap(NULL, status.st_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
    if (mapping == MAP_FAILED) {
        return strerror(errno);
    }
    image->header = mapping;
    image->size = status.st_size;
    image->modified = status.st_mtime;
    return locate_tables(image);
}

JImage *jimage_open(const char *path, char **error) {
    JImage *image = memory_allocate(sizeof(JImage));
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    const char *fault = map_file(image, descriptor);
    if (descriptor >= 0) {
        close(descriptor);
    }
    if (fault != NULL) {
        *error = memory_format("Cannot read the runtime image %s: %s", path, fault);
        jimage_close(image);
        return NULL;
    }
    return image;
}

void jimage_close(JImage *image) {
    if (image->header != NULL) {
        munmap((void *)image->header, image->size);
    }
    free(image);
}
