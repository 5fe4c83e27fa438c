/* Places fields. An instance grows by eight bytes at a time, and what a field leaves of those is split into gaps that
 * later fields fill, a subclass's too. Contended fields come last, in groups with padding between.
 * Invariant: there is at most one gap of each size, so without padding under eight bytes are lost. */
#include "vm/class/build.h"

#include "gc/roots.h"
#include "vm/library.h"
#include "vm/options/options.h"

#include <string.h>

enum { WIDEST_SHIFT = 3 };

static uint32_t take_room(Class *class, unsigned shift) {
    if (shift >= WIDEST_SHIFT) {
        class->layout.size += 1U << shift;
        return class->layout.size - (1U << shift);
    }
    uint32_t offset = class->field_gaps[shift];
    if (offset != 0) {
        class->field_gaps[shift] = 0;
        return offset;
    }
    offset = take_room(class, shift + 1);
    class->field_gaps[shift] = offset + (1U << shift);
    return offset;
}

static bool is_contended(const Class *class, ByteSpan annotations) {
    return vm_options.enable_contended && (class->loader->is_privileged || !vm_options.restrict_contended) &&
           annotation_is_present(class->file, annotations, library_contended_annotation);
}

/* Fields are placed in groups. The contended ones share a group if they name the same, and else have one each. */
enum { ORDINARY_GROUP = 0, FIRST_UNNAMED_GROUP = UINT16_MAX + 1 };

static uint32_t group_of(const Field *field) {
    const Class *class = field->holder;
    if (field->info == NULL || !is_contended(class, field->info->annotations)) {
        return ORDINARY_GROUP;
    }
    uint16_t name = annotation_text_index(class->file, field->info->annotations, library_contended_annotation);
    return name != 0 ? name : FIRST_UNNAMED_GROUP + (uint32_t)(field - class->fields);
}

/* Primitives come first, by falling width, and then references: some programs count on HotSpot's order. */
static void place_group(Class *class, uint32_t group) {
    enum { REFERENCES = -1 };
    for (int round = WIDEST_SHIFT; round >= REFERENCES; round--) {
        for (Field *field = class->fields; field != class->fields + class->field_count; field++) {
            bool is_reference = field->type == TYPE_REFERENCE;
            unsigned shift = is_reference ? gc_slot_shift() : basic_types[field->type].size_shift;
            if (!(field->access_flags & ACC_STATIC) && round == (is_reference ? REFERENCES : (int)shift) &&
                group_of(field) == group) {
                field->offset = take_room(class, shift);
            }
        }
    }
}

static void add_padding(Class *class) {
    class->layout.size += (uint32_t)align_up((size_t)vm_options.contended_padding, GC_OBJECT_ALIGNMENT);
    memset(class->field_gaps, 0, sizeof class->field_gaps);
}

static void place_instance_fields(Class *class) {
    bool is_padded = is_contended(class, class->file->annotations);
    if (is_padded) {
        add_padding(class);
    }
    place_group(class, ORDINARY_GROUP);
    for (const Field *field = class->fields; field != class->fields + class->field_count; field++) {
        bool is_placed = field->offset != 0; /* the header lies there */
        if (!(field->access_flags & ACC_STATIC) && !is_placed) {
            add_padding(class);
            place_group(class, group_of(field));
            is_padded = true;
        }
    }
    if (is_padded) {
        add_padding(class);
    }
}

static uint32_t count_references(const Class *class, uint16_t static_flag) {
    uint32_t count = 0;
    for (const Field *field = class->fields; field != class->fields + class->field_count; field++) {
        count += field->type == TYPE_REFERENCE && (field->access_flags & ACC_STATIC) == static_flag;
    }
    return count;
}

static void describe_instances(Class *class) {
    GcLayout *layout = &class->layout;
    if (class->super != NULL) {
        *layout = class->super->layout;
        memcpy(class->field_gaps, class->super->field_gaps, sizeof class->field_gaps);
    } else {
        layout->size = (uint32_t)align_up(gc_config.header_size, GC_OBJECT_ALIGNMENT);
        class->field_gaps[2] = layout->size > gc_config.header_size ? gc_config.header_size : 0;
    }
    place_instance_fields(class);
    layout->kind = GC_LAYOUT_INSTANCE;
    layout->owner = class->group->is_permanent ? NULL : class->group->roots;

    uint32_t own_count = count_references(class, 0);
    if (own_count == 0) {
        return;
    }
    uint32_t *offsets = ARENA_NEW(&class->arena, uint32_t, layout->slot_count + own_count);
    if (layout->slot_count != 0) {
        memcpy(offsets, layout->slot_offsets, layout->slot_count * sizeof(uint32_t));
    }
    for (const Field *field = class->fields; field != class->fields + class->field_count; field++) {
        if (field->type == TYPE_REFERENCE && !(field->access_flags & ACC_STATIC)) {
            offsets[layout->slot_count++] = field->offset;
        }
    }
    layout->slot_offsets = offsets;
}

static void place_static_fields(Class *class) {
    /* The mirror's root comes first. */
    GcSlot *roots = gc_root_group_add(class->group->roots, 1 + count_references(class, ACC_STATIC));
    class->mirror = roots;
    size_t next_root = 1;
    for (Field *field = class->fields; field != class->fields + class->field_count; field++) {
        if (field->access_flags & ACC_STATIC) {
            field->address = field->type == TYPE_REFERENCE ? gc_slot_index(roots, next_root++)
                                                           : arena_allocate(&class->arena, sizeof(int64_t));
        }
    }
}

void class_build_fields(Class *class) {
    const ClassFile *file = class->file;
    const InjectedField *injected = class->loader == boot_loader ? library_injected_fields(class->name) : NULL;
    class->field_count = file->field_count;
    for (const InjectedField *each = injected; each != NULL && each->name != NULL; each++) {
        class->field_count++;
    }
    class->fields = ARENA_NEW(&class->arena, Field, class->field_count);
    for (uint32_t i = 0; i < class->field_count; i++) {
        Field *field = &class->fields[i];
        if (i < file->field_count) {
            const FieldInfo *info = &file->fields[i];
            *field = (Field){
                .info = info, .name = info->name, .descriptor = info->descriptor, .access_flags = info->access_flags};
        } else {
            const InjectedField *extra = &injected[i - file->field_count];
            *field = (Field){.name = symbol_of(extra->name),
                             .descriptor = symbol_of(extra->descriptor),
                             .access_flags = ACC_PRIVATE | ACC_SYNTHETIC};
        }
        field->holder = class;
        field->type = basic_type_of(field->descriptor->text[0]);
    }
    describe_instances(class);
    place_static_fields(class);
}
