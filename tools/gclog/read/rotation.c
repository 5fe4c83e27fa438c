/* The numbered files of a set form a ring, and the file without a number is the newest.
 * JDK 8 numbers that one too, and adds ".current". */
#include "tools/gclog/read/rotation.h"

#include "tools/gclog/read/archive.h"
#include "tools/gclog/read/extent.h"
#include "tools/gclog/read/reader.h"

#include <glob.h>
#include <sys/stat.h>

#define CURRENT_FILE INT64_MAX
#define NOT_NAMED INT32_MAX

typedef struct {
    const char *path;
    int64_t number;
    int argument_index;
    int64_t modified;
    bool opens_run, has_events;
    int64_t first, last; /* of its lines: their times, or else their GC numbers, scaled to outweigh the slack */
} Member;

typedef VECTOR(Member) Members;

static const char *copy_text(Arena *arena, Text text) {
    return memcpy(arena_allocate(arena, text_size(text) + 1), text.start, text_size(text));
}

/* "gc.log.3.gz" is number 3 of "gc.log". */
static Text set_name_of(const char *path, int64_t *number) {
    Text name = text_of(path);
    name.end -= text_ends(name, ".gz") ? strlen(".gz") : 0;
    name.end -= text_ends(name, ".current") ? strlen(".current") : 0;
    const char *dot = memrchr(name.start, '.', text_size(name));
    Text suffix = {dot != NULL ? dot + 1 : name.end, name.end};
    if (text_take_integer(&suffix, 1, number) && text_size(suffix) == 0) {
        return (Text){name.start, dot};
    }
    *number = CURRENT_FILE;
    return name;
}

static bool is_member(const char *path, const char *set_name, int64_t *number) {
    return text_is(set_name_of(path, number), set_name);
}

typedef struct {
    Reader reader;
    Member *member;
    bool opening_is_enough;
} Survey;

static void note_event(void *context, const Event *event) {
    Survey *survey = context;
    Member *member = survey->member;
    member->opens_run |= event->opens_run && !member->has_events;
    member->has_events |= event_happened(event);
    if (event->decoration.time != ABSENT && (event->kind != EVENT_NONE || event->gc_number != ABSENT)) {
        member->last = event->decoration.time;
    } else if (event->gc_number != ABSENT) {
        member->last = MAX(member->last, event->gc_number * CLOCK_SLACK);
    }
    member->first = member->first == ABSENT ? member->last : member->first;
    survey->reader.must_stop = survey->opening_is_enough && (member->opens_run || member->has_events);
}

static EventSink begin_survey(void *context, UNUSED const char *service, UNUSED int number) {
    return (EventSink){note_event, context};
}

/* False for a pipe, which cannot be read twice. */
static bool find_modified(Member *member) {
    struct stat status;
    if (stat(member->path, &status) == 0) {
        member->modified = status.st_mtim.tv_sec * NANOS_PER_SECOND + status.st_mtim.tv_nsec;
        return S_ISREG(status.st_mode);
    }
    ArchiveEntry *entry = archive_open(member->path);
    if (entry != NULL) {
        member->modified = archive_modified(entry) * NANOS_PER_SECOND;
        archive_close(entry);
    }
    return entry != NULL;
}

static void survey(Member *member, bool opening_is_enough) {
    member->first = member->last = ABSENT;
    if (!find_modified(member)) {
        member->opens_run = true;
        return;
    }
    Survey state = {{.runs = {begin_survey, &state}}, member, opening_is_enough};
    reader_read(&state.reader, member->path);
    reader_close(&state.reader);
}

static void add_unnamed_members(Arena *arena, const char *set_name, Members *members) {
    char *pattern = arena_allocate(arena, 2 * strlen(set_name) + sizeof(".*"));
    char *out = pattern;
    for (const char *at = set_name; *at != '\0'; *out++ = *at++) {
        if (strchr("*?[\\", *at) != NULL) {
            *out++ = '\\';
        }
    }
    memcpy(out, ".*", sizeof(".*"));
    glob_t found = {0};
    glob(pattern, 0, NULL, &found);
    for (size_t i = 0; i < found.gl_pathc; i++) {
        Member member = {.path = copy_text(arena, text_of(found.gl_pathv[i])), .argument_index = NOT_NAMED};
        if (is_member(member.path, set_name, &member.number) && member.number != CURRENT_FILE) {
            VECTOR_PUSH_IN(arena, members, member);
        }
    }
    globfree(&found);
}

