/* Reads -Xlog[:[selections][:[output][:[decorators][:output-options]]]].
 * Invariant: log_levels is the most detailed level that any output has for each tag set. */
#include "base/flag.h"
#include "base/log/output.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

/* The tags that OpenJDK 17 or 25 accepts. A command line for them keeps working, though most select nothing here. */
static const char foreign_tags[] =
    "add,age,alloc,annotation,aot,arguments,array,attach,barrier,biasedlocking,blocks,bot,breakpoint,bytecode,"
    "cause,cds,census,class,classhisto,cleanup,codecache,compaction,compilation,condy,constantpool,constraints,"
    "container,continuations,coops,cpu,cset,data,datacreation,dcmd,decoder,defaultmethods,deoptimization,"
    "dependencies,director,dump,dynamic,ergo,event,exceptions,exit,fastlock,finalizer,fingerprint,free,freelist,"
    "gc,handshake,hashtables,heap,heapdump,humongous,ihop,iklass,indy,init,inlinecache,inlining,install,"
    "interpreter,itables,jfr,jit,jmethod,jni,jvmci,jvmti,lambda,library,link,liveness,load,loader,logging,"
    "malloc,map,mark,marking,membername,memops,metadata,metaspace,methodcomparator,methodhandles,methodtrace,mirror,"
    "mmu,module,monitorinflation,monitormismatch,monitortable,native,nestmates,nmethod,nmt,normalize,numa,"
    "objecttagging,obsolete,oldobject,oom,oopmap,oops,oopstorage,os,owner,page,pagesize,parser,patch,path,perf,"
    "periodic,phases,plab,placeholders,preempt,preorder,preview,promotion,protectiondomain,ptrqueue,purge,record,"
    "redefine,ref,refine,region,reloc,remset,resolve,safepoint,sampling,scavenge,sealed,setting,smr,stackbarrier,"
    "stackmap,stacktrace,stackwalk,start,startup,startuptime,state,stats,streaming,stringdedup,stringtable,stubs,"
    "subclass,survivor,suspend,sweep,symboltable,system,table,task,thread,throttle,time,timer,tlab,tracking,"
    "training,trimnative,unload,unmap,unshareable,update,valuebasedclasses,verification,verify,vmmutex,vmoperation,"
    "vmthread,vtables,vtablestubs,workgang";

static const struct {
    const char *word, *abbreviation;
} decorator_names[LOG_DECORATOR_COUNT] = {
#define X(name, word, abbreviation) {word, abbreviation},
    LOG_DECORATORS(X)
#undef X
};

enum { LEVEL_UNCHANGED = 0xff, MAX_ARCHIVES = 1000 };

static bool list_contains(const char *list, const char *word) {
    for (size_t size; *list != '\0'; list += size + (list[size] == ',')) {
        size = strcspn(list, ",");
        if (strlen(word) == size && strncasecmp(list, word, size) == 0) {
            return true;
        }
    }
    return false;
}

static int list_length(const char *list) {
    int length = 1;
    for (; *list != '\0'; list++) {
        length += *list == ',';
    }
    return length;
}

/* Counts, for each tag set, how many of the tags in "gc+heap" it has. */
static char *match_tags(char *tags, int matches[LOG_TAG_SET_COUNT], int *tag_count) {
    for (char *tag; (tag = strsep(&tags, "+")) != NULL; ++*tag_count) {
        bool is_known = list_contains(foreign_tags, tag);
        for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
            if (list_contains(log_tag_set_names[set], tag)) {
                matches[set]++;
                is_known = true;
            }
        }
        if (!is_known) {
            return memory_format("Invalid tag '%s' in log selection.", tag);
        }
    }
    return NULL;
}

/* tag[+tag...][*][=level] */
static char *read_selection(char *selection, uint8_t levels[LOG_TAG_SET_COUNT]) {
    char *tags = strsep(&selection, "=");
    const char *level_name = selection != NULL ? selection : "info";
    LogLevel level = LOG_OFF;
    while (strcasecmp(level_name, log_level_names[level]) != 0) {
        if (level++ == LOG_TRACE) {
            return memory_format("Invalid level '%s' in log selection.", level_name);
        }
    }
    size_t size = strlen(tags);
    bool is_wildcard = size > 0 && tags[size - 1] == '*';
    tags[size - is_wildcard] = '\0';
    bool is_all = strcasecmp(tags, "all") == 0;

    int matches[LOG_TAG_SET_COUNT] = {0};
    int tag_count = 0;
    char *error = is_all ? NULL : match_tags(tags, matches, &tag_count);
    for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
        if (is_all ||
            (matches[set] == tag_count && (is_wildcard || tag_count == list_length(log_tag_set_names[set])))) {
            levels[set] = level;
        }
    }
    return error;
}

