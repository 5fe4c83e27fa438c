/* Jars, through libzip. The library is loaded on first use, because it brings crypto libraries that most runs never
 * need. */
#include "classfile/archive/jar.h"

#include "base/hash_map.h"
#include "base/lock.h"
#include "base/os_memory.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <pthread.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>
#include <zip.h>

/* With its version, which also tells it from the class library's own libzip.so. */
#define LIBZIP "libzip.so.4"

#define LIBZIP_FUNCTIONS(X) \
    X(source_file_create)   \
    X(source_free)          \
    X(open_from_source)     \
    X(discard)              \
    X(name_locate)          \
    X(stat_index)           \
    X(fopen_index)          \
    X(fread)                \
    X(fclose) X(get_num_entries) X(get_name) X(strerror) X(file_strerror) X(error_init) X(error_strerror) X(error_fini)

static struct {
#define X(name) __typeof__(zip_##name) *name;
    LIBZIP_FUNCTIONS(X)
#undef X
    char *fault;
} libzip;

struct Jar {
    pthread_mutex_t lock; /* a zip_t serves one thread at a time */
    zip_t *archive;
    char *path;
    HashMap last_duplicates; /* from the position of a name's first entry to that of its last, each plus one */
};

static void *look_up(void *library, const char *name) {
    void *function = library == NULL ? NULL : dlsym(library, name);
    if (function == NULL && libzip.fault == NULL) {
        libzip.fault = memory_format("%s", dlerror());
    }
    return function;
}

static void load_libzip(void) {
    void *library = os_load_private_library(LIBZIP);
#define X(name) libzip.name = look_up(library, "zip_" #name);
    LIBZIP_FUNCTIONS(X)
#undef X
}

/* ---- Jars behind a shell stub ----
 * Their offsets count from the start of the archive, not of the file, and libzip does not allow for that. The records
 * at the end say where the directory should be, and its real place is just before them; the difference is the stub. */

enum { END_SIZE = 22, END_DIRECTORY = 12, ZIP64_END_SIZE = 56, ZIP64_END_DIRECTORY = 40, ZIP64_LOCATOR_SIZE = 20 };

static uint64_t read_little_endian(const uint8_t *bytes, size_t size) {
    uint64_t value = 0;
    while (size-- > 0) {
        value = value << 8 | bytes[size];
    }
    return value;
}

/* `tail` holds the last `length` bytes of the file, which begin at `tail_offset`. */
static uint64_t find_stub_length(const uint8_t *tail, size_t length, uint64_t tail_offset) {
    for (size_t end = length < END_SIZE ? 0 : length - END_SIZE + 1; end-- > 0;) {
        if (memcmp(tail + end, "PK\5\6", 4) != 0 ||
            end + END_SIZE + read_little_endian(tail + end + END_SIZE - 2, 2) > length) {
            continue;
        }
        size_t zip64_records = ZIP64_END_SIZE + ZIP64_LOCATOR_SIZE;
        bool is_zip64 = end >= zip64_records && memcmp(tail + end - zip64_records, "PK\6\6", 4) == 0;
        size_t record = is_zip64 ? end - zip64_records : end;
        size_t width = is_zip64 ? 8 : 4;
        const uint8_t *size_and_offset = tail + record + (is_zip64 ? ZIP64_END_DIRECTORY : END_DIRECTORY);
        uint64_t claimed =
            read_little_endian(size_and_offset, width) + read_little_endian(size_and_offset + width, width);
        return claimed <= tail_offset + record ? tail_offset + record - claimed : 0;
    }
    return 0;
}

/* 0 also if the file cannot be read, which libzip then reports. */
static uint64_t stub_length(const char *path) {
    int descriptor = open(path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0) {
        return 0;
    }
    uint64_t stub = 0;
    struct stat status;
    if (fstat(descriptor, &status) == 0) {
        size_t length =
            MIN((size_t)status.st_size, (size_t)ZIP64_END_SIZE + ZIP64_LOCATOR_SIZE + END_SIZE + UINT16_MAX);
        off_t offset = status.st_size - (off_t)length;
        uint8_t *tail = memory_allocate(length + 1);
        if (pread(descriptor, tail, length, offset) == (ssize_t)length) {
            stub = find_stub_length(tail, length, offset);
        }
        free(tail);
    }
    close(descriptor);
    return stub;
}

/* libzip finds the first entry of a name, and java.util.zip the last. */
static void find_duplicates(Jar *jar) {
    zip_int64_t count = libzip.get_num_entries(jar->archive, 0);
    for (zip_int64_t position = 0; position < count; position++) {
        const char *name = libzip.get_name(jar->archive, position, 0);
        zip_int64_t first = name == NULL ? -1 : libzip.name_locate(jar->archive, name, 0);
        if (first >= 0 && first != position) {
            hash_map_put(&jar->last_duplicates, (void *)(first + 1), (void *)(position + 1));
        }
    }
}

static zip_int64_t last_duplicate(Jar *jar, zip_int64_t first) {
    void *last = hash_map_get(&jar->last_duplicates, (void *)(first + 1));
    return last != NULL ? (zip_int64_t)last - 1 : first;
}

