/* A Java frame as one line of a stack trace. */
#include "jdk-stubs/diagnostics/diagnostics.h"
#include "vm/class/method.h"

#include <stdio.h>

void frame_describe(JavaFrame frame, char *text, size_t capacity) {
    const Class *class = frame.method->holder;
    uint16_t source_index = class->file != NULL ? class->file->source_file_index : 0;
    ByteSpan source = source_index != 0 ? constant_text(class->file, source_index) : (ByteSpan){0};
    int line = method_line_number(frame.method, frame.bci);
    const char *name = frame.method->name->text;
    if (frame.method->access_flags & ACC_NATIVE) {
        snprintf(text, capacity, "%s.%s(Native Method)", class->name->text, name);
    } else if (source_index == 0) {
        snprintf(text, capacity, "%s.%s(Unknown Source)", class->name->text, name);
    } else {
        snprintf(text, capacity, line < 0 ? "%s.%s(%.*s)" : "%s.%s(%.*s:%d)", class->name->text, name,
                 (int)source.length, (const char *)source.bytes, line);
    }
    for (size_t index = 0; index < MIN(class->name->length, capacity); index++) {
        text[index] = text[index] == '/' ? '.' : text[index];
    }
}
