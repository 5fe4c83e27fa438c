/* Rebuilds interpreter frames from a site's record.
 * Invariant: objects that the compiler had done away with are allocated first, while the compiled frame still holds its
 * references. From the first value that is read to the interpreter's start, there is no safepoint. */
#include "jit/runtime/stack/deoptimize.h"

#include "gc/gc.h"
#include "jit/runtime/stack/held_monitors.h"
#include "jit/target.h"
#include "vm/continuation/frozen.h"
#include "vm/exception.h"
#include "vm/frame/watermark.h"
#include "vm/library.h"
#include "vm/monitor/monitor.h"
#include "vm/object/array.h"
#include "vm/thread/handle.h"

#include <string.h>

/* The frames' slots follow. */
typedef struct {
    uint32_t count;
    ResumeMode mode;
    ResumedFrame frames[];
} Resumption;

typedef struct {
    Thread *thread;
    const CompiledFrame *frame;
    const uint8_t *cursor;
    uint32_t zeros; /* left of the current run */
    GcRef *objects; /* the virtual ones, in adjacent handles */
    bool heap_is_full, has_met_virtual;
} Reader;

static Slot read_other(Reader *reader, SiteOther kind) {
    uint64_t number = site_read_number(&reader->cursor);
    switch (kind) {
    case SITE_OTHER_BITS:
        return slot_long((int64_t)number);
    case SITE_OTHER_NEGATED_BITS:
        return slot_long((int64_t)~number);
    case SITE_OTHER_ROOT:
        return slot_ref(gc_load(&reader->thread->gc, (GcSlot *)number));
    default:
        reader->has_met_virtual = true;
        return reader->objects != NULL ? slot_ref(reader->objects[number]) : SLOT_VOID;
    }
}

static Slot read_value(Reader *reader) {
    if (reader->zeros > 0) {
        reader->zeros--;
        return SLOT_VOID;
    }
    uint32_t number = (uint32_t)site_read_number(&reader->cursor);
    uint32_t operand = number >> SITE_VALUE_SHIFT;
    switch (number & ((1 << SITE_VALUE_SHIFT) - 1)) {
    case SITE_VALUE_ZEROS:
        reader->zeros = operand - 1;
        return SLOT_VOID;
    case SITE_VALUE_REGISTER:
        return slot_long((int64_t)frame_registers(reader->frame)->registers[operand]);
    case SITE_VALUE_SLOT:
        return slot_long((int64_t)reader->frame->sp[operand]);
    default:
        return read_other(reader, (SiteOther)operand);
    }
}

typedef struct {
    Class *class;
    int32_t length;
    uint32_t lock_count, part_count;
} VirtualObject;

static bool read_object(Reader *reader, VirtualObject *object) {
    object->class = (Class *)site_read_number(&reader->cursor);
    if (object->class != NULL) {
        object->length = (int32_t)site_read_number(&reader->cursor);
        object->lock_count = (uint32_t)site_read_number(&reader->cursor);
        object->part_count = (uint32_t)site_read_number(&reader->cursor);
    }
    return object->class != NULL;
}

static void skip_parts(Reader *reader, uint32_t count) {
    for (uint32_t i = 0; i < count; i++) {
        site_read_number(&reader->cursor);
        site_read_number(&reader->cursor);
        if ((site_read_number(&reader->cursor) & ((1 << SITE_VALUE_SHIFT) - 1)) == SITE_VALUE_OTHER) {
            site_read_number(&reader->cursor);
        }
    }
}

void deoptimize_visit_classes(const CompiledFrame *frame, GcRootVisitor *visitor) {
    Reader reader = {.cursor = site_objects(&frame->site)};
    for (VirtualObject object; read_object(&reader, &object); skip_parts(&reader, object.part_count)) {
        frame_visit_class(object.class, visitor);
    }
}

/* The reader is at the box's only part. */
static GcRef cached_box(Reader reader, const Class *class) {
    site_read_number(&reader.cursor);
    BasicType type = (BasicType)site_read_number(&reader.cursor);
    Slot value = read_value(&reader);
    return library_cached_box(reader.thread, class, type == TYPE_LONG ? value.j : value.i);
}

/* The program believes that it has made this object long ago, so a full heap is no reason to refuse it. */
static GcRef allocate_object(Reader *reader, const VirtualObject *object) {
    GcThread *gc = &reader->thread->gc;
    const GcLayout *layout = &object->class->layout;
    size_t size = class_is_array(object->class) ? gc_array_size(layout, object->length) : layout->size;
    GcRef made = reader->heap_is_full ? GC_NULL : gc_allocate(gc, layout, size, object->length);
    reader->heap_is_full = gc_ref_is_null(made);
    return reader->heap_is_full ? gc_allocate_in_emergency(gc, layout, size, object->length) : made;
}

