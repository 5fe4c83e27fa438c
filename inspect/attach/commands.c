/* What each diagnostic command does. The names, and the layout that scripts read, are HotSpot's. */
#include "inspect/attach/commands.h"

#include "base/log/output.h"
#include "base/os.h"
#include "base/version.h"
#include "gc/config.h"
#include "inspect/heap/reports.h"
#include "jdk-stubs/boot.h"
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "jdk-stubs/management/management.h"
#include "jdk-stubs/management/services.h"
#include "vm/options/options.h"

#include <string.h>

static const char *value_or(const Invocation *call, const char *name, const char *otherwise) {
    return command_value(call, name) != NULL ? command_value(call, name) : otherwise;
}

static bool help(const Invocation *call) {
    const char *name = command_value(call, "<command>");
    if (name == NULL) {
        fputs("The following commands are available:\n", call->out);
        for (const Command *command = commands; command->manual.name != NULL; command++) {
            fprintf(call->out, command_is_on(call, "-all") ? "%s\n\t%s\n\n" : "%s\n", command->manual.name,
                    command->manual.description);
        }
        fputs("\nFor more information about a specific command use 'help <command>'.\n", call->out);
        return true;
    }
    const Command *command = command_find(name);
    if (command == NULL) {
        return command_refuse(call->out, "Help unavailable : '%s' : No such command", name);
    }
    const CommandManual *manual = &command->manual;
    fprintf(call->out, "%s\n%s\n\nImpact: %s\n\nSyntax : %s%s\n", name, manual->description, manual->impact, name,
            manual->options->name != NULL ? " [options]\n\nOptions: (each is given as name or name=value)" : "");
    for (const CommandOption *option = manual->options; option->name != NULL; option++) {
        fprintf(call->out, "\t%s : %s\n", option->name, option->description);
    }
    return true;
}

static bool print_threads(const Invocation *call) {
    thread_dump_print(call->thread, call->out, command_is_on(call, "-l"));
    return true;
}

static bool dump_threads(const Invocation *call) {
    const char *path = command_value(call, "<filepath>"), *format = value_or(call, "-format", "plain");
    bool as_json = strcmp(format, "json") == 0;
    if (path == NULL) {
        return command_refuse(call->out, "The argument 'filepath' is mandatory.");
    }
    if (!as_json && strcmp(format, "plain") != 0) {
        return command_refuse(call->out, "The format is plain or json, not '%s'.", format);
    }
    return services_dump_threads(call->thread, path, as_json, command_is_on(call, "-overwrite"), call->out);
}

static bool collect(const Invocation *call) {
    gc_collect_for_tool(&call->thread->gc);
    return true;
}

static bool finalize(const Invocation *call) {
    return services_run_finalization(call->thread);
}

static bool print_heap(const Invocation *call) {
    GcUsage usage = gc_usage();
    fprintf(call->out,
            "Shenandoah Heap\n %zuK max, %zuK committed, %zuK used\n %zu x %zuK regions\nStatus: %s\n"
            " Metaspace       used %zuK\n",
            usage.maximum / KB, usage.committed / KB, usage.used / KB, usage.maximum >> gc_config.region_shift,
            ((size_t)1 << gc_config.region_shift) / KB, gc_phase_name(), memory_pool_measure(CLASS_POOL).used / KB);
    return true;
}

static bool print_histogram(const Invocation *call) {
    if (!command_is_on(call, "-all")) {
        gc_collect_for_tool(&call->thread->gc);
    }
    heap_print_histogram(call->thread, call->out);
    return true;
}

static bool dump_heap(const Invocation *call) {
    const char *level = command_value(call, "-gz");
    HeapDump dump = {.path = command_value(call, "<filename>"),
                     .gzip_level = level != NULL ? level[0] - '0' : 0,
                     .overwrites = command_is_on(call, "-overwrite"),
                     .collects_first = !command_is_on(call, "-all")};
    if (dump.path == NULL) {
        return command_refuse(call->out, "The argument 'filename' is mandatory.");
    }
    if (level != NULL && (dump.gzip_level < 1 || dump.gzip_level > 9 || level[1] != '\0')) {
        return command_refuse(call->out, "Compression level out of range (1-9): %s", level);
    }
    return heap_dump_and_report(call->thread, &dump, call->out);
}

