/* The log lines that walk the table of regions. They are for the control thread, outside pauses; mutators go on
 * allocating meanwhile, so they are no snapshot. */
#pragma once

/* -Xlog:gc+region=debug: a map of the heap. docs/logging.md gives the format. */
void gc_region_log(unsigned cycle, const char *phase);
void gc_region_log_generations(unsigned cycle);
