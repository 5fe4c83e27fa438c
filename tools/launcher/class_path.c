/* Class paths that the library cannot work out itself: those with wildcards, and that of a class file named directly.
 */
#include "classfile/class_file.h"
#include "tools/launcher/launcher.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

static int is_jar(const struct dirent *entry) {
    const char *suffix = strrchr(entry->d_name, '.');
    return suffix != NULL && (strcmp(suffix, ".jar") == 0 || strcmp(suffix, ".JAR") == 0) &&
           strchr(entry->d_name, ':') == NULL;
}

/* Jars come in order of name, so that a class that two of them hold comes from the same one on every machine. */
static void print_entry(FILE *stream, const char *entry) {
    int folder_length = (int)strlen(entry) - 1;
    bool is_wildcard = strcmp(entry, "*") == 0 || (folder_length > 0 && strcmp(entry + folder_length - 1, "/*") == 0);
    struct dirent **jars = NULL;
    int count = 0;
    if (is_wildcard && access(entry, F_OK) != 0) {
        char *folder = memory_format("%.*s.", folder_length, entry);
        count = scandir(folder, &jars, is_jar, alphasort);
        free(folder);
    }
    if (count <= 0) {
        fputs(entry, stream);
    }
    for (int index = 0; index < count; index++) {
        fprintf(stream, "%s%.*s%s", index > 0 ? ":" : "", folder_length, entry, jars[index]->d_name);
        free(jars[index]);
    }
    free(jars);
}

char *class_path_expand(const char *class_path) {
    char *expanded;
    size_t length;
    FILE *stream = open_memstream(&expanded, &length);
    char *copy = memory_format("%s", class_path);
    for (char *rest = copy; rest != NULL;) {
        print_entry(stream, strsep(&rest, ":"));
        fputs(rest != NULL ? ":" : "", stream);
    }
    free(copy);
    fclose(stream);
    return expanded;
}

static char *read_class_name(const char *path) {
    struct stat status;
    int file = open(path, O_RDONLY | O_NONBLOCK);
    if (file < 0 || fstat(file, &status) != 0) {
        launcher_fail("Could not open class file %s: %s", path, strerror(errno));
    }
    if (!S_ISREG(status.st_mode)) {
        launcher_fail("Could not open class file %s: it is not a regular file", path);
    }
    size_t size = status.st_size;
    const uint8_t *bytes = mmap(NULL, MAX(size, 1), PROT_READ, MAP_PRIVATE, file, 0);
    if (bytes == MAP_FAILED) {
        launcher_fail("Could not read class file %s: %s", path, strerror(errno));
    }
    Arena arena = {0};
    ClassFileError error;
    ClassFileOptions options = {.enable_preview = true, .newest_version = RELEASE_CLASS_FILE_VERSION};
    ClassFile *class = class_file_parse(&arena, bytes, size, &options, &error);
    if (class == NULL) {
        launcher_fail("Could not load %s\n\tjava.lang.%s: %s", path, strrchr(error.exception, '/') + 1, error.message);
    }
    char *name = memory_format("%s", class->name->text);
    arena_free(&arena);
    munmap((void *)bytes, size);
    close(file);
    return name;
}

/* Null unless `path` ends in the folders and file that `name` calls for. */
static char *root_of(const char *path, const char *name) {
    char *tail = memory_format("%s.class", name);
    ptrdiff_t length = (ptrdiff_t)strlen(path) - (ptrdiff_t)strlen(tail);
    bool matches = length >= 0 && strcmp(path + length, tail) == 0 && (length == 0 || path[length - 1] == '/');
    free(tail);
    if (!matches) {
        return NULL;
    }
    return length == 0 ? memory_format(".") : memory_format("%.*s", (int)MAX(length - 1, 1), path);
}

ClassLocation class_path_locate(const char *path) {
    char *name = read_class_name(path);
    char *root = root_of(path, name);
    char *real_path = root == NULL ? realpath(path, NULL) : NULL;
    if (real_path != NULL) {
        root = root_of(real_path, name);
        free(real_path);
    }
    if (root == NULL) {
        launcher_fail("%s holds the class %s, so its path must end in %s.class. 'javac -d <folder>' puts it there.",
                      path, name, name);
    }
    if (strchr(root, ':') != NULL) {
        launcher_fail("The folder %s cannot be on a class path, as its name has a colon", root);
    }
    for (char *slash = name; (slash = strchr(slash, '/')) != NULL;) {
        *slash = '.';
    }
    return (ClassLocation){root, name};
}
