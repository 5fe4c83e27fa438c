/* What log collectors wrap around a line: Docker's JSON, the quoted field of an export, or the name of a service. */
#pragma once

#include "base/vector.h"
#include "tools/gclog/read/text.h"

enum { SERVICE_NAME_SIZE = 96 };

typedef struct {
    Text contents; /* may be several lines */
    Text prefix;   /* what stood in front of the contents; it may or may not name a service */
    bool names_service;
    VECTOR(char) unquoted;
} Envelope;

/* The texts are valid until the next call. Without an envelope, the contents are the line. */
void envelope_open(Envelope *envelope, Text line, bool may_name_service);
/* The words of a prefix, without those that tell the time. */
void envelope_service_name(Text prefix, char name[SERVICE_NAME_SIZE]);
