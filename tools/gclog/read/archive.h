/* Zip files, seen as folders: "logs.zip/web/gc.log" is a path. */
#pragma once

#include "base/vector.h"

typedef VECTOR(char *) Paths;
typedef struct ArchiveEntry ArchiveEntry;

/* Adds the paths of the files in it. False, with nothing added, if it is no zip file that can be opened. */
bool archive_list(Arena *arena, const char *path, Paths *paths);

/* Null if the path does not lead into a zip file. */
ArchiveEntry *archive_open(const char *path);
/* As read(2). */
int archive_read(ArchiveEntry *entry, void *buffer, size_t size);
/* Why reading failed, or null. */
const char *archive_problem(const ArchiveEntry *entry);
/* In seconds since 1970. */
int64_t archive_modified(const ArchiveEntry *entry);
void archive_close(ArchiveEntry *entry);
