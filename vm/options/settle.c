/* Works out what follows from the options as a whole, once the last has been read. */
#include "base/log.h"
#include "vm/options/parser.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#define SMALLEST_STACK (136 * KB)

static void set_number_property(const char *key, int64_t value) {
    char text[24];
    snprintf(text, sizeof(text), "%" PRId64, value);
    options_set_property(key, text);
}

static void settle_properties(void) {
    if (options_property("java.class.path") == NULL) {
        const char *class_path = getenv("CLASSPATH");
        options_set_property("java.class.path", class_path != NULL ? class_path : "");
    }
    if (flag_was_given(&vm_options.max_direct_memory)) {
        set_number_property("sun.nio.MaxDirectMemorySize",
                            (int64_t)MIN(vm_options.max_direct_memory, (size_t)INT64_MAX));
    }
    if (flag_was_given(&vm_options.auto_box_cache_max)) {
        set_number_property("java.lang.Integer.IntegerCache.high", vm_options.auto_box_cache_max);
    }
}

static char *settle_stack_size(void) {
    size_t size = (size_t)vm_options.stack_kilobytes * KB;
    if (size != 0 && size < SMALLEST_STACK) {
        return memory_format("The Java thread stack size specified is too small. Specify at least %zuk",
                             SMALLEST_STACK / KB);
    }
    vm_options.stack_size = size != 0 ? align_up(size, 4 * KB) : MB;
    return NULL;
}

/* The options from before -Xlog make one output between them. */
static char *settle_gc_log(const char *file) {
    if (file == NULL && !vm_options.print_gc && !vm_options.print_gc_details) {
        return NULL;
    }
    const char *tags = vm_options.print_gc_details ? "gc*" : "gc";
    if (file == NULL) {
        log_add_to_standard_output(tags);
        return NULL;
    }
    /* As with HotSpot, -Xloggc:stdout names no file. */
    const char *format = strpbrk(file, ":=") != NULL && *file != '"' ? ":%s:\"%s\"" : ":%s:%s";
    char *specification = memory_format(format, tags, file);
    char *error = log_configure(specification);
    free(specification);
    return error;
}

char *options_settle(const char *gc_log_file) {
    if (vm_options.dump_archive) {
        fputs("shenvm warning: no class-data archive was written, as shenvm uses none\n", stderr);
        exit(0);
    }
    const char *compiler = options_property("java.compiler");
    if (compiler != NULL && (*compiler == '\0' || strcasecmp(compiler, "NONE") == 0)) {
        vm_options.execution = EXECUTION_INTERPRETED;
    }
    vm_options.verify_remote |= vm_options.verify_local;
    settle_properties();
    char *error = settle_stack_size();
    return error != NULL ? error : settle_gc_log(gc_log_file);
}
