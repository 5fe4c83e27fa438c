/* The release, for whatever reports it. */
#pragma once

#define SHENVM_VERSION "0.1.0"