static bool follows_on(const Member *earlier, const Member *later) {
    if (later->opens_run) {
        return !earlier->opens_run && !earlier->has_events;
    }
    if (later->first == ABSENT || earlier->last == ABSENT) {
        return true;
    }
    return later->first >= earlier->first && later->first + CLOCK_SLACK >= earlier->last &&
           earlier->number != later->number;
}

/* The ring starts at a break. Times of modification only choose among several, because copying loses them. */
static uint32_t find_oldest(const Member *ring, uint32_t count) {
    uint32_t oldest = count;
    const Member *previous = NULL;
    for (uint32_t step = 0; step < 2 * count; step++) {
        const Member *member = &ring[step % count];
        if (member->first == ABSENT && !member->opens_run) {
            continue;
        }
        if (step >= count && previous != NULL && !follows_on(previous, member) &&
            (oldest == count || member->modified < ring[oldest].modified)) {
            oldest = step % count;
        }
        previous = member;
    }
    return oldest == count ? 0 : oldest;
}

static void split_into_runs(Arena *arena, const char *set_name, const Members *members, Runs *runs) {
    uint32_t ring_size = 0;
    while (ring_size < members->count && members->items[ring_size].number != CURRENT_FILE) {
        ring_size++;
    }
    uint32_t oldest = find_oldest(members->items, ring_size);
    const Member *previous = NULL;
    for (uint32_t i = 0; i < members->count; i++) {
        const Member *member = &members->items[i < ring_size ? (oldest + i) % ring_size : i];
        if (previous == NULL || !follows_on(previous, member)) {
            VECTOR_PUSH_IN(arena, runs, (Run){.name = member->path, .argument_index = NOT_NAMED});
            previous = member;
        }
        Run *run = &VECTOR_LAST(runs);
        VECTOR_PUSH_IN(arena, &run->paths, member->path);
        run->name = run->paths.count > 1 ? set_name : run->name;
        run->argument_index = MIN(run->argument_index, member->argument_index);
        previous = member->first != ABSENT ? member : previous;
    }
}

static int compare_numbers(const void *left, const void *right) {
    const Member *a = left;
    const Member *b = right;
    return (a->number > b->number) - (a->number < b->number);
}

static int compare_arguments(const void *left, const void *right) {
    return ((const Run *)left)->argument_index - ((const Run *)right)->argument_index;
}

static void add_runs_of_set(Arena *arena, const char *set_name, Members *members, Runs *runs) {
    if (members->count == 1 && members->items[0].number == CURRENT_FILE && strcmp(set_name, "-") != 0) {
        survey(&members->items[0], true);
        if (!members->items[0].opens_run) {
            add_unnamed_members(arena, set_name, members);
        }
    }
    if (members->count > 1) {
        qsort(members->items, members->count, sizeof(Member), compare_numbers);
        VECTOR_EACH (member, members) {
            survey(member, false);
        }
    }
    split_into_runs(arena, set_name, members, runs);
}

Runs rotation_find_runs(Arena *arena, char *const *paths, int count) {
    Runs runs = {0};
    bool *is_taken = ARENA_NEW(arena, bool, count);
    for (int first = 0; first < count; first++) {
        int64_t number = 0;
        const char *set_name = copy_text(arena, set_name_of(paths[first], &number));
        Members members = {0};
        for (int i = first; i < count; i++) {
            if (!is_taken[i] && is_member(paths[i], set_name, &number)) {
                VECTOR_PUSH_IN(arena, &members, (Member){.path = paths[i], .number = number, .argument_index = i});
                is_taken[i] = true;
            }
        }
        add_runs_of_set(arena, set_name, &members, &runs);
    }
    if (runs.count > 0) {
        qsort(runs.items, runs.count, sizeof(Run), compare_arguments);
    }
    while (runs.count > 0 && VECTOR_LAST(&runs).argument_index == NOT_NAMED) {
        runs.count--;
    }
    return runs;
}
