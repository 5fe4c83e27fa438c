/* zlib passes plain files through, so there is one way in for all but zip files. Then come decoding and splitting. */
#include "tools/gclog/read/input.h"

#include "tools/gclog/read/archive.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>
#include <zlib.h>

#define CHUNK_SIZE (128 * KB)
#define LONGEST_LINE (64 * KB)

typedef enum { ENCODING_UNKNOWN, ENCODING_BYTES, ENCODING_UTF16_LITTLE, ENCODING_UTF16_BIG } Encoding;

struct Input {
    gzFile file; /* or else: */
    ArchiveEntry *entry;
    Encoding encoding;
    const char *problem;
    bool is_at_end, line_is_cut, is_json_array;
    uint32_t high_surrogate;
    Text unread;
    uint8_t chunk[CHUNK_SIZE];
    char buffer[LONGEST_LINE + 2 * CHUNK_SIZE]; /* two bytes of UTF-16 become at most three of UTF-8 */
};

/* zlib reads from a descriptor, so a gzipped file in a zip file passes through a temporary one. */
static void spill_entry(Input *input) {
    FILE *spill = tmpfile();
    for (int size; spill != NULL && (size = archive_read(input->entry, input->chunk, CHUNK_SIZE)) > 0;) {
        fwrite(input->chunk, 1, size, spill);
    }
    if (spill == NULL || fflush(spill) != 0 || ferror(spill)) {
        input->problem = "there is no room for a temporary file; unzip it first";
    } else if (archive_problem(input->entry) == NULL) {
        rewind(spill);
        input->file = gzdopen(dup(fileno(spill)), "rb");
    }
    if (spill != NULL) {
        fclose(spill);
    }
}

Input *input_open(const char *path) {
    Input *input = memory_allocate(sizeof(Input));
    input->unread = (Text){input->buffer, input->buffer};
    input->file = strcmp(path, "-") == 0 ? gzdopen(dup(STDIN_FILENO), "rb") : gzopen(path, "rb");
    if (input->file != NULL) {
        gzbuffer(input->file, CHUNK_SIZE / 2);
    } else {
        int error = errno;
        input->entry = error == ENOTDIR ? archive_open(path) : NULL;
        input->problem = input->entry == NULL ? strerror(error) : NULL;
    }
    if (input->entry != NULL && text_ends(text_of(path), ".gz")) {
        spill_entry(input);
    }
    input->is_at_end = input->problem != NULL;
    return input;
}

/* Logs start in ASCII, so without a byte-order mark the place of the zero bytes tells. */
static Encoding detect_encoding(const uint8_t *bytes, size_t size) {
    if (size >= 2 && ((bytes[0] == 0xff && bytes[1] == 0xfe) || (bytes[0] != 0 && bytes[1] == 0))) {
        return ENCODING_UTF16_LITTLE;
    }
    if (size >= 2 && ((bytes[0] == 0xfe && bytes[1] == 0xff) || (bytes[0] == 0 && bytes[1] != 0))) {
        return ENCODING_UTF16_BIG;
    }
    return ENCODING_BYTES;
}

static char *put_utf8(char *out, uint32_t code) {
    static const uint8_t first_bits[] = {0x00, 0xc0, 0xe0, 0xf0};
    int more = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
    *out++ = (char)(first_bits[more] | code >> 6 * more);
    while (more-- > 0) {
        *out++ = (char)(0x80 | (code >> 6 * more & 0x3f));
    }
    return out;
}

/* By hand, because iconv stops at the broken surrogate that a program's output may hold. */
static char *decode_utf16(Input *input, size_t size, char *out) {
    bool is_big = input->encoding == ENCODING_UTF16_BIG;
    for (size_t i = 0; i + 1 < size; i += 2) {
        uint32_t unit = input->chunk[i + is_big] | input->chunk[i + !is_big] << 8;
        if ((unit & 0xfc00) == 0xd800) {
            input->high_surrogate = unit;
        } else if ((unit & 0xfc00) == 0xdc00) {
            out = put_utf8(out, input->high_surrogate == 0
                                    ? 0xfffd
                                    : 0x10000 + ((input->high_surrogate & 0x3ff) << 10) + (unit & 0x3ff));
            input->high_surrogate = 0;
        } else {
            out = put_utf8(out, unit);
        }
    }
    return out;
}

