/* HotSpot's flags as one more flag table, made when it is first needed. They hold what they are given and do nothing.
 * The table is asked only about names that no other has, so a module gives one a meaning without a change here. */
#include "vm/library.h"
#include "vm/options/parser.h"

#include <ctype.h>
#include <pthread.h>
#include <string.h>

/* What is true of shenvm whatever an option says. Programs size objects and pick strategies by these. */
static const char facts[] =
    "+UseShenandoahGC -UseEpsilonGC -UseG1GC -UseParallelGC -UseSerialGC -UseZGC +UnlockDiagnosticVMOptions "
    "+UnlockExperimentalVMOptions -UseCompressedOops +UseCompressedClassPointers ObjectAlignmentInBytes=8 "
    "+CompactStrings -UseStringDeduplication -UseSharedSpaces -EnableJVMCI -UseJVMCICompiler "
    "-UseBiasedLocking -OmitStackTraceInFastThrow ";

/* Of other releases of HotSpot. Start scripts outlive releases. */
static const char retired[] =
    "AggressiveOpts AutoCreateSharedArchive ExitOnFullCodeCache GCLogFileSize MaxPermSize NumberOfGCLogFiles PermSize "
    "PrintAdaptiveSizePolicy PrintGCApplicationConcurrentTime PrintGCApplicationStoppedTime PrintGCCause "
    "PrintGCDateStamps PrintGCTimeStamps PrintHeapAtGC PrintPromotionFailure PrintReferenceGC "
    "PrintTenuringDistribution UseCMSInitiatingOccupancyOnly UseConcMarkSweepGC UseFastAccessorMethods "
    "UseGCLogFileRotation UseParNewGC UseParallelOldGC ";
static const char *const retired_families[] = {"CMS", "G1", "Tier0", "Tier2", "Tier3", "Tier4"};

typedef union {
    bool is_on;
    int64_t integer;
    size_t size;
    double real;
    const char *text;
} Value;

static VECTOR(Flag) table;
static size_t fact_count; /* they come first, and so hide HotSpot's defaults */

/* A few of HotSpot's whole numbers need the 64th bit. */
static FlagType type_of_whole_number(const char *text) {
    size_t size;
    return flag_parse_size(text, &size) && size > INT64_MAX ? FLAG_SIZE : FLAG_INT;
}

static void add_flag(char *word) {
    Flag flag = {.name = word, .type = FLAG_BOOL};
    char *text = strchr(word, '=');
    if (text != NULL) {
        *text++ = '\0';
        bool is_number = isdigit((unsigned char)text[*text == '-']);
        flag.type = !is_number ? FLAG_STRING : strchr(text, '.') != NULL ? FLAG_DOUBLE : type_of_whole_number(text);
    } else if (*word == '+' || *word == '-') {
        text = *flag.name++ == '+' ? "true" : "false";
    } else {
        return;
    }
    flag.value = memory_allocate(sizeof(Value));
    GUARANTEE(flag_store(&flag, text));
    VECTOR_PUSH(&table, flag);
}

/* The copy is never freed: names point into it. */
static void add_flags(const char *words) {
    for (char *rest = memory_format("%s", words); rest != NULL;) {
        add_flag(strsep(&rest, " "));
    }
}

static void make_table(void) {
    add_flags(facts);
    fact_count = table.count;
    for (const char *const *words = library_hotspot_flags; *words != NULL; words++) {
        add_flags(*words);
    }
    VECTOR_PUSH(&table, (Flag){0});
}

const Flag *hotspot_flags(void) {
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, make_table);
    return table.items;
}

const Flag *hotspot_flag_find(const char *name) {
    return flag_find((const Flag *[]){hotspot_flags(), NULL}, name);
}

char *hotspot_flag_set(const Flag *found, const char *text, bool *is_needless) {
    size_t index = (size_t)(found - table.items);
    Flag *flag = &table.items[index], before = *flag;
    Value *value = flag->value, value_before = *value;
    if (flag->type == FLAG_INT || flag->type == FLAG_SIZE) {
        flag->type = type_of_whole_number(text);
    }
    char *error = flag_set(flag, text);
    *is_needless = index < fact_count && value->integer == value_before.integer;
    if (error != NULL || index < fact_count) {
        *flag = before;
        *value = value_before;
    }
    return error;
}

static bool is_misspelling(const char *name) {
    Suggestion suggestion = {.word = name};
    for (const Flag *flag = hotspot_flags(); flag->name != NULL; flag++) {
        suggestion_consider(&suggestion, flag->name);
    }
    return suggestion.best != NULL && suggestion.distance <= 2;
}

bool hotspot_flag_is_retired(const char *name) {
    for (const char *const *words = library_hotspot_flags; *words != NULL; words++) {
        if (words_contain(*words, name)) {
            return isupper((unsigned char)*name); /* and so a bare name */
        }
    }
    for (size_t index = 0; index < COUNT_OF(retired_families); index++) {
        if (strncmp(name, retired_families[index], strlen(retired_families[index])) == 0) {
            return !is_misspelling(name);
        }
    }
    return words_contain(retired, name);
}