static char *read_selections(char *selections, uint8_t levels[LOG_TAG_SET_COUNT]) {
    memset(levels, *selections == '\0' ? LOG_INFO : LEVEL_UNCHANGED, LOG_TAG_SET_COUNT);
    char *error = NULL;
    for (char *rest = *selections == '\0' ? NULL : selections; rest != NULL && error == NULL;) {
        error = read_selection(strsep(&rest, ","), levels);
    }
    return error;
}

static char *read_decorators(char *names, uint32_t *decorators) {
    *decorators = *names == '\0' ? LOG_DEFAULT_DECORATORS : 0;
    if (*names == '\0' || strcasecmp(names, "none") == 0) {
        return NULL;
    }
    for (char *name; (name = strsep(&names, ",")) != NULL;) {
        LogDecorator decorator = 0;
        while (strcasecmp(name, decorator_names[decorator].word) != 0 &&
               strcasecmp(name, decorator_names[decorator].abbreviation) != 0) {
            if (++decorator == LOG_DECORATOR_COUNT) {
                return memory_format("Invalid decorator '%s'.", name);
            }
        }
        *decorators |= 1U << decorator;
    }
    return NULL;
}

static char *read_file_options(char *options, LogFile *file) {
    size_t count = 5;
    file->size_limit = 20 * MB;
    for (char *rest = *options == '\0' ? NULL : options; rest != NULL;) {
        char *value = strsep(&rest, ",");
        const char *key = strsep(&value, "=");
        if (value != NULL && strcmp(key, "filecount") == 0) {
            if (!flag_parse_size(value, &count) || count > MAX_ARCHIVES) {
                return memory_format("Invalid option: filecount must be in range [0, %d]", MAX_ARCHIVES);
            }
        } else if (value != NULL && strcmp(key, "filesize") == 0) {
            if (!flag_parse_size(value, &file->size_limit)) {
                return memory_format("Invalid option: filesize must be a size such as 20m, not '%s'", value);
            }
        } else {
            return memory_format("Invalid option '%s' for log file output.", key);
        }
    }
    file->archive_count = count;
    return NULL;
}

static char *add_file_output(LogOutput **link, const char *name, char *options) {
    LogFile file = {0};
    char *error = read_file_options(options, &file);
    error = error != NULL ? error : log_file_open(&file, name);
    if (error != NULL) {
        free(file.path);
        return error;
    }
    LogOutput *output = memory_allocate(sizeof(LogOutput));
    *output = (LogOutput){.name = memory_format("%s", name), .queue.lock = PTHREAD_MUTEX_INITIALIZER, .file = file};
    __atomic_store_n(link, output, __ATOMIC_RELEASE);
    return NULL;
}

/* "#0" is standard output, "#1" standard error, and the files follow. */
static char *find_numbered_output(const char *name, LogOutput **found) {
    size_t index;
    *found = flag_parse_size(name + 1, &index) ? log_outputs : NULL;
    for (; *found != NULL && index > 0; index--) {
        *found = (*found)->next;
    }
    return *found != NULL ? NULL : memory_format("Invalid output index '%s'", name);
}

/* Finds the output that `name` stands for, and opens it if it is a new file. */
static char *find_output(char *name, char *options, LogOutput **found) {
    if (*name == '#') {
        return find_numbered_output(name, found);
    }
    if (*name == '\0' || strcmp(name, "stdout") == 0 || strcmp(name, "stderr") == 0) {
        *found = strcmp(name, "stderr") == 0 ? log_outputs->next : log_outputs;
        return NULL;
    }
    size_t type_size = strcspn(name, "=\"");
    if (strncmp(name, "file=", strlen("file=")) == 0) {
        name += type_size + 1;
    } else if (name[type_size] == '=') {
        return memory_format("Unsupported log output type: %s", name);
    }
    if (*name == '"') {
        char *closing = strchr(++name, '"');
        if (closing == NULL || closing[1] != '\0') {
            return memory_format("An output name must be quoted whole or not at all: \"%s", name);
        }
        *closing = '\0';
    }
    LogOutput **link = &log_outputs->next->next;
    while (*link != NULL && strcmp((*link)->name, name) != 0) {
        link = &(*link)->next;
    }
    char *error = *link == NULL ? add_file_output(link, name, options) : NULL;
    *found = *link;
    return error;
}

