/* The flags of this folder. */
#pragma once

#include "base/flag.h"

typedef struct {
    bool disables_attach, starts_listener;
    bool uses_counters, hides_counters;
    bool starts_management_agent;
    bool dumps_on_out_of_memory;
    const char *dump_path;
    int64_t dump_gzip_level;
} InspectSettings;

extern InspectSettings inspect_settings;
