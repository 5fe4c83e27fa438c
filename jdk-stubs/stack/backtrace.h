/* Stack traces. A Throwable records methods and bcis; StackTraceElements are made only if someone asks.
 * Invariant: a recorded frame keeps its class alive. */
#pragma once

#include "base/vector.h"
#include "vm/frame/frame.h"

typedef VECTOR(JavaFrame) JavaFrames;

/* -XX:MaxJavaStackTraceDepth. */
uint32_t backtrace_limit(void);
/* Whether traces leave the method out. */
bool backtrace_hides(const Method *method);

/* Appends at most `limit` frames of a thread that is stopped or is the caller, but no hidden ones. No safepoint. */
void backtrace_capture(StackWalk walk, uint32_t limit, JavaFrames *frames);
/* A StackTraceElement[]. For frames of another thread, metadata is pinned from before their capture until after this.
 */
GcRef backtrace_to_elements(Thread *thread, const JavaFrame *frames, uint32_t count);
/* Describes a frame whose class is alive in a StackTraceElement. */
bool backtrace_fill_element(Thread *thread, Handle element, JavaFrame frame);
/* The same for the first `depth` frames of a Throwable's `backtrace` field. */
void backtrace_fill_elements(Thread *thread, Handle elements, Handle backtrace, int32_t depth);

/* Throwable.fillInStackTrace. */
bool backtrace_record(Thread *thread, Handle throwable);
/* Gives a Throwable the room to record a short trace later, when there may be no heap left. */
bool backtrace_reserve(Thread *thread, Handle throwable);
/* Not safepoints. */
void backtrace_record_reserved(Thread *thread, GcRef throwable);
int32_t backtrace_depth(GcRef throwable);
JavaFrame backtrace_frame(Thread *thread, GcRef throwable, int32_t index);
/* Whether the exception was made in a frame that its trace leaves out. */
bool backtrace_top_is_hidden(Thread *thread, GcRef throwable);