/* Cuts off the text up to the next colon outside quotes. A missing field is empty. */
static char *next_field(char **rest) {
    char *field = *rest;
    char *end = field;
    for (bool is_quoted = false; *end != '\0' && (*end != ':' || is_quoted); end++) {
        is_quoted ^= *end == '"';
    }
    *rest = end + (*end == ':');
    *end = '\0';
    return field;
}

static bool selects_nothing(const uint8_t levels[LOG_TAG_SET_COUNT]) {
    for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
        if (levels[set] != LEVEL_UNCHANGED) {
            return false;
        }
    }
    return true;
}

static char *configure_output(char *rest, const char *specification) {
    char *selections = next_field(&rest);
    char *name = next_field(&rest);
    char *decorator_list = next_field(&rest);
    uint8_t levels[LOG_TAG_SET_COUNT];
    uint32_t decorators = 0;
    LogOutput *output = NULL;
    char *error = read_selections(selections, levels);
    error = error != NULL ? error : read_decorators(decorator_list, &decorators);
    error = error != NULL ? error : find_output(name, next_field(&rest), &output);
    if (error == NULL && output != NULL) {
        if (selects_nothing(levels) && strstr(specification, "=off") == NULL) {
            flag_note_ignored("-Xlog%s", specification);
        }
        output->decorators = decorators;
        for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
            output->levels[set] = levels[set] != LEVEL_UNCHANGED ? levels[set] : output->levels[set];
        }
    }
    return error;
}

static void print_help(void) {
    puts("-Xlog Usage: -Xlog[:[selections][:[output][:[decorators][:output-options]]]]\n\n"
         "A selection is tag[+tag...][*][=level], or 'all'. With * it also takes tag sets that have more tags.\n\n"
         "Levels: off, error, warning, info (if none is given), debug, trace\n\nTag sets:");
    for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
        fputs("  ", stdout);
        for (const char *at = log_tag_set_names[set]; *at != '\0'; at++) {
            putchar(*at == ',' ? '+' : *at);
        }
        putchar('\n');
    }
    puts("\nDecorators (uptime,level,tags if none is given; 'none' for bare lines):");
    for (LogDecorator decorator = 0; decorator < LOG_DECORATOR_COUNT; decorator++) {
        printf("  %s (%s)\n", decorator_names[decorator].word, decorator_names[decorator].abbreviation);
    }
    puts("\nOutputs: stdout, stderr, file=NAME (%p becomes the process id, %t the start time)\n"
         "Output options: filecount=5 (older files to keep; 0 overwrites), filesize=20m (when to rotate)\n\n"
         "Examples:\n"
         "  -Xlog:gc                                   pauses and phases, on standard output\n"
         "  -Xlog:gc*,safepoint:file=gc.log            all that shenvm-gclog can use\n"
         "  -Xlog:disable -Xlog:all=warning:stderr     warnings on standard error");
}

char *log_configure(const char *specification) {
    static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
    pthread_mutex_lock(&lock);
    char *error = NULL;
    if (strcmp(specification, ":help") == 0) {
        print_help();
        exit(EXIT_SUCCESS);
    } else if (strcmp(specification, ":disable") == 0) {
        for (LogOutput *output = log_outputs; output != NULL; output = output->next) {
            memset(output->levels, LOG_OFF, sizeof(output->levels));
        }
    } else if (*specification != ':' && *specification != '\0') {
        error = memory_format("A colon must follow -Xlog.");
    } else if (strcmp(specification, ":async") != 0) { /* it always is */
        char *fields = memory_format("%s", specification + (*specification == ':'));
        error = configure_output(fields, specification);
        free(fields);
    }
    for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
        log_levels[set] = LOG_OFF;
        for (LogOutput *output = log_outputs; output != NULL; output = output->next) {
            log_levels[set] = MAX(log_levels[set], output->levels[set]);
        }
    }
    pthread_mutex_unlock(&lock);
    return error;
}

void log_add_to_standard_output(const char *selections) {
    uint32_t decorators = log_outputs->decorators;
    char *specification = memory_format(":%s", selections);
    GUARANTEE(log_configure(specification) == NULL);
    free(specification);
    log_outputs->decorators = decorators;
}
