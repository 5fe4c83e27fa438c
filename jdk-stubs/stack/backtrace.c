/* Throwable.backtrace is a long[]: a word of flags, then one word for each frame. If the class of a frame could be
 * unloaded it is an Object[] instead: that long[], then the mirrors which keep such classes alive. */
#include "jdk-stubs/stack/backtrace.h"

#include "gc/roots.h"
#include "jdk-stubs/classes/classes.h"
#include "jdk-stubs/entry.h"
#include "vm/load/module.h"
#include "vm/options/options.h"

enum { RESERVED_DEPTH = 32, USUAL_DEPTH = 64 };

/* An address has 47 bits, of which a Method's alignment leaves 44. The rest suffices even for inlined subroutines. */
enum { BCI_BITS = 20, ALIGNMENT_BITS = 3 };

static uint64_t pack(JavaFrame frame) {
    return (uintptr_t)frame.method >> ALIGNMENT_BITS << BCI_BITS | (frame.bci & ((1 << BCI_BITS) - 1));
}

static JavaFrame unpack(uint64_t word) {
    return (JavaFrame){(Method *)(word >> BCI_BITS << ALIGNMENT_BITS), word & ((1 << BCI_BITS) - 1)};
}

uint32_t backtrace_limit(void) {
    return vm_options.max_stack_trace_depth <= 0 ? INT32_MAX
                                                 : (uint32_t)MIN(vm_options.max_stack_trace_depth, INT32_MAX);
}

bool backtrace_hides(const Method *method) {
    return (method->flags & METHOD_IS_HIDDEN) && !vm_options.show_hidden_frames;
}

/* Starts with the frame that the walk is at. */
static void capture_rest(StackWalk *walk, uint32_t limit, JavaFrames *frames) {
    do {
        if (!backtrace_hides(walk->frame.method)) {
            VECTOR_PUSH(frames, (JavaFrame){walk->frame.method, walk->frame.bci}); /* see stack_walk_next */
        }
    } while (frames->count < limit && stack_walk_next(walk));
}

void backtrace_capture(StackWalk walk, uint32_t limit, JavaFrames *frames) {
    if (limit > 0 && stack_walk_next(&walk)) {
        capture_rest(&walk, limit, frames);
    }
}

/* Leaves out the making of the exception itself. Returns whether it was made in a hidden frame. */
static bool capture_for(Thread *thread, const Class *exception, uint32_t limit, JavaFrames *frames) {
    const Symbol *skipped[] = {SYMBOL("fillInStackTrace"), SYMBOL("<init>")};
    StackWalk walk = stack_walk(thread);
    bool has_frame = stack_walk_next(&walk);
    for (size_t index = 0; index < COUNT_OF(skipped); index++) {
        while (has_frame && walk.frame.method->name == skipped[index] &&
               class_is_subtype(exception, walk.frame.method->holder)) {
            has_frame = stack_walk_next(&walk);
        }
    }
    bool top_is_hidden = has_frame && backtrace_hides(walk.frame.method);
    if (has_frame) {
        capture_rest(&walk, limit, frames);
    }
    return top_is_hidden;
}

static bool needs_mirror(const JavaFrames *frames, uint32_t index) {
    const ClassGroup *group = frames->items[index].method->holder->group;
    return !group->is_permanent && (index == 0 || group != frames->items[index - 1].method->holder->group);
}

static GcRef words_of(Thread *thread, GcRef backtrace) {
    return gc_layout_of(backtrace)->kind == GC_LAYOUT_REFERENCE_ARRAY ? array_get_ref(thread, backtrace, 0) : backtrace;
}

static GcRef new_backtrace(Thread *thread, uint32_t depth, uint32_t mirrors) {
    HANDLE_SCOPE(thread);
    Handle words = handle_new(thread, array_new_primitive(thread, TYPE_LONG, (int32_t)depth + 1));
    if (mirrors == 0 || handle_is_null(words)) {
        return handle_get(words);
    }
    GcRef backtrace = array_new(thread, class_array_of(library.object), (int32_t)mirrors + 1);
    if (!gc_ref_is_null(backtrace)) {
        array_set_ref(thread, backtrace, 0, handle_get(words));
    }
    return backtrace;
}

static void write_frames(Thread *thread, GcRef throwable, const JavaFrames *frames, bool top_is_hidden) {
    GcRef backtrace = JDK_GET_REF(thread, throwable, throwable_backtrace);
    uint64_t *words = array_for_write(thread, words_of(thread, backtrace));
    words[0] = top_is_hidden;
    for (uint32_t index = 0, mirrors = 0; index < frames->count; index++) {
        words[index + 1] = pack(frames->items[index]);
        if (needs_mirror(frames, index)) {
            /* Only permanent classes get their mirrors late. */
            GcRef mirror = gc_load(&thread->gc, frames->items[index].method->holder->mirror);
            array_set_ref(thread, backtrace, (int32_t)++mirrors, mirror);
        }
    }
    JDK_SET(int32_t, thread, throwable, throwable_depth, (int32_t)frames->count);
}

