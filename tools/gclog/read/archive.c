/* libzip is loaded only for a zip file, so the tool runs on a machine without it. */
#include "tools/gclog/read/archive.h"

#include "tools/gclog/read/text.h"

#include <dlfcn.h>
#include <sys/stat.h>
#include <zip.h>

struct ArchiveEntry {
    zip_t *zip;
    zip_file_t *file;
    zip_stat_t status;
    const char *problem;
};

#define ZIP_CALLS(X) \
    X(open) X(discard) X(get_num_entries) X(get_name) X(stat) X(fopen) X(fread) X(fclose) X(get_error) X(error_code_zip)

static struct {
#define X(name) __typeof__(zip_##name) *name;
    ZIP_CALLS(X)
#undef X
} libzip;

static bool load_libzip(void) {
    void *library = libzip.open == NULL ? dlopen("libzip.so.4", RTLD_LAZY | RTLD_LOCAL) : NULL;
    if (library != NULL) {
#define X(name) libzip.name = dlsym(library, "zip_" #name);
        ZIP_CALLS(X)
#undef X
    }
    return libzip.open != NULL;
}

/* Touches only regular files: a pipe cannot be read twice. */
static zip_t *open_zip(const char *path) {
    struct stat status;
    FILE *file = stat(path, &status) == 0 && S_ISREG(status.st_mode) ? fopen(path, "rb") : NULL;
    if (file == NULL) {
        return NULL;
    }
    char magic[2];
    bool is_zip = fread(magic, sizeof(magic), 1, file) == 1 && memcmp(magic, "PK", sizeof(magic)) == 0;
    fclose(file);
    return is_zip && load_libzip() ? libzip.open(path, ZIP_RDONLY, NULL) : NULL;
}

bool archive_list(Arena *arena, const char *path, Paths *paths) {
    zip_t *zip = open_zip(path);
    if (zip == NULL) {
        return false;
    }
    for (zip_int64_t i = 0; i < libzip.get_num_entries(zip, 0); i++) {
        const char *name = libzip.get_name(zip, i, 0);
        if (name != NULL && !text_ends(text_of(name), "/")) {
            char *whole = memory_format("%s/%s", path, name);
            VECTOR_PUSH_IN(arena, paths, arena_copy(arena, whole, strlen(whole) + 1));
            free(whole);
        }
    }
    libzip.discard(zip);
    return true;
}

static ArchiveEntry *open_entry(zip_t *zip, const char *name) {
    ArchiveEntry *entry = memory_allocate(sizeof(ArchiveEntry));
    entry->zip = zip;
    entry->file = libzip.stat(zip, name, 0, &entry->status) == 0 ? libzip.fopen(zip, name, 0) : NULL;
    if (entry->file == NULL) {
        int error = libzip.error_code_zip(libzip.get_error(zip));
        entry->problem = error == ZIP_ER_NOENT      ? "the zip file has no such entry"
                         : error == ZIP_ER_NOPASSWD ? "it is encrypted; unzip it first"
                                                    : "it is damaged, or packed by an unknown method; unzip it first";
    }
    return entry;
}

ArchiveEntry *archive_open(const char *path) {
    for (const char *slash = path; (slash = strchr(slash, '/')) != NULL; slash++) {
        char *outer = text_copy((Text){path, slash});
        zip_t *zip = open_zip(outer);
        free(outer);
        if (zip != NULL) {
            return open_entry(zip, slash + 1);
        }
    }
    return NULL;
}

int archive_read(ArchiveEntry *entry, void *buffer, size_t size) {
    int count = entry->problem == NULL ? (int)libzip.fread(entry->file, buffer, size) : -1;
    if (count < 0 && entry->problem == NULL) {
        entry->problem = "the zip data is damaged";
    }
    return count;
}

const char *archive_problem(const ArchiveEntry *entry) {
    return entry->problem;
}

int64_t archive_modified(const ArchiveEntry *entry) {
    return entry->status.mtime;
}

void archive_close(ArchiveEntry *entry) {
    if (entry->file != NULL) {
        libzip.fclose(entry->file);
    }
    libzip.discard(entry->zip);
    free(entry);
}
