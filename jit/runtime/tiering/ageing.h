/* Keeps a long past from outweighing what a method does now. */
#pragma once

#include "vm/class/method.h"

/* Scales the profile's counts down to about so many calls. What has ever happened still has a count. */
void profile_age(MethodBody *body, uint32_t invocations);
