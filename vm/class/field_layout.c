/* Places fields. Instance fields follow the superclass's, widest first, with narrow ones filling any gap before them.
 * Contended ones come last, in groups with padding between. */
#include "vm/class/build.h"

#include "gc/roots.h"
#include "vm/library.h"
#include "vm/options/options.h"

#include <string.h>

enum { WIDEST_SHIFT = 3 };

static unsigned size_shift(const Field *field) {
    return field->type == TYPE_REFERENCE ? (unsigned)__builtin_ctz(sizeof(GcSlot))
                                         : basic_types[field->type].size_shift;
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

/* The group's next instance field of this width, from `field` on; `end` if there is none. */
static Field *next_of_width(Field *field, const Field *end, uint32_t group, unsigned shift) {
    while (field != end &&
           ((field->access_flags & ACC_STATIC) || size_shift(field) != shift || group_of(field) != group)) {
        field++;
    }
    return field;
}

static uint32_t place_group(Class *class, uint32_t group, uint32_t offset) {
    const Field *end = class->fields + class->field_count;
    Field *waiting[WIDEST_SHIFT + 1];
    for (unsigned shift = 0; shift <= WIDEST_SHIFT; shift++) {
        waiting[shift] = next_of_width(class->fields, end, group, shift);
    }
    for (;;) {
        /* The widest that is aligned here, or else the narrowest. */
        int chosen = -1;
        for (int shift = 0; shift <= WIDEST_SHIFT; shift++) {
            if (waiting[shift] != end && (chosen < 0 || offset % (1U << shift) == 0)) {
                chosen = shift;
            }
        }
        if (chosen < 0) {
            return offset;
        }
        waiting[chosen]->offset = (uint32_t)align_up(offset, 1U << chosen);
        offset = waiting[chosen]->offset + (1U << chosen);
        waiting[chosen] = next_of_width(waiting[chosen] + 1, end, group, (unsigned)chosen);
    }
}

static uint32_t place_instance_fields(Class *class, uint32_t offset) {
    uint32_t padding = (uint32_t)vm_options.contended_padding;
    bool is_padded = is_contended(class, class->file->annotations);
    offset = place_group(class, ORDINARY_GROUP, is_padded ? offset + padding : offset);
    for (const Field *field = class->fields; field != class->fields + class->field_count; field++) {
        bool is_placed = field->offset != 0; /* the header lies there */
        if (!(field->access_flags & ACC_STATIC) && !is_placed) {
            offset = place_group(class, group_of(field), offset + padding);
            is_padded = true;
        }
    }
    return is_padded ? offset + padding : offset;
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
    }
    class->fields_end = place_instance_fields(class, class->super != NULL ? class->super->fields_end : GC_HEADER_SIZE);
    layout->kind = GC_LAYOUT_INSTANCE;
    layout->size = (uint32_t)align_up(class->fields_end, GC_OBJECT_ALIGNMENT);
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
    class->mirror = roots++;
    for (Field *field = class->fields; field != class->fields + class->field_count; field++) {
        if (field->access_flags & ACC_STATIC) {
            field->address = field->type == TYPE_REFERENCE ? roots++ : arena_allocate(&class->arena, sizeof(int64_t));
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