/* False if not even the collector's reserve has room for them all. */
static bool allocate_objects(Reader *reader) {
    reader->objects = reader->thread->handle_top;
    reader->cursor = site_objects(&reader->frame->site);
    for (VirtualObject object; read_object(reader, &object); skip_parts(reader, object.part_count)) {
        bool may_be_cached = !class_is_array(object.class) && object.length == IR_SHAPE_MAY_BE_CACHED;
        GcRef made = may_be_cached ? cached_box(*reader, object.class) : GC_NULL;
        made = gc_ref_is_null(made) ? allocate_object(reader, &object) : made;
        if (gc_ref_is_null(made)) {
            return false;
        }
        handle_new(reader->thread, made);
    }
    return true;
}

static void fill_objects(Reader *reader) {
    Thread *thread = reader->thread;
    const GcRef *made = reader->objects;
    reader->cursor = site_objects(&reader->frame->site);
    for (VirtualObject object; read_object(reader, &object); made++) {
        for (uint32_t i = 0; i < object.part_count; i++) {
            void *address = object_write_address(thread, *made, site_read_number(&reader->cursor));
            BasicType type = (BasicType)site_read_number(&reader->cursor);
            value_store(thread, address, type, read_value(reader));
        }
        for (uint32_t i = 0; i < object.lock_count; i++) {
            GUARANTEE(monitor_try_enter(thread, *made));
        }
    }
}

/* The caller of the oldest frame that names a virtual object, or 0 if that is the compiled method's own. */
static uint32_t youngest_whole_state(Reader *reader) {
    uint32_t whole = reader->frame->site.state;
    reader->objects = NULL;
    for (uint32_t offset = whole; offset != 0;) {
        SiteState state = site_read_state(reader->frame->code, offset);
        reader->cursor = state.values;
        reader->has_met_virtual = false;
        for (uint32_t i = 0; i <= method_body(state.method)->max_locals + state.stack_depth; i++) {
            read_value(reader);
        }
        offset = state.caller;
        whole = reader->has_met_virtual ? offset : whole;
    }
    return whole;
}

/* Frames that lack their objects must not run, not even their handlers. They and their callees lose their locks, and
 * the caller gets the error. Returns the caller's state, or 0 if it is not part of the compiled frame. */
static uint32_t abandon_frames(Reader *reader) {
    Thread *thread = reader->thread;
    const CompiledFrame *frame = reader->frame;
    uint32_t whole = youngest_whole_state(reader);
    int32_t held = 0;
    for (uint32_t offset = frame->site.state; offset != whole;) {
        SiteState state = site_read_state(frame->code, offset);
        held += held_monitor_count(method_body(state.method)->code, state.bci, state.mode);
        /* Under a loop entry, the interpreter's own frame unlocks a synchronized method. */
        held += state.method->access_flags & ACC_SYNCHRONIZED &&
                (state.caller != 0 || frame->code->entry_bci == JIT_METHOD_ENTRY);
        offset = state.caller;
    }
    reader->cursor = site_objects(&frame->site);
    for (VirtualObject object; read_object(reader, &object); skip_parts(reader, object.part_count)) {
        held -= (int32_t)object.lock_count;
    }
    for (; held > 0 && thread->locks.top != thread->locks.base; held--) {
        monitor_exit(thread, thread->locks.top[-1].object);
    }
    library_throw_out_of_memory(thread, "Java heap space");
    return whole;
}

enum { RESULT_SLOTS = 2 };

static Resumption *allocate_resumption(const CompiledFrame *frame, uint32_t youngest) {
    uint32_t count = 0;
    size_t slots = RESULT_SLOTS;
    for (uint32_t offset = youngest; offset != 0; count++) {
        SiteState state = site_read_state(frame->code, offset);
        slots += method_body(state.method)->max_locals + state.stack_depth;
        offset = state.caller;
    }
    Resumption *resumption = memory_allocate(sizeof *resumption + count * sizeof(ResumedFrame) + slots * sizeof(Slot));
    resumption->count = count;
    return resumption;
}

/* Returns the end of the frame's stack. */
static Slot *read_frames(Reader *reader, uint32_t offset, ResumedFrame *resumed, Slot *slots) {
    SiteState state = site_read_state(reader->frame->code, offset);
    if (state.caller != 0) {
        slots = read_frames(reader, state.caller, resumed - 1, slots);
    }
    uint32_t local_count = method_body(state.method)->max_locals;
    reader->cursor = state.values;
    *resumed =
        (ResumedFrame){state.method, state.bci, state.stack_depth, slots, slots + local_count, read_value(reader).ref};
    for (uint32_t i = 0; i < local_count + state.stack_depth; i++) {
        *slots++ = read_value(reader);
    }
    return slots;
}

static Slot site_result(const SavedRegisters *saved, const Site *site, IrType type) {
    Register reg = ir_is_floating_type(type) ? FLOATING_RESULT_REGISTER : RESULT_REGISTER;
    return slot_long((int64_t)saved->registers[site->flags & SITE_SAVES_REGISTERS ? SCRATCH : reg]);
}