static bool print_flags(const Invocation *call) {
    bool shows_all = command_is_on(call, "-all");
    for (const Flag *const *table = options_flag_tables(); *table != NULL; table++) {
        for (const Flag *flag = *table; flag->name != NULL; flag++) {
            if (shows_all || flag_was_given(flag->value) || flag->value == &gc_config.max_heap ||
                flag->value == &gc_config.initial_heap) {
                services_print_flag(flag, call->out);
                fputc(shows_all ? '\n' : ' ', call->out);
            }
        }
    }
    fputs("-XX:+UseShenandoahGC\n", call->out);
    return true;
}

static bool set_flag(const Invocation *call) {
    char *error = services_set_flag(value_or(call, "<name>", ""), value_or(call, "<value>", ""));
    bool has_succeeded = error == NULL || command_refuse(call->out, "%s", error);
    free(error);
    return has_succeeded;
}

static const char *property_or(const char *key, const char *otherwise) {
    return options_property(key) != NULL ? options_property(key) : otherwise;
}

static bool print_command_line(const Invocation *call) {
    char *arguments = services_vm_arguments();
    fprintf(call->out,
            "VM Arguments:\njvm_args: %s\njava_command: %s\njava_class_path (initial): %s\nLauncher Type: %s\n",
            arguments, property_or("sun.java.command", "<unknown>"), property_or("java.class.path", "<not set>"),
            property_or("sun.java.launcher", "generic"));
    free(arguments);
    return true;
}

static bool print_properties(const Invocation *call) {
    return services_print_properties(call->thread, false, call->out);
}

static bool print_version(const Invocation *call) {
    char *version = services_system_property(call->thread, "java.version");
    fprintf(call->out, BOOT_VM_NAME " version " SHENVM_VERSION "\nJDK %s\n", version != NULL ? version : "");
    free(version);
    return true;
}

static bool print_uptime(const Invocation *call) {
    int64_t millis = management_uptime_at(os_nanos());
    fprintf(call->out, "%d.%03d s\n", (int)(millis / 1000), (int)(millis % 1000));
    return true;
}

static void list_log_outputs(FILE *out) {
    fputs("Log output configuration:\n", out);
    int number = 0;
    for (const LogOutput *output = log_outputs; output != NULL; output = output->next) {
        fprintf(out, " #%d: %s all=off", number++, output->name);
        for (LogTags set = 0; set < LOG_TAG_SET_COUNT; set++) {
            if (output->levels[set] != LOG_OFF) {
                fputc(',', out);
                for (const char *letter = log_tag_set_names[set]; *letter != '\0'; letter++) {
                    fputc(*letter == ',' ? '+' : *letter, out);
                }
                fprintf(out, "=%s", log_level_names[output->levels[set]]);
            }
        }
        fputc('\n', out);
    }
}

static bool configure_log(const Invocation *call) {
    if (command_is_on(call, "list")) {
        list_log_outputs(call->out);
        return true;
    }
    const char *what = value_or(call, "what", ""), *output = value_or(call, "output", "");
    bool disables = command_is_on(call, "disable");
    if (!disables && *what == '\0' && *output == '\0') {
        return command_refuse(call->out, "Give list, disable, what= or output=. 'help VM.log' describes them.");
    }
    char *specification = disables ? memory_format(":disable")
                                   : memory_format(":%s:%s:%s:%s", what, output, value_or(call, "decorators", ""),
                                                   value_or(call, "output_options", ""));
    char *error = log_configure(specification);
    bool has_succeeded = error == NULL || command_refuse(call->out, "%s", error);
    free(error);
    free(specification);
    return has_succeeded;
}

static bool start_local_jmx(const Invocation *call) {
    return services_call_jmx_agent(call->thread, JMX_START_LOCAL, NULL);
}

static bool start_remote_jmx(const Invocation *call) {
    char *settings = memory_format("%s", "");
    for (size_t index = 0; call->options[index].name != NULL; index++) {
        if (call->values[index] != NULL) {
            char *before = settings;
            settings = memory_format("%s%scom.sun.management.%s=%s", before, *before != '\0' ? "," : "",
                                     call->options[index].name, call->values[index]);
            free(before);
        }
    }
    bool has_started = services_call_jmx_agent(call->thread, JMX_START_REMOTE, settings);
    free(settings);
    return has_started;
}

