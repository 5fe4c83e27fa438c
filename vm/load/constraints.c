/* For each name, the sets of loaders that must agree on it. Invariant: a loader is in at most one set of a name. */
#include "vm/load/constraints.h"

#include "base/lock.h"
#include "base/vector.h"
#include "vm/load/class_group.h"

#include <string.h>

typedef struct Agreement {
    Class *class; /* null until one of the loaders has loaded it */
    HashMap loaders;
    struct Agreement *next;
} Agreement;

static HashMap agreements_by_name;

static Agreement *find_agreement(const Symbol *name, const Loader *loader) {
    Agreement *agreement = hash_map_get(&agreements_by_name, name);
    while (agreement != NULL && hash_map_get(&agreement->loaders, loader) == NULL) {
        agreement = agreement->next;
    }
    return agreement;
}

Class *constraints_check(Loader *loader, Class *class) {
    Agreement *agreement = find_agreement(class->name, loader);
    if (agreement == NULL) {
        return NULL;
    }
    if (agreement->class == NULL) {
        agreement->class = class;
    }
    return agreement->class == class ? NULL : agreement->class;
}

static bool constrain_name(Loader *a, Loader *b, const Symbol *name) {
    Class *class_a = hash_map_get(&a->classes, name);
    Class *class_b = hash_map_get(&b->classes, name);
    if (class_a != NULL && class_b != NULL) {
        return class_a == class_b;
    }
    Agreement *of_a = find_agreement(name, a);
    Agreement *of_b = find_agreement(name, b);
    class_a = class_a == NULL && of_a != NULL ? of_a->class : class_a;
    class_b = class_b == NULL && of_b != NULL ? of_b->class : class_b;
    if (class_a != NULL && class_b != NULL && class_a != class_b) {
        return false;
    }
    Agreement *kept = of_a != NULL ? of_a : of_b;
    if (kept == NULL) {
        kept = memory_allocate(sizeof(Agreement));
        kept->next = hash_map_get(&agreements_by_name, name);
        hash_map_put(&agreements_by_name, name, kept);
    } else if (of_b != NULL && of_b != kept) {
        HASH_MAP_EACH (entry, &of_b->loaders) {
            hash_map_put(&kept->loaders, entry->key, entry->value);
        }
        hash_map_free(&of_b->loaders);
    }
    hash_map_put(&kept->loaders, a, a);
    hash_map_put(&kept->loaders, b, b);
    kept->class = class_a != NULL ? class_a : class_b;
    return true;
}

/* `type` is one field descriptor. */
static const Symbol *constrain_type(Loader *a, Loader *b, const char *type) {
    type += strspn(type, "[");
    /* Only the boot and platform loaders can define these, and never the same one. */
    if (type[0] != 'L' || strncmp(type, "Ljava/", 6) == 0) {
        return NULL;
    }
    const Symbol *name = symbol_hold(a->group->symbols, type + 1, strcspn(type + 1, ";"));
    symbol_hold(b->group->symbols, name->text, name->length); /* the agreement lasts while either loader does */
    lock_take(&class_lock, LOCK_CLASSES);
    bool agrees = constrain_name(a, b, name);
    pthread_mutex_unlock(&class_lock);
    return agrees ? NULL : name;
}

const Symbol *loader_constrain(Loader *a, Loader *b, const Symbol *descriptor) {
    if (a == b) {
        return NULL;
    }
    if (descriptor->text[0] != '(') {
        return constrain_type(a, b, descriptor->text);
    }
    DescriptorIterator each = descriptor_iterate(descriptor->text);
    for (bool more = true; more;) {
        more = descriptor_next(&each);
        const Symbol *disputed = constrain_type(a, b, each.text);
        if (disputed != NULL) {
            return disputed;
        }
    }
    return NULL;
}

/* Returns whether the agreement still binds anyone. */
static bool prune(Agreement *agreement) {
    if (agreement->class != NULL && class_group_is_dead(agreement->class->group)) {
        agreement->class = NULL;
    }
    HashMap living = {0};
    HASH_MAP_EACH (entry, &agreement->loaders) {
        if (!class_group_is_dead(((Loader *)entry->value)->group)) {
            hash_map_put(&living, entry->key, entry->value);
        }
    }
    hash_map_free(&agreement->loaders);
    agreement->loaders = living;
    return living.count != 0;
}

/* A name that no agreement is left for may be about to be freed. */
void constraints_remove_dead(void) {
    HashMap remaining = {0};
    HASH_MAP_EACH (entry, &agreements_by_name) {
        for (Agreement **link = (Agreement **)&entry->value, *agreement; (agreement = *link) != NULL;) {
            if (prune(agreement)) {
                link = &agreement->next;
            } else {
                *link = agreement->next;
                free(agreement);
            }
        }
        if (entry->value != NULL) {
            hash_map_put(&remaining, entry->key, entry->value);
        }
    }
    hash_map_free(&agreements_by_name);
    agreements_by_name = remaining;
}
