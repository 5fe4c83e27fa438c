/* Each power of two has the same number of buckets, so the error is relative. */
#include "tools/gclog/measure/distribution.h"

#include <math.h>
#include <stdlib.h>

enum {
    PRECISION_BITS = 11,
    BUCKET_COUNT = (64 - PRECISION_BITS) << PRECISION_BITS,
    GROUP_SIZE = BUCKET_COUNT / DISTRIBUTION_GROUPS
};

struct DistributionBucket {
    uint64_t count;
    int64_t maximum;
};

static size_t bucket_index(int64_t nanos) {
    int shift = MAX(0, 63 - __builtin_clzll(nanos | 1) - PRECISION_BITS);
    return ((size_t)shift << PRECISION_BITS) + (nanos >> shift);
}

void distribution_add(Distribution *distribution, int64_t nanos) {
    if (distribution->buckets == NULL) {
        distribution->buckets = memory_allocate(BUCKET_COUNT * sizeof(DistributionBucket));
    }
    DistributionBucket *bucket = &distribution->buckets[bucket_index(nanos)];
    bucket->count++;
    distribution->group_counts[bucket_index(nanos) / GROUP_SIZE]++;
    bucket->maximum = MAX(bucket->maximum, nanos);
    distribution->count++;
    distribution->total += (double)nanos;
    distribution->maximum = MAX(distribution->maximum, nanos);
}

int64_t distribution_percentile(const Distribution *distribution, double percent) {
    /* The small term undoes rounding: 99.9% of 1,000 is the 999th. */
    uint64_t rank = (uint64_t)fmax(1, ceil(percent * (double)distribution->count / 100 - 1e-6));
    size_t group = 0;
    for (; distribution->group_counts[group] < rank; group++) {
        rank -= distribution->group_counts[group];
    }
    const DistributionBucket *bucket = &distribution->buckets[group * GROUP_SIZE];
    for (; bucket->count < rank; bucket++) {
        rank -= bucket->count;
    }
    return bucket->maximum;
}

void distribution_free(Distribution *distribution) {
    free(distribution->buckets);
}