static bool stop_remote_jmx(const Invocation *call) {
    return services_call_jmx_agent(call->thread, JMX_STOP_REMOTE, NULL);
}

#define OPTIONS(...) ((const CommandOption[]){__VA_ARGS__, {0}})
#define NO_OPTIONS ((const CommandOption[]){{0}})
#define STOPS_THE_WORLD "High: every thread stops while the heap is walked"
#define PARALLEL \
    { "-parallel", "Has no effect" }

// clang-format off
const Command commands[] = {
    {{"GC.class_histogram", "Count the reachable objects of each class.", STOPS_THE_WORLD,
      OPTIONS({"-all", "Run no collection first"}, PARALLEL)}, print_histogram, false},
    {{"GC.heap_dump", "Write the reachable objects to a file in HPROF format.", STOPS_THE_WORLD,
      OPTIONS({"<filename>", "The file to make"}, {"-all", "Run no collection first"},
              {"-gz", "Compress with gzip, at a level from 1 to 9"}, {"-overwrite", "Replace the file if it exists"},
              PARALLEL)}, dump_heap, false},
    {{"GC.heap_info", "Print the size and the state of the heap.", "Low", NO_OPTIONS}, print_heap, false},
    {{"GC.run", "Run a collection.", "Medium", NO_OPTIONS}, collect, false},
    {{"GC.run_finalization", "Run the finalizers that are due.", "Medium", NO_OPTIONS}, finalize, true},
    {{"ManagementAgent.start", "Start the remote JMX agent. Each option sets com.sun.management.NAME.", "Low",
      OPTIONS({"config.file", "A file of further settings"}, {"jmxremote.host", "The address to listen on"},
              {"jmxremote.port", "The registry's port"}, {"jmxremote.rmi.port", "The connector's port"},
              {"jmxremote.ssl", "Whether to use TLS"}, {"jmxremote.authenticate", "Whether to ask for a password"},
              {"jmxremote.password.file", "The passwords"}, {"jmxremote.access.file", "The rights of each user"})},
     start_remote_jmx, true},
    {{"ManagementAgent.start_local", "Start the JMX agent for this machine's clients.", "Low", NO_OPTIONS},
     start_local_jmx, true},
    {{"ManagementAgent.stop", "Stop the remote JMX agent.", "Low", NO_OPTIONS}, stop_remote_jmx, true},
    {{"Thread.dump_to_file", "Write every thread's stack to a file, virtual threads included. Needs JDK 25.", "Medium",
      OPTIONS({"<filepath>", "The file to make"}, {"-format", "plain or json"},
              {"-overwrite", "Replace the file if it exists"})}, dump_threads, true},
    {{"Thread.print", "Print every platform thread's stack.", "Medium",
      OPTIONS({"-l", "List the locks of java.util.concurrent too, which walks the heap"}, {"-e", "Has no effect"})},
     print_threads, false},
    {{"VM.command_line", "Print the command line that started the VM.", "Low", NO_OPTIONS}, print_command_line, false},
    {{"VM.flags", "Print the flags that were set.", "Low", OPTIONS({"-all", "Print every flag"})}, print_flags, false},
    {{"VM.log", "List or change what is logged. The options are the four parts of -Xlog.", "Low",
      OPTIONS({"list", "Print the outputs and their levels"}, {"disable", "Turn all logging off"},
              {"what", "The tags and levels"}, {"output", "stdout, stderr, a file, or # and a number"},
              {"decorators", "What opens each line"}, {"output_options", "filecount and filesize"})},
     configure_log, false},
    {{"VM.set_flag", "Change a manageable flag.", "Low", OPTIONS({"<name>", "The flag"}, {"<value>", "Its new value"})},
     set_flag, false},
    {{"VM.system_properties", "Print the system properties.", "Low", NO_OPTIONS}, print_properties, true},
    {{"VM.uptime", "Print the time since the VM started.", "Low", NO_OPTIONS}, print_uptime, false},
    {{"VM.version", "Print the versions of the VM and its library.", "Low", NO_OPTIONS}, print_version, true},
    {{"help", "List the commands, or describe one.", "Low",
      OPTIONS({"<command>", "The one to describe"}, {"-all", "Say what each does"})}, help, false},
    {{0}, NULL, false},
};
// clang-format on
