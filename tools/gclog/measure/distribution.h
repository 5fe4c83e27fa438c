/* Durations, counted in buckets so that any number of them fits in fixed memory. A zeroed one is empty.
 * Invariant: count, total and maximum are exact; a percentile is a duration that occurred, at most 0.05% too high. */
#pragma once

#include "base/base.h"

typedef struct DistributionBucket DistributionBucket;

enum { DISTRIBUTION_GROUPS = 256 };

typedef struct {
    uint64_t count;
    double total;
    int64_t maximum;
    DistributionBucket *buckets;
    uint64_t group_counts[DISTRIBUTION_GROUPS]; /* of equal runs of buckets, so that a search can skip them */
} Distribution;

void distribution_add(Distribution *distribution, int64_t nanos);
/* The nearest-rank percentile of a distribution that is not empty. */
int64_t distribution_percentile(const Distribution *distribution, double percent);
void distribution_free(Distribution *distribution);
