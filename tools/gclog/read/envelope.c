/* No envelope is parsed whole: it is enough to find the one quoted field that holds the log's line. */
#include "tools/gclog/read/envelope.h"

#include <ctype.h>

static const char *const message_keys[] = {"\"log\":", "\"message\":", "\"MESSAGE\":", "\"msg\":", "\"textPayload\":"};
static const char *const service_keys[] = {"\"pod_name\":", "\"container_name\":", "\"CONTAINER_NAME\":"};

static bool is_one_of(char character, const char *set) {
    return character != '\0' && strchr(set, character) != NULL;
}

/* From just behind an opening quote to the closing one. JSON escapes a quote with a backslash, and CSV doubles it. */
static Text take_quoted(Text *text) {
    Text field = {text->start, text->start};
    while (text->start < text->end) {
        if (!text_take(text, "\"\"") && !text_take(text, "\\\"") && !text_take(text, "\\\\") && *text->start++ == '"') {
            break;
        }
        field.end = text->start;
    }
    return field;
}

static bool find_member(Text line, const char *const *keys, size_t count, Text *value) {
    for (size_t i = 0; i < count; i++) {
        Text rest = line;
        if (text_take_through(&rest, keys[i]) && (text_take(&rest, "\"") || text_take(&rest, " \""))) {
            *value = take_quoted(&rest);
            return true;
        }
    }
    return false;
}

/* The quotes of `Safepoint "Name"` open no field, as no separator stands before them. */
static bool find_field(Text line, Text *field) {
    for (Text rest = line; text_take_through(&rest, "\"");) {
        Text before = text_trim((Text){line.start, rest.start - 1});
        bool opens_field = text_size(before) == 0 || is_one_of(before.end[-1], ",;:") || rest.start[-2] == '\t';
        *field = take_quoted(&rest);
        if (opens_field && (text_has(*field, "[") || text_has(*field, "GC(") || text_has(*field, " sec"))) {
            return true;
        }
    }
    return false;
}

/* The messages of a GC log are in ASCII, so any other character may as well be a question mark. */
static char take_escape(Text *text) {
    char letter = *text->start++;
    if (letter != 'u' || text_size(*text) < 4) {
        return letter == 'n' || letter == 'r' ? '\n' : letter == 't' ? '\t' : letter;
    }
    char digits[5] = {0};
    memcpy(digits, text->start, 4);
    text->start += 4;
    long code = strtol(digits, NULL, 16);
    return code > 0 && code < 0x80 ? (char)code : '?';
}

static Text unquote(Envelope *envelope, Text field) {
    envelope->unquoted.count = 0;
    while (field.start < field.end) {
        char next = text_take(&field, "\"\"")                         ? '"'
                    : text_size(field) > 1 && text_take(&field, "\\") ? take_escape(&field)
                                                                      : *field.start++;
        VECTOR_PUSH(&envelope->unquoted, next);
    }
    VECTOR_PUSH(&envelope->unquoted, '\n');
    return (Text){envelope->unquoted.items, envelope->unquoted.items + envelope->unquoted.count};
}

/* Compose's "web-1  | ", kubectl's "[pod/web/app] ", or syslog's "Mar  1 12:30:59 host java[7]: ". */
static bool take_service(Text *line) {
    Text rest = text_trim((Text){text_before(*line, " ").end, line->end});
    if (text_take(&rest, "|") || text_starts(*line, "[pod/")) {
        line->start = rest.start;
        return true;
    }
    rest = *line;
    int64_t process = 0;
    if (!text_starts(rest, "[") && text_take_through(&rest, "[") && text_take_integer(&rest, 1, &process) &&
        text_take(&rest, "]: ")) {
        line->start = rest.start;
        return true;
    }
    return false;
}

void envelope_open(Envelope *envelope, Text line, bool may_name_service) {
    Text field;
    envelope->contents = line;
    envelope->prefix = (Text){line.start, line.start};
    envelope->names_service = false;
    /* A program's own JSON can stand in front of a line, which then ends as the VM wrote it. */
    if (text_has(line, "\"") && !text_ends(line, "ms") && !text_ends(line, " ns") &&
        (find_member(line, message_keys, COUNT_OF(message_keys), &field) || find_field(line, &field))) {
        envelope->contents = unquote(envelope, field);
        envelope->prefix.end = field.start;
        envelope->names_service =
            may_name_service && find_member(line, service_keys, COUNT_OF(service_keys), &envelope->prefix);
    } else if (may_name_service && take_service(&envelope->contents)) {
        envelope->prefix.end = envelope->contents.start;
        envelope->names_service = true;
    }
}

static bool tells_time(Text word) {
    bool is_numeric = true;
    for (const char *at = word.start; at < word.end; at++) {
        is_numeric &= isdigit((uint8_t)*at) || is_one_of(*at, "-:./+TZ[]");
    }
    static const char months[] = "Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec";
    return is_numeric || (text_size(word) == 3 && memmem(months, sizeof(months), word.start, 3) != NULL);
}

void envelope_service_name(Text prefix, char name[SERVICE_NAME_SIZE]) {
    size_t length = 0;
    name[0] = '\0';
    while (prefix.start < prefix.end && length < SERVICE_NAME_SIZE) {
        Text word = {prefix.start, prefix.start};
        while (word.end < prefix.end && !is_one_of(*word.end, " \t,;|\"{")) {
            word.end++;
        }
        prefix.start = word.end + (word.end < prefix.end);
        word.end -= text_ends(word, ":");
        if (!tells_time(word)) {
            length += snprintf(name + length, SERVICE_NAME_SIZE - length, "%s%.*s", length > 0 ? " " : "",
                               (int)text_size(word), word.start);
        }
    }
}
