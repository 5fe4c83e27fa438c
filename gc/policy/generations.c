/* A cycle's price is the bytes that it must scan for each byte of garbage that it finds. Young cycles go on while
 * theirs is clearly lower than a whole cycle's. When the old generation is due, a whole cycle collects it if the
 * program allocates little in the time that that takes, and otherwise it is marked between young cycles. */
#include "gc/policy/generations.h"

#include "base/os.h"
#include "gc/heap/cards.h"
#include "gc/settings/settings.h"
#include "gc/space/space.h"

#include <math.h>

enum {
    AGGRESSIVE_ROUND = 8, /* cycles, of which the second begins an old marking and the last is whole */
    SLICE_LENGTH = 32,
    /* The old generation is collected after this many times as long as that takes, even if it has not grown. */
    PATIENCE = 100,
    LIVE_TO_GARBAGE_RATIO = 16,
    /* A dirty card is read twice, and lies where the references are, while many live bytes are never read at all. */
    CARD_WEIGHT = 2,
};
#define LEAST_OLD_GROWTH (16 * MB)
/* Stands for a cycle's fixed costs, and keeps ratios finite. */
#define LEAST_WORK (1.0 * MB)

typedef struct {
    double size, live;
} Cohort;

static struct {
    GcScope next_scope;
    bool old_is_due, old_is_busy;
    unsigned cycle_count;
    unsigned old_turns;

    /* What the last marking of each generation found. */
    Cohort young, old;
    double card_bytes, last_work, last_survival;
    Cohort survivors;     /* the objects that had survived once, over the last few cycles */
    double survivor_size; /* of those that the last cycle left, without the garbage between them */
    double old_mortality; /* of the old bytes that were not known to be alive */
    int64_t old_marked_at;

    double old_size; /* after the last cycle */
    double nanos_per_byte;
    int64_t young_nanos;
    bool young_fell_behind; /* the last cycle was young, and the program had to wait for it */
} history = {.next_scope = GC_SCOPE_YOUNG, .last_work = LEAST_WORK};

static bool is_aggressive(void) {
    return gc_settings.heuristics == GC_HEURISTICS_AGGRESSIVE;
}

GcScope gc_generations_next_scope(void) {
    return history.next_scope;
}

bool gc_generations_old_is_due(void) {
    return history.old_is_due;
}

static double old_growth(void) {
    return fmax(0, history.old_size - history.old.live);
}

static double old_garbage(void) {
    return history.old_mortality * old_growth();
}

size_t gc_generations_card_work(size_t card_bytes) {
    return CARD_WEIGHT * card_bytes;
}

static double work_of(GcScope scope) {
    double old_part = scope != GC_SCOPE_WHOLE ? CARD_WEIGHT * history.card_bytes : history.old_size - old_garbage();
    return LEAST_WORK + history.young.live + old_part;
}

static double price_of(GcScope scope) {
    double garbage = history.young.size - history.young.live + (scope == GC_SCOPE_YOUNG ? 0 : old_garbage());
    return work_of(scope) / (LEAST_WORK + garbage);
}

double gc_generations_relative_work(GcScope scope, double growth) {
    return (work_of(scope) + (growth - 1) * history.young.live) / history.last_work;
}

bool gc_generations_found_little_garbage(void) {
    return history.last_survival > 0.9;
}

static bool little_dies_young(void) {
    return history.young.live > 0.75 * history.young.size;
}

static bool most_dies_young(void) {
    return history.young.live < history.young.size / 8;
}

size_t gc_generations_expected_live(GcScope scope) {
    return (size_t)(history.young.live + (scope == GC_SCOPE_YOUNG ? 0 : history.old_size - old_garbage()));
}

static double second_survival(void) {
    return history.survivors.live / fmax(1, history.survivors.size);
}

static bool much_dies_old(void) {
    return history.old_mortality > 0.5;
}

static bool survivors_last(void) {
    return second_survival() > 0.9 && !much_dies_old();
}

