/* Starting and ending the VM. */
#pragma once

#include "vm/thread/thread.h"

#define BOOT_VM_NAME "shenvm 64-Bit VM"
#define BOOT_VM_VENDOR "The shenvm project"

/* The image that libjvm.so lies in. Callable at any time. */
const char *boot_java_home(void);

/* Starts the VM with the options that have been parsed. Returns the main thread, in the running state; or null, after
 * printing why. */
Thread *boot_create_vm(void);
/* Starts the agents and the services for tools, or ends the process. The Invocation API works by now. */
void boot_start_services(Thread *thread);
/* DestroyJavaVM: waits until the caller is the last non-daemon thread, runs the shutdown hooks, detaches the caller,
 * and stops the daemon threads and collection. */
void boot_destroy_vm(Thread *thread);
/* Stops the other Java threads and ends the process. `thread` is the caller if that is running, else null. */
_Noreturn void boot_halt(Thread *thread, int status);
/* Null, or what an embedding program wants called before boot_halt exits. */
extern void (*boot_exit_hook)(int32_t status);

/* The loader that JNI's FindClass uses: that of the native method's class, or of the class whose library is being
 * loaded, or the system class loader when there is no Java frame. */
Loader *boot_loader_for_jni(Thread *thread);

/* JNI's direct buffers. The last two are no safepoints, and give null and -1 for any other object. */
GcRef direct_buffer_new(Thread *thread, void *address, int64_t capacity);
void *direct_buffer_address(GcRef buffer);
int64_t direct_buffer_capacity(GcRef buffer);
