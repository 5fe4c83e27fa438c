/* The unified format of shenvm and of JDK 9 and later, in which each line stands alone. */
#pragma once

#include "tools/gclog/read/event.h"

/* The event's texts point into the line. Returns what stands in front of the decorators. */
Text unified_read(Text line, Event *event);

/* Its steps. This one reads the brackets that open a log line, and returns the message. */
Text decoration_read(Text line, Decoration *decoration, Text *prefix);
/* The messages about generations, metaspace and regions. */
EventKind unified_read_memory(Text message, Event *event);