/* Ageing pays while objects are still dying. */
static unsigned tenuring_age(Cohort newest) {
    if (is_aggressive()) {
        return GC_AGE_OLD - history.cycle_count % GC_AGE_OLD;
    }
    if (survivors_last() && newest.live > 0.5 * newest.size) {
        return 1;
    }
    return second_survival() > 0.6 ? 2 : GC_AGE_OLD;
}

static void weigh_young(const Cohort *by_age) {
    history.young = (Cohort){0};
    for (GcAge age = GC_AGE_NEW; age <= GC_AGE_OLDEST_YOUNG; age++) {
        history.young.size += by_age[age].size;
        history.young.live += by_age[age].live;
    }
    history.survivors.size = history.survivors.size / 2 + history.survivor_size;
    history.survivors.live = history.survivors.live / 2 + by_age[GC_AGE_SURVIVOR].live;
    gc_cycle.tenuring_age = tenuring_age(by_age[GC_AGE_NEW]);
}

static void weigh_old(Cohort found) {
    history.old_mortality = fmin(1, (found.size - found.live) / fmax(LEAST_WORK, found.size - history.old.live));
    history.old = found;
    history.old_marked_at = os_nanos();
}

void gc_generations_weigh_marking(size_t card_bytes) {
    Cohort by_age[GC_AGE_COUNT] = {0};
    Cohort all = {0};
    GC_EACH_REGION(region) {
        if (region->state != GC_REGION_FREE && !region->is_spared) {
            by_age[gc_region_age(region)].size += (double)region->snapshot_limit;
            by_age[gc_region_age(region)].live += (double)region->live;
            all.size += (double)region->snapshot_limit;
            all.live += (double)region->live;
        }
    }
    if (gc_cycle.scope != GC_SCOPE_YOUNG) {
        weigh_old(by_age[GC_AGE_OLD]);
    }
    if (gc_cycle.scope != GC_SCOPE_OLD) {
        weigh_young(by_age);
        history.card_bytes = gc_cycle.scope == GC_SCOPE_YOUNG ? (double)card_bytes : history.card_bytes / 2;
        history.last_work = LEAST_WORK + all.live + CARD_WEIGHT * (double)card_bytes;
        history.last_survival = all.live / fmax(1, all.size);
    }
}

static bool old_has_outgrown_its_room(void) {
    double live = history.old.live;
    /* The initial heap costs the program nothing that it has not asked for. */
    double for_footprint = fmax(fmax(live / 2, LEAST_OLD_GROWTH), ((double)gc_config.initial_heap - live) / 2);
    return old_growth() >= fmin(for_footprint, ((double)gc_settings.soft_max_heap - live) * 0.4);
}

static bool young_is_cheaper(void) {
    /* Where all live equally long, old objects die even while none are promoted, which the prices do not foresee. */
    if (little_dies_young() && much_dies_old()) {
        return false;
    }
    /* Nor do they know what has died since the old generation was marked, which is now worth finding out. */
    if (history.young_fell_behind && 3 * work_of(GC_SCOPE_YOUNG) > work_of(GC_SCOPE_WHOLE)) {
        return false;
    }
    return 1.25 * price_of(GC_SCOPE_YOUNG) < price_of(GC_SCOPE_WHOLE);
}

static void plan_next_cycle(void) {
    double whole_nanos = history.nanos_per_byte * work_of(GC_SCOPE_WHOLE);
    double allocated_meanwhile = gc_allocation_rate() * whole_nanos / 1e9;
    /* Young cycles beside an old marking only hold it up, unless they free memory meanwhile. */
    double available = (double)gc_space_available();
    bool whole_fits =
        allocated_meanwhile <= (little_dies_young() ? available : fmin(available / 3, history.young.size));
    bool is_due = !history.old_is_busy && (old_has_outgrown_its_room() ||
                                           (double)(os_nanos() - history.old_marked_at) >= PATIENCE * whole_nanos);
    bool young_pays = young_is_cheaper() || most_dies_young() || gc_state_has(GC_OLD_MARKING);
    history.next_scope = !young_pays || (is_due && whole_fits) ? GC_SCOPE_WHOLE
                         : is_due                              ? GC_SCOPE_OLD
                                                               : GC_SCOPE_YOUNG;
    history.old_is_due = is_due && young_pays;
}