bool backtrace_record(Thread *thread, Handle throwable) {
    if (!vm_options.stack_trace_in_throwable) {
        return true;
    }
    JavaFrames frames = {memory_resize(NULL, USUAL_DEPTH * sizeof(JavaFrame)), 0, USUAL_DEPTH};
    bool top_is_hidden = capture_for(thread, class_of(handle_get(throwable)), backtrace_limit(), &frames);
    uint32_t mirrors = 0;
    for (uint32_t index = 0; index < frames.count; index++) {
        mirrors += needs_mirror(&frames, index);
    }
    bool ok = JDK_STORE(thread, throwable, throwable_backtrace, new_backtrace(thread, frames.count, mirrors));
    if (ok) {
        write_frames(thread, handle_get(throwable), &frames, top_is_hidden);
    }
    VECTOR_FREE(&frames);
    return ok;
}

bool backtrace_reserve(Thread *thread, Handle throwable) {
    return JDK_STORE(thread, throwable, throwable_backtrace, new_backtrace(thread, RESERVED_DEPTH, RESERVED_DEPTH));
}

void backtrace_record_reserved(Thread *thread, GcRef throwable) {
    JavaFrames frames = {0};
    backtrace_capture(stack_walk(thread),
                      vm_options.stack_trace_in_throwable ? MIN(RESERVED_DEPTH, backtrace_limit()) : 0, &frames);
    write_frames(thread, throwable, &frames, false);
    VECTOR_FREE(&frames);
}

int32_t backtrace_depth(GcRef throwable) {
    return JDK_GET(int32_t, throwable, throwable_depth);
}

static const uint64_t *recorded_words(Thread *thread, GcRef throwable) {
    return array_for_read(words_of(thread, JDK_GET_REF(thread, throwable, throwable_backtrace)));
}

JavaFrame backtrace_frame(Thread *thread, GcRef throwable, int32_t index) {
    return unpack(recorded_words(thread, throwable)[index + 1]);
}

bool backtrace_top_is_hidden(Thread *thread, GcRef throwable) {
    return recorded_words(thread, throwable)[0] != 0;
}

static GcRef optional_string(Thread *thread, const Symbol *text) {
    return text == NULL ? GC_NULL : string_intern_utf8(thread, text->text, text->length);
}

bool backtrace_fill_element(Thread *thread, Handle element, JavaFrame frame) {
    Class *class = frame.method->holder;
    const Module *module = module_of_class(class);
    GcRef loader = gc_load(&thread->gc, class->loader->object);
    if (!gc_ref_is_null(loader)) {
        JDK_STORE(thread, element, element_loader_name, JDK_GET_REF(thread, loader, loader_name));
    }
    JDK_SET(int32_t, thread, handle_get(element), element_line, method_line_number(frame.method, frame.bci));
    return JDK_STORE(thread, element, element_class, class_mirror(thread, class)) &&
           JDK_STORE(thread, element, element_class_name, mirror_name(thread, class)) &&
           JDK_STORE(thread, element, element_method_name, optional_string(thread, frame.method->name)) &&
           JDK_STORE(thread, element, element_file_name,
                     class_constant_string(thread, class, class->file->source_file_index)) &&
           JDK_STORE(thread, element, element_module_name, optional_string(thread, module->name)) &&
           JDK_STORE(thread, element, element_module_version, optional_string(thread, module->version));
}

void backtrace_fill_elements(Thread *thread, Handle elements, Handle backtrace, int32_t depth) {
    depth = MIN(depth, array_length(handle_get(elements)));
    for (int32_t index = 0; index < depth && !thread_has_exception(thread); index++) {
        HANDLE_SCOPE(thread);
        const uint64_t *words = array_for_read(words_of(thread, handle_get(backtrace)));
        backtrace_fill_element(thread, handle_new(thread, array_get_ref(thread, handle_get(elements), index)),
                               unpack(words[index + 1]));
    }
}

GcRef backtrace_to_elements(Thread *thread, const JavaFrame *frames, uint32_t count) {
    HANDLE_SCOPE(thread);
    /* The other thread may have left these frames since. Holds the classes that still live, and drops the others. */
    JavaFrames alive = {0};
    for (uint32_t index = 0; index < count; index++) {
        Class *class = frames[index].method->holder;
        if (class->group->is_permanent) {
            VECTOR_PUSH(&alive, frames[index]);
        } else if (gc_root_group_keep_alive(&thread->gc, class->group->roots)) {
            handle_new(thread, gc_load(&thread->gc, class->mirror));
            VECTOR_PUSH(&alive, frames[index]);
        }
    }
    Handle elements = handle_new(thread, jdk_new_array(thread, JDK_TRACE_ELEMENT, (int32_t)alive.count));
    Handle element = handle_new(thread, GC_NULL);
    for (uint32_t index = 0; index < alive.count && !thread_has_exception(thread); index++) {
        handle_set(element, jdk_new(thread, JDK_TRACE_ELEMENT));
        if (jdk_store_element(thread, elements, (int32_t)index, handle_get(element))) {
            backtrace_fill_element(thread, element, alive.items[index]);
        }
    }
    VECTOR_FREE(&alive);
    return thread_has_exception(thread) ? GC_NULL : handle_get(elements);
}