bool jar_has_reader(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, load_libzip);
    return libzip.fault == NULL;
}

Jar *jar_open(const char *path, char **error) {
    *error = NULL;
    if (!jar_has_reader()) {
        *error = memory_format("Cannot read %s without " LIBZIP ": %s", path, libzip.fault);
        return NULL;
    }
    zip_error_t fault;
    libzip.error_init(&fault);
    zip_source_t *source = libzip.source_file_create(path, stub_length(path), -1, &fault);
    zip_t *archive = source == NULL ? NULL : libzip.open_from_source(source, ZIP_RDONLY, &fault);
    Jar *jar = NULL;
    if (archive == NULL) {
        *error = memory_format("Invalid or corrupt jarfile %s: %s", path, libzip.error_strerror(&fault));
        libzip.source_free(source);
    } else {
        jar = memory_allocate(sizeof(Jar));
        *jar = (Jar){PTHREAD_MUTEX_INITIALIZER, archive, memory_format("%s", path), {0}};
        find_duplicates(jar);
    }
    libzip.error_fini(&fault);
    return jar;
}

void jar_close(Jar *jar) {
    libzip.discard(jar->archive);
    hash_map_free(&jar->last_duplicates);
    free(jar->path);
    free(jar);
}

static char *entry_error(const Jar *jar, const char *name, const char *fault) {
    return memory_format("Cannot read %s in %s: %s", name, jar->path, fault);
}

static uint8_t *read_entry(Jar *jar, zip_uint64_t position, const char *name, size_t *length, char **error) {
    zip_stat_t status;
    zip_file_t *entry = libzip.stat_index(jar->archive, position, 0, &status) != 0
                            ? NULL
                            : libzip.fopen_index(jar->archive, position, 0);
    if (entry == NULL) {
        *error = entry_error(jar, name, libzip.strerror(jar->archive));
        return NULL;
    }
    uint8_t *bytes = NULL;
    if (status.size > JAR_MAX_ENTRY_SIZE) {
        *error =
            memory_format("Cannot read %s in %s: it is larger than %zu MB", name, jar->path, JAR_MAX_ENTRY_SIZE / MB);
    } else {
        /* libzip compares the checksum only when it is asked for more than there is. */
        bytes = memory_allocate(status.size + 1);
        zip_int64_t count = libzip.fread(entry, bytes, status.size);
        zip_int64_t excess = count < 0 ? -1 : libzip.fread(entry, bytes + status.size, 1);
        if (excess != 0 || (zip_uint64_t)count != status.size) {
            *error =
                entry_error(jar, name, excess < 0 ? libzip.file_strerror(entry) : "its size is not the recorded one");
            free(bytes);
            bytes = NULL;
        }
        *length = status.size;
    }
    libzip.fclose(entry);
    return bytes;
}

static uint8_t *read_named(Jar *jar, const char *name, zip_flags_t flags, size_t *length, char **error) {
    *error = NULL;
    lock_take(&jar->lock, LOCK_JAR);
    zip_int64_t position = libzip.name_locate(jar->archive, name, flags);
    uint8_t *bytes = position < 0 ? NULL : read_entry(jar, last_duplicate(jar, position), name, length, error);
    pthread_mutex_unlock(&jar->lock);
    return bytes;
}

uint8_t *jar_read(Jar *jar, const char *name, size_t *length, char **error) {
    return read_named(jar, name, 0, length, error);
}

char *jar_read_manifest(Jar *jar, char **error) {
    size_t length;
    return (char *)read_named(jar, "META-INF/MANIFEST.MF", ZIP_FL_NOCASE, &length, error);
}

size_t jar_entry_count(Jar *jar) {
    return (size_t)libzip.get_num_entries(jar->archive, 0);
}

const char *jar_entry_name(Jar *jar, size_t position) {
    lock_take(&jar->lock, LOCK_JAR);
    const char *name = libzip.get_name(jar->archive, position, ZIP_FL_ENC_RAW);
    pthread_mutex_unlock(&jar->lock);
    return name;
}

/* ---- Manifests. A line ends with CR, LF or both, and one that starts with a space continues the line before. ---- */

/* Copies one logical line into `out`, and returns the start of the next. */
static const char *join_line(const char *text, char *out) {
    for (;; text++) {
        size_t length = strcspn(text, "\r\n");
        out = mempcpy(out, text, length);
        text += length;
        text += *text == '\r';
        text += *text == '\n';
        if (*text != ' ') {
            *out = '\0';
            return text;
        }
    }
}

char *manifest_attribute(const char *manifest, const char *name) {
    char *line = memory_allocate(strlen(manifest) + 1);
    char *value = NULL;
    size_t length = strlen(name);
    /* An empty line ends the main section. The last of several values counts, as in java.util.jar. */
    while (*manifest != '\0' && *manifest != '\r' && *manifest != '\n') {
        manifest = join_line(manifest, line);
        if (strncasecmp(line, name, length) == 0 && strncmp(line + length, ": ", 2) == 0) {
            free(value);
            value = memory_format("%s", line + length + 2);
        }
    }
    free(line);
    return value;
}
