/* The flags of this folder. */
#include "inspect/settings.h"

#include "vm/events.h"

InspectSettings inspect_settings = {.uses_counters = true};

#define SWITCH(flag_name, field, text) \
    { .name = (flag_name), .type = FLAG_BOOL, .value = &inspect_settings.field, .help = (text) }

const Flag inspect_flags[] = {
    SWITCH("DisableAttachMechanism", disables_attach, "Keep jcmd, jstack and other tools from attaching"),
    SWITCH("ManagementServer", starts_management_agent, "Start the JMX agent, as -Dcom.sun.management.jmxremote does"),
    SWITCH("PerfDisableSharedMem", hides_counters, "The same as -XX:-UsePerfData"),
    SWITCH("StartAttachListener", starts_listener, "Open the socket for tools at once, not at their first request"),
    SWITCH("UsePerfData", uses_counters, "Keep the file of counters that jps and jstat read"),
    {0},
};

const Flag inspect_manageable_flags[] = {
    SWITCH("HeapDumpOnOutOfMemoryError", dumps_on_out_of_memory, "Dump the heap when it, or Metaspace, first runs out"),
    {"HeapDumpGzipLevel", FLAG_INT, &inspect_settings.dump_gzip_level, "Compress that dump; 0 does not", 0, 9, NULL},
    {"HeapDumpPath", FLAG_STRING, &inspect_settings.dump_path,
     .help = "Its file or folder; %p is the process id. By default, java_pid%p.hprof"},
    {0},
};
