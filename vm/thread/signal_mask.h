/* The signals that a thread must not block while it is attached. Many C libraries start threads with all blocked, and
 * a process inherits its parent's mask. */
#pragma once

/* Both are for the calling pthread. The second blocks again what the first unblocked. */
void signal_mask_open(void);
void signal_mask_restore(void);
