/* What stops, handshakes and the list of threads know of each other. For the files of this folder. */
#pragma once

#include "vm/thread/thread.h"

/* A coordinator reads the count, looks at a thread, and if it must wait passes the count to safepoint_await_answer,
 * which may return early. */
uint32_t safepoint_answer_count(void);
void safepoint_await_answer(uint32_t count_seen);
/* Takes the calling thread from safe to running, and serves nothing. */
void safepoint_become_running(Thread *thread);

/* Catches the thread up, and runs the actions that it has been asked for. The caller is the thread, or holds it. */
void handshake_serve(Thread *thread);
/* Waits for the handshakes that are under way. None begins until the second call. */
void handshake_exclude_all(void);
void handshake_allow_all(void);
