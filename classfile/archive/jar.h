/* Reads the jars that the VM and the launcher need themselves: manifests and the boot class path. Thread-safe.
 * Every `char **error` receives a message to free, which names the jar, or null if nothing went wrong. */
#pragma once

#include "base/base.h"

#define JAR_MAX_ENTRY_SIZE (256 * MB)

typedef struct Jar Jar;

/* False if libzip is missing, so that no jar can be opened. */
bool jar_has_reader(void);
Jar *jar_open(const char *path, char **error);
void jar_close(Jar *jar);

/* An entry's bytes with a zero byte after them; free() them. Null without an error if there is no such entry.
 * Of several entries with one name, the last counts. */
uint8_t *jar_read(Jar *jar, const char *name, size_t *length, char **error);
/* The same for META-INF/MANIFEST.MF. */
char *jar_read_manifest(Jar *jar, char **error);

size_t jar_entry_count(Jar *jar);
/* Valid until the jar is closed. Null if the name cannot be read. */
const char *jar_entry_name(Jar *jar, size_t position);

/* The value of an attribute of the manifest's main section, with wrapped lines joined; free() it. Null if absent. */
char *manifest_attribute(const char *manifest, const char *name);
