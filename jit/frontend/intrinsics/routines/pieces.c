/* Work that is too long for a routine, done by that routine in pieces with a poll after each. The routine has accepted
 * the whole, so it declines no piece, unless the program changes a cipher's key from another thread meanwhile. */
#include "jit/frontend/intrinsics/routines.h"

#include "jit/ir/fold/emit.h"
#include "vm/thread/handle.h"
#include "vm/thread/safepoint.h"

typedef int32_t Mode(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out, int32_t out_start);

static int32_t next_piece(int32_t left) {
    safepoint_poll(current_thread);
    return MIN(left, ROUTINE_PIECE_BYTES);
}

static int32_t run_mode(Mode *routine, GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out,
                        int32_t out_start) {
    Thread *thread = current_thread;
    HANDLE_SCOPE(thread);
    Handle cipher = handle_new(thread, mode), from = handle_new(thread, in), to = handle_new(thread, out);
    for (int32_t done = 0, size = 0; done < count; done += size) {
        size = next_piece(count - done);
        routine(handle_get(cipher), handle_get(from), in_start + done, size, handle_get(to), out_start + done);
    }
    return count;
}

#define MODE_IN_PIECES(name)                                                                          \
    static int32_t name##_in_pieces(GcRef mode, GcRef in, int32_t in_start, int32_t count, GcRef out, \
                                    int32_t out_start) {                                              \
        return run_mode(routine_##name, mode, in, in_start, count, out, out_start);                   \
    }
MODE_IN_PIECES(cbc_encrypt)
MODE_IN_PIECES(cbc_decrypt)
MODE_IN_PIECES(counter_mode)

static void ghash_in_pieces(GcRef bytes, int32_t start, int32_t blocks, GcRef state, GcRef key) {
    enum { BLOCK = 16 };
    Thread *thread = current_thread;
    HANDLE_SCOPE(thread);
    Handle from = handle_new(thread, bytes), hash = handle_new(thread, state), factor = handle_new(thread, key);
    for (int32_t done = 0, size = 0; done < blocks * BLOCK; done += size) {
        size = next_piece(blocks * BLOCK - done);
        routine_ghash(handle_get(from), start + done, size / BLOCK, handle_get(hash), handle_get(factor));
    }
}

static void base64_in_pieces(GcRef in, int32_t start, int32_t end, GcRef out, int32_t to_index, int32_t is_for_urls) {
    Thread *thread = current_thread;
    HANDLE_SCOPE(thread);
    Handle from = handle_new(thread, in), to = handle_new(thread, out);
    for (int32_t size = 0; start < end; start += size, to_index += size / 3 * 4) {
        size = next_piece(end - start);
        routine_base64_encode(handle_get(from), start, start + size, handle_get(to), to_index, is_for_urls);
    }
}

const IrFunction routines_in_pieces[ROUTINE_COUNT] = {
    [ROUTINE_CBC_ENCRYPT] = IR_FUNCTION(cbc_encrypt_in_pieces, IR_INT, IR_WRITES_MEMORY),
    [ROUTINE_CBC_DECRYPT] = IR_FUNCTION(cbc_decrypt_in_pieces, IR_INT, IR_WRITES_MEMORY),
    [ROUTINE_COUNTER_MODE] = IR_FUNCTION(counter_mode_in_pieces, IR_INT, IR_WRITES_MEMORY),
    [ROUTINE_GHASH] = IR_FUNCTION(ghash_in_pieces, IR_VOID, IR_WRITES_MEMORY),
    [ROUTINE_BASE64_ENCODE] = IR_FUNCTION(base64_in_pieces, IR_VOID, IR_WRITES_MEMORY),
};
