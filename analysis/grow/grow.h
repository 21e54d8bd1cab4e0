/* --grow: findings for large sizes, from analyses at small ones.
 *
 * plan.h chooses the small sizes, and trials.h takes a census of the reuses at each. kinds.h fits
 * formulas to those. Then one more analysis, with a cache so small that the same reuses are long as
 * at the large size, gives the line use and the evidence for advice; predict.h scales that up. */
#pragma once

#include "grow/formula.h"
#include "run/run.h"

typedef struct {
    RunRequest program; /* at any size */
    bool is_static;
    char *const *parameters; /* as in StaticRequest */
    char *const *names;      /* of the sizes, up to a NULL */
    Sizes target;
    const Geometry *levels;
    uint32_t level_count;
} GrowRequest;

typedef struct GrowAnalysis GrowAnalysis;

/* It forks, so the process must have no other threads. */
GrowAnalysis *grow_analyse(const GrowRequest *request, Monitor *monitor, GError **error);
void grow_free(GrowAnalysis *analysis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(GrowAnalysis, grow_free)

/* They live as long as the GrowAnalysis. */
const Findings *grow_findings(const GrowAnalysis *analysis);