static void note_end(Input *input) {
    int error = Z_OK;
    input->is_at_end = true;
    if (input->file == NULL) {
        input->problem = archive_problem(input->entry);
        return;
    }
    gzerror(input->file, &error);
    input->problem = error == Z_OK          ? NULL
                     : error == Z_ERRNO     ? strerror(errno)
                     : error == Z_BUF_ERROR ? "the gzip data is cut short"
                                            : "the gzip data is damaged";
}

/* An export may be one array on one line. Each of its records becomes a line. */
static void split_records(char *start, const char *end) {
    for (char *at = start; (at = memchr(at, '}', end - at)) != NULL; at++) {
        if (text_starts((Text){at, end}, "},{\"") || text_starts((Text){at, end}, "}, {\"")) {
            at[1] = '\n';
        }
    }
}

static void refill(Input *input) {
    /* Whole chunks until the last, so never half a unit. */
    int size = input->file != NULL ? gzread(input->file, input->chunk, CHUNK_SIZE)
                                   : archive_read(input->entry, input->chunk, CHUNK_SIZE);
    if (size <= 0) {
        note_end(input);
        return;
    }
    if (input->encoding == ENCODING_UNKNOWN) {
        if (size >= 4 && memcmp(input->chunk, "PK\3\4", 4) == 0) {
            input->problem = "a zip file must be whole, not in a pipe or in another one, and libzip4 must be installed";
            input->is_at_end = true;
            return;
        }
        input->encoding = detect_encoding(input->chunk, size);
    }
    char *fresh = input->buffer + text_size(input->unread);
    memmove(input->buffer, input->unread.start, text_size(input->unread));
    char *end =
        input->encoding == ENCODING_BYTES ? mempcpy(fresh, input->chunk, size) : decode_utf16(input, size, fresh);
    /* CRLF then leaves an empty line, which means nothing. */
    for (char *at = fresh; (at = memchr(at, '\r', end - at)) != NULL;) {
        *at = '\n';
    }
    input->unread = (Text){input->buffer, end};
    input->is_json_array |= text_starts(input->unread, "[{\"") || text_starts(input->unread, "\xef\xbb\xbf[{\"");
    if (input->is_json_array) {
        split_records(input->buffer, end);
    }
}

/* Undoes, in place, what terminals and web pages add to a log: colour codes and no-break spaces. */
static Text clean_line(Input *input, Text line) {
    if (memchr(line.start, '\033', text_size(line)) == NULL && memchr(line.start, '\xa0', text_size(line)) == NULL) {
        return line;
    }
    char *out = input->buffer + (line.start - input->buffer);
    for (Text rest = line; rest.start < rest.end;) {
        if (text_take(&rest, "\033[")) {
            while (text_starts_with_digit(rest) || text_starts(rest, ";")) {
                rest.start++;
            }
            rest.start += rest.start < rest.end;
        } else {
            *out++ = text_take(&rest, "\xc2\xa0") ? ' ' : *rest.start++;
        }
    }
    return (Text){line.start, out};
}

bool input_next_line(Input *input, Text *line) {
    const char *newline = NULL;
    while ((newline = memchr(input->unread.start, '\n', text_size(input->unread))) == NULL && !input->is_at_end &&
           text_size(input->unread) < LONGEST_LINE) {
        refill(input);
    }
    if (text_size(input->unread) == 0) {
        return false;
    }
    *line = (Text){input->unread.start, newline != NULL ? newline : input->unread.end};
    input->unread.start = line->end + (newline != NULL);
    input->line_is_cut = newline == NULL && input->is_at_end;
    text_take(line, "\xef\xbb\xbf"); /* files that were joined have a byte-order mark each */
    *line = clean_line(input, *line);
    return true;
}

bool input_line_is_cut(const Input *input) {
    return input->line_is_cut;
}

const char *input_problem(const Input *input) {
    return input->problem;
}

void input_close(Input *input) {
    if (input->file != NULL) {
        gzclose(input->file);
    }
    if (input->entry != NULL) {
        archive_close(input->entry);
    }
    free(input);
}
