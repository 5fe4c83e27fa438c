/* Counts the objects of each class. */
#include "inspect/heap/reports.h"
#include "inspect/heap/view.h"
#include "vm/load/loader.h"
#include "vm/load/module.h"

typedef struct {
    const Class *class;
    size_t count, bytes;
} Row;

typedef struct {
    VECTOR(Row) rows;
    HashMap positions; /* from a class to its row, counted from one */
} Histogram;

static void count_object(GcRef object, void *context) {
    Histogram *histogram = context;
    uintptr_t position = (uintptr_t)hash_map_get(&histogram->positions, class_of(object));
    if (position == 0) {
        VECTOR_PUSH(&histogram->rows, (Row){.class = class_of(object)});
        position = histogram->rows.count;
        hash_map_put(&histogram->positions, class_of(object), (void *)position);
    }
    histogram->rows.items[position - 1].count++;
    histogram->rows.items[position - 1].bytes += heap_object_size(object);
}

static int largest_first(const void *a, const void *b) {
    const Row *first = a, *second = b;
    return first->bytes != second->bytes ? (first->bytes < second->bytes) - (first->bytes > second->bytes)
                                         : strcmp(first->class->name->text, second->class->name->text);
}

static void print_row(FILE *out, size_t number, const Row *row) {
    char *name = class_external_name(row->class);
    const Module *module = module_of_class(row->class);
    fprintf(out, "%4zu: %13zu %14zu  %s", number, row->count, row->bytes, name);
    if (module_is_named(module)) {
        fprintf(out, " (%s%s%s)", module->name->text, module->version != NULL ? "@" : "",
                module->version != NULL ? module->version->text : "");
    }
    fputc('\n', out);
    free(name);
}

void heap_print_histogram(Thread *thread, FILE *out) {
    Histogram histogram = {0};
    HeapView view;
    class_metadata_pin();
    heap_view_open(&view, thread, "GC_HeapInspection");
    heap_view_each(&view, count_object, &histogram);
    heap_view_close(&view);

    qsort(histogram.rows.items, histogram.rows.count, sizeof(Row), largest_first);
    fputs(" num     #instances         #bytes  class name (module)\n"
          "-------------------------------------------------------\n",
          out);
    Row total = {0};
    VECTOR_EACH (row, &histogram.rows) {
        print_row(out, (size_t)(row - histogram.rows.items) + 1, row);
        total.count += row->count;
        total.bytes += row->bytes;
    }
    fprintf(out, "Total %13zu %14zu\n", total.count, total.bytes);
    class_metadata_unpin();
    VECTOR_FREE(&histogram.rows);
    hash_map_free(&histogram.positions);
}
