/* The format of JDK 8 and older. A collection is a bracket that may span many lines and hold other brackets, and
 * other threads write into the middle of it. So scan.c follows the brackets and fills in a Collection, and
 * collection.c says what that would have been called in a unified log. */
#pragma once

#include "tools/gclog/read/event.h"

/* "2015-05-14T18:55:12.588+0200: 1.157: #2: ", each part of which is optional. */
typedef struct {
    int64_t date, uptime, gc_number;
} Stamp;

#define NO_STAMP ((Stamp){ABSENT, ABSENT, ABSENT})

typedef enum {
    FORM_PLAIN, /* "[GC": a young collection, unless what it holds shows otherwise */
    FORM_FULL,
    FORM_G1,
    FORM_INITIAL_MARK,
    FORM_REMARK,
    FORM_CLEANUP,
    FORM_NAMED_PAUSE, /* Shenandoah's, which have their unified names already */
    FORM_NAMED_CONCURRENT,
} Form;

/* What a collection may remark in parentheses at any point, and the same in a unified log. */
#define LEGACY_NOTES(X)                               \
    X("(young)", "")                                  \
    X("(mixed)", "(Mixed)")                           \
    X("(partial)", "(Mixed)")                         \
    X("(initial-mark)", "(Concurrent Start)")         \
    X("(to-space exhausted)", "(Evacuation Failure)") \
    X("(to-space overflow)", "(Evacuation Failure)")  \
    X("(promotion failed)", "(Promotion Failure)")    \
    X("(concurrent mode failure)", "(Concurrent Mode Failure)")

enum { LEGACY_TITLE_SIZE = 96, LEGACY_QUOTE_SIZE = 200, LEGACY_DEEPEST = 16 };

typedef struct {
    Form form;
    Stamp stamp;                   /* of its start */
    char title[LEGACY_TITLE_SIZE]; /* its cause in parentheses, behind the name if it has one */
    unsigned notes;                /* a bit for each of LEGACY_NOTES */
    Change changes[SPACE_HEAP + 1];
    bool is_occupancy; /* CMS's marking pauses give one size of the heap, not two */
    int64_t duration, nested_duration;
    uint64_t line_number;
    char quote[LEGACY_QUOTE_SIZE]; /* the line that opened it */
} Collection;

typedef enum {
    BRACKET_YOUNG = SPACE_YOUNG,
    BRACKET_OLD = SPACE_OLD,
    BRACKET_METASPACE = SPACE_METASPACE,
    BRACKET_COLLECTION = SPACE_HEAP,
    BRACKET_STEP,  /* a part of a collection */
    BRACKET_ASIDE, /* anything else. It ends with its line, as the "[B" of a class histogram must */
} Bracket;

/* How far a clue to the collector can be trusted. */
typedef enum { CLUE_NONE, CLUE_YOUNG_GENERATION, CLUE_OLD_GENERATION, CLUE_FLAG, CLUE_SURE } Clue;

typedef struct {
    EventSink sink;
    uint64_t line_number;
    Stamp latest; /* the last of each part that was seen */
    Stamp fresh;  /* the parts that stand right before the point being read */

    Bracket brackets[LEGACY_DEEPEST];
    int depth;
    Collection open[2]; /* CMS may collect the young generation inside its remark */
    int open_count;
    Collection held; /* G1 gives the sizes after the bracket has closed */
    bool is_holding;

    bool has_collected, has_uptime, uses_dates;
    bool stamps_ends;   /* Shenandoah does, in the versions that also log ", start]" */
    bool awaits_remark; /* without details, only the order tells CMS's two pauses apart */
    bool follows_reset, follows_rotation;
    int64_t cycle;
    const char *collector;
    Clue clue;
    char version[LEGACY_TITLE_SIZE];
} Legacy;

void legacy_begin(Legacy *legacy, EventSink sink);
void legacy_read(Legacy *legacy, Text line);
/* A collection that is still open was cut short with the log, and is dropped. */
void legacy_end(Legacy *legacy);

/* From scan.c to collection.c. */
bool legacy_read_header(Legacy *legacy, Text line);
void legacy_suspect(Legacy *legacy, const char *collector, Clue clue);
void legacy_report_collection(Legacy *legacy, const Collection *collection);
/* `wording` is "abortable-preclean" or "mark-end". */
void legacy_report_concurrent(Legacy *legacy, Text wording, int64_t duration);
/* For an event that is stamped as it ends. */
void legacy_report_now(Legacy *legacy, Event *event);
void legacy_report_space(Legacy *legacy, Space space, Change change);
void legacy_report_unread(Legacy *legacy, Text line);