/* Null if all frames have been abandoned. */
static Resumption *capture(Thread *thread, const SavedRegisters *saved, const CompiledFrame *frame, ResumeMode mode) {
    HANDLE_SCOPE(thread);
    IrType type = mode == RESUME_AFTER ? (IrType)(frame->site.flags >> SITE_RESULT_SHIFT) : IR_VOID;
    Slot result = site_result(saved, &frame->site, type);
    Handle returned = handle_new(thread, type == IR_REFERENCE ? result.ref : GC_NULL);
    Handle thrown = handle_new(thread, exception_take(thread));
    Reader reader = {.thread = thread, .frame = frame};
    uint32_t state = frame->site.state;
    if (allocate_objects(&reader)) {
        fill_objects(&reader);
    } else {
        state = abandon_frames(&reader);
        if (state == 0) {
            return NULL;
        }
        handle_set(thrown, exception_take(thread));
        mode = RESUME_THROW;
        type = IR_VOID;
    }

    Resumption *resumption = allocate_resumption(frame, state);
    ResumedFrame *youngest = &resumption->frames[resumption->count - 1];
    Slot *top = read_frames(&reader, state, youngest, (Slot *)(youngest + 1));
    if (type != IR_VOID) {
        *top = type == IR_REFERENCE ? slot_ref(handle_get(returned)) : result;
        youngest->stack_depth += type == IR_LONG || type == IR_DOUBLE ? 2 : 1;
    } else {
        thread->exception = handle_get(thrown);
    }
    resumption->mode = mode;
    return resumption;
}

static Slot resume(Thread *thread, Resumption *resumption) {
    if (resumption == NULL) {
        return SLOT_VOID;
    }
    return interpreter_resume(thread, resumption->frames, resumption->count, resumption->mode, resumption);
}

/* C returns each of these where compiled code expects it. */

static uint64_t resume_for_int(Thread *thread, Resumption *resumption) {
    return (uint32_t)resume(thread, resumption).i;
}

static double resume_for_floating(Thread *thread, Resumption *resumption) {
    return resume(thread, resumption).d;
}

static uintptr_t resume_function(BasicType result) {
    if (result == TYPE_FLOAT || result == TYPE_DOUBLE) {
        return (uintptr_t)resume_for_floating;
    }
    return result == TYPE_LONG || result == TYPE_REFERENCE ? (uintptr_t)resume : (uintptr_t)resume_for_int;
}

void **deoptimize(Thread *thread, SavedRegisters *saved, const CompiledFrame *frame, ResumeMode mode) {
    Resumption *resumption = capture(thread, saved, frame, mode);
    ArgumentPlaces places = {.is_c = true};
    saved->registers[argument_next(&places, false)] = (uintptr_t)thread;
    saved->registers[argument_next(&places, false)] = (uintptr_t)resumption;
    saved->registers[RESULT_REGISTER] = resume_function(frame->code->method->return_type);
    /* The stub is entered with the frame's own return address on top, as if the caller had called it. */
    void **entry = frame_caller(frame) - 2;
    *entry = (void *)target_stubs.call_runtime;
    return entry;
}

bool deoptimize_peek(Thread *observer, const CompiledFrame *frame, const SiteState *state, uint32_t local,
                     Slot *value) {
    Reader reader = {.thread = observer, .frame = frame, .cursor = state->values};
    for (uint32_t i = 0; i <= 1 + local; i++) { /* the locked object comes first */
        reader.has_met_virtual = false;
        *value = read_value(&reader);
    }
    return !reader.has_met_virtual;
}

static void freeze_state(Reader *reader, const SiteState *state, Freezer *freezer) {
    reader->cursor = state->values;
    GcRef locked = read_value(reader).ref;
    freezer_begin_frame(freezer, state->method, state->bci, state->stack_depth);
    for (uint32_t count = freezer->local_count + state->stack_depth; count > 0; count--) {
        freezer_add_slot(freezer, read_value(reader));
    }
    if (!gc_ref_is_null(locked)) {
        freezer_add_lock(freezer, locked);
    }
}

bool deoptimize_into_freezer(const CompiledFrame *frame, Freezer *freezer) {
    Thread *thread = freezer->thread;
    Reader reader = {.thread = thread, .frame = frame};
    if (!allocate_objects(&reader)) {
        library_throw_out_of_memory(thread, "Java heap space");
        return false;
    }
    watermark_remove(thread); /* the frame may be an old one, and a new phase may have begun */
    fill_objects(&reader);
    GcRef *objects_end = thread->handle_top;
    for (uint32_t offset = frame->site.state; offset != 0;) {
        SiteState state = site_read_state(frame->code, offset);
        freeze_state(&reader, &state, freezer);
        offset = state.caller;
    }
    /* The freezer's handles must be adjacent. */
    if (objects_end != reader.objects) {
        memmove(reader.objects, objects_end, (size_t)(thread->handle_top - objects_end) * sizeof(GcRef));
        thread->handle_top -= objects_end - reader.objects;
    }
    return true;
}
