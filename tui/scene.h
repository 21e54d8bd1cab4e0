/* What every view draws from: a report, the looks, the cache size being asked about, and the
 * selection, which follows the user from view to view. */
#pragma once

#include "report/compare.h"
#include "report/distances.h"
#include "tui/theme.h"

typedef struct {
    const Report *report;
    const Looks *looks;
    Comparison *comparison; /* with the baseline, or NULL */
    int32_t doublings;      /* of the report's cache size */
    Ranking *ranking;
    uint32_t pair;      /* or REPORT_NONE */
    uint32_t reference; /* or REPORT_NONE; with a pair, its reuse */
    GArray *by_place;   /* the references' positions, by file and line */
    bool has_unanalysed;
    char *search; /* the last query, or NULL */
    char *notice; /* shown until the next key, or NULL */
} Scene;

/* Selects the worst pair, or else the reference that misses most. */
void scene_init(Scene *scene, const Report *report, const Looks *looks);
void scene_clear(Scene *scene);

/* It borrows the baseline, which has the same cache as the report or is NULL. */
void scene_set_baseline(Scene *scene, const Report *baseline);

void scene_notify(Scene *scene, const char *format, ...) G_GNUC_PRINTF(2, 3);

void scene_select_pair(Scene *scene, uint32_t pair);
/* Also selects the reference's worst pair, if it has one. */
void scene_select_reference(Scene *scene, uint32_t reference);

/* Doubles the cache size, or halves it for -1. At a limit, says so and returns false. */
bool scene_resize_cache(Scene *scene, int32_t step);

/* The selected pair as it is ranked now, or NULL. */
const RankedPair *scene_selected_pair(const Scene *scene);

/* The first piece of advice that lists the pair, or NULL. Padding does not count: it is for the
 * pair's short reuses. Advice holds only for the report's own cache size. */
const Advice *scene_advice_for(const Scene *scene, uint32_t pair);

/* The piece for the selected pair, or else one that concerns the selected reference; or NULL. */
const Advice *scene_selected_advice(const Scene *scene);

/* How many pairs are drawn: the first so many of the ranking. */
uint32_t scene_drawn_pairs(const Scene *scene);

/* Whether conflict misses outnumber the cold ones, and are a quarter of all misses or more. */
bool scene_has_many_conflicts(const Scene *scene);

double scene_bytes(const Scene *scene, double lines);

/* The references from a line of a file on, up to another: positions in `by_place`. */
typedef struct {
    uint32_t first, end;
} ReferenceRange;
ReferenceRange scene_references_in(const Scene *scene, uint32_t file, uint32_t first_line,
                                   uint32_t last_line);

static inline const Reference *scene_reference_at(const Scene *scene, uint32_t place)
{
    return &scene->report->references[g_array_index(scene->by_place, uint32_t, place)];
}

Counts scene_counts_in(const Scene *scene, ReferenceRange range);

/* Orders places: by file, then by line. */
static inline uint64_t place_key(uint32_t file, uint32_t line)
{
    return (uint64_t)file << 32 | line;
}

/* Line use is measured for one cache size, and only from accesses whose sizes are known. */
static inline bool scene_knows_utilization(const Scene *scene)
{
    return scene->ranking->is_measured && !scene->report->lacks_sizes;
}
