/* Direct calls from compiled code to JNI functions. Methods of one shape share a stub. */
#pragma once

#include "jit/x86_64/stubs/adapters.h"

void jni_stub_generate(const Adapters *adapters, bool is_static, const void **address);