void gc_generations_reconsider(void) {
    if (history.cycle_count == 0 || history.old_is_busy || most_dies_young()) {
        return;
    }
    history.card_bytes = 0;
    GC_EACH_REGION(region) {
        history.card_bytes += gc_region_is_old(region) ? (double)gc_cards_dirty_bytes(region) : 0;
    }
    plan_next_cycle();
}

void gc_generations_end_cycle(const GcCycleReport *report) {
    history.old_is_busy = gc_state_has(GC_OLD_MARKING);
    history.old_size = history.survivor_size = 0;
    GC_EACH_REGION(region) {
        history.old_size += gc_region_is_old(region) ? (double)region->used : 0;
        if (gc_region_age(region) == GC_AGE_SURVIVOR) {
            history.survivor_size += (double)(region->live + region->used - region->marked_limit);
        }
        history.old_is_busy |= gc_region_age(region) == GC_AGE_NOMINATED;
    }
    if (history.old_marked_at == 0) {
        history.old_marked_at = os_nanos();
    }
    if (report->scope != GC_SCOPE_OLD) {
        history.cycle_count++;
        history.young_nanos = report->nanos;
        history.young_fell_behind = report->scope == GC_SCOPE_YOUNG && (report->has_stalled || report->has_degenerated);
        /* A small marking says little about a large one. */
        if (history.last_work >= history.old_size / 8) {
            history.nanos_per_byte = (double)report->nanos / history.last_work;
        }
    }
    if (is_aggressive()) {
        unsigned position = history.cycle_count % AGGRESSIVE_ROUND;
        history.next_scope = position == AGGRESSIVE_ROUND - 1 ? GC_SCOPE_WHOLE
                             : position == 1                  ? GC_SCOPE_OLD
                                                              : GC_SCOPE_YOUNG;
    } else {
        plan_next_cycle();
    }
}

static bool is_dense(const GcRegion *region) {
    return region->live + gc_percent_of(gc_heap.region_size, gc_settings.garbage_threshold) > gc_heap.region_size;
}

bool gc_generations_promote_in_place(const GcRegion *region) {
    /* A thread that keeps using the object would keep it from being copied, and so young, for ever. */
    if (region->has_large_stayer && region->live > 0) {
        return true;
    }
    /* Where all has survived, the program is building something, and ageing would only mark that twice. */
    bool is_full = region->state == GC_REGION_REGULAR && region->live > gc_heap.region_size / 16 * 15;
    bool is_ripe = gc_age_of_copies(gc_region_age(region)) == GC_AGE_OLD || (is_full && survivors_last());
    if (!is_ripe || region->live == 0) {
        return false;
    }
    if (region->state == GC_REGION_HUMONGOUS_START) {
        /* Marking one without references costs nothing, and frees it as soon as it dies. */
        GcRef object = {gc_region_bottom(region) + gc_config.prefix_size};
        return gc_layout_of(object)->kind != GC_LAYOUT_PRIMITIVE_ARRAY;
    }
    return is_aggressive() ? (gc_region_index(region) + gc_cycle.id) % 4 == 0 : is_dense(region);
}

bool gc_generations_nominate(const GcRegion *region) {
    return !is_dense(region);
}

bool gc_generations_pay_for_card_rebuild(size_t garbage) {
    return is_aggressive() || garbage >= MIN((size_t)history.old.live, gc_space_available()) / LIVE_TO_GARBAGE_RATIO;
}

int64_t gc_generations_old_turn_nanos(void) {
    if (is_aggressive()) {
        /* Most turns are one slice, so that young cycles meet the old generation in every state. */
        return ++history.old_turns % 3 == 0 ? INT32_MAX : 0;
    }
    /* With young cycles back to back, the old generation still gets half of the collector's time. */
    return history.young_nanos;
}

size_t gc_generations_slice_length(void) {
    return is_aggressive() ? 2 : SLICE_LENGTH;
}
