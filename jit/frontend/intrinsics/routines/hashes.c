/* Digests from OpenSSL's libcrypto, and checksums from ISA-L. Both pick their code by what the processor can do. Each
 * is loaded when the compiler first meets a use for it; if it is missing, the class library's own code is compiled. */
#include "jit/frontend/intrinsics/routines.h"

#include "base/os_memory.h"
#include "vm/object/array.h"

#include <dlfcn.h>
#include <zlib.h>

/* Each context of libcrypto starts with the words of the state, and these functions touch nothing else of it. */
typedef void (*Transform)(void *state, const uint8_t *block);

static struct { Transform md5, sha1, sha256, sha512; } crypto;

static struct {
    uint32_t (*crc32)(uint32_t sum, const uint8_t *bytes, uint64_t count);
    uint32_t (*crc32c)(const uint8_t *bytes, int count, uint32_t sum);
    uint32_t (*adler32)(uint32_t sum, const uint8_t *bytes, uint64_t count);
} isal;

static bool find(void *library, const char *name, void *function) {
    *(void **)function = library != NULL ? dlsym(library, name) : NULL;
    return *(void **)function != NULL;
}

bool routines_load_digests(void) {
    static bool has_tried, has_all;
    if (!has_tried) {
        void *library = os_load_private_library("libcrypto.so.3");
        has_all = find(library, "MD5_Transform", &crypto.md5) && find(library, "SHA1_Transform", &crypto.sha1) &&
                  find(library, "SHA256_Transform", &crypto.sha256) &&
                  find(library, "SHA512_Transform", &crypto.sha512);
        has_tried = true;
    }
    return has_all;
}

bool routines_load_checksums(void) {
    static bool has_tried, has_all;
    if (!has_tried) {
        void *library = os_load_private_library("libisal.so.2");
        has_all = find(library, "crc32_gzip_refl", &isal.crc32) && find(library, "crc32_iscsi", &isal.crc32c) &&
                  find(library, "isal_adler32", &isal.adler32);
        has_tried = true;
    }
    return has_all;
}

static int32_t transform(Transform function, GcRef state, int32_t state_size, GcRef bytes, int32_t start,
                         int32_t block_size) {
    if (!routine_has_range(state, 0, state_size, 0) || !routine_has_range(bytes, start, block_size, 0)) {
        return ROUTINE_DECLINES;
    }
    function(array_for_write(current_thread, state), (const uint8_t *)array_for_read(bytes) + start);
    return 0;
}

int32_t routine_md5(GcRef digest, GcRef bytes, int32_t start) {
    return transform(crypto.md5, routine_read_field(digest, FIELD_MD5_STATE), 16, bytes, start, 64);
}

int32_t routine_sha1(GcRef digest, GcRef bytes, int32_t start) {
    return transform(crypto.sha1, routine_read_field(digest, FIELD_SHA1_STATE), 20, bytes, start, 64);
}

int32_t routine_sha256(GcRef digest, GcRef bytes, int32_t start) {
    return transform(crypto.sha256, routine_read_field(digest, FIELD_SHA256_STATE), 32, bytes, start, 64);
}

int32_t routine_sha512(GcRef digest, GcRef bytes, int32_t start) {
    return transform(crypto.sha512, routine_read_field(digest, FIELD_SHA512_STATE), 64, bytes, start, 128);
}

int64_t routine_crc32_byte(int32_t sum, int32_t byte) {
    uint32_t remainder = ~(uint32_t)sum;
    return ~(get_crc_table()[(remainder ^ (uint32_t)byte) & UINT8_MAX] ^ remainder >> 8);
}

/* Null if the routine must decline. A checksum takes in a megabyte about as fast as other routines do their limit. */
static const uint8_t *bytes_to_sum(GcRef array, int32_t start, int32_t count) {
    bool fits = !gc_ref_is_null(array) && (start | count) >= 0 && count <= 4 * ROUTINE_MOST_BYTES &&
                count <= array_length(array) - start;
    return fits ? (const uint8_t *)array_for_read(array) + start : NULL;
}

int64_t routine_crc32(int32_t sum, GcRef bytes, int32_t start, int32_t count) {
    const uint8_t *first = bytes_to_sum(bytes, start, count);
    return first != NULL ? isal.crc32((uint32_t)sum, first, (uint64_t)count) : INT64_MIN;
}

int64_t routine_crc32c(int32_t sum, GcRef bytes, int32_t start, int32_t end) {
    const uint8_t *first = bytes_to_sum(bytes, start, end - start);
    return first != NULL ? isal.crc32c(first, end - start, (uint32_t)sum) : INT64_MIN;
}

int64_t routine_adler32(int32_t sum, GcRef bytes, int32_t start, int32_t count) {
    const uint8_t *first = bytes_to_sum(bytes, start, count);
    return first != NULL ? isal.adler32((uint32_t)sum, first, (uint64_t)count) : INT64_MIN;
}
