/* What changed from one report to another of the same cache. */
#pragma once

#include "report/match.h"

typedef enum {
    CHANGE_NONE,
    CHANGE_UNCERTAIN, /* the counts differ, but the intervals of their estimates overlap */
    CHANGE_APPEARED,
    CHANGE_WENT,
    CHANGE_GREW,
    CHANGE_SHRANK
} ChangeKind;

typedef struct {
    uint64_t before, after;
    ChangeKind kind;
} Change;

/* A pair with its long reuses, or a reference or a piece of advice with its misses. */
typedef struct {
    uint32_t old, new; /* its positions; REPORT_NONE in a report that lacks it */
    Change change;
} ItemChange;

/* It borrows the reports. */
typedef struct {
    const Report *old, *new;
    Matches matches;
    Change accesses, long_reuses, misses;
    Change outcomes[OUTCOME_COUNT]; /* the kinds of miss */
    /* ItemChanges that are neither none nor uncertain, the largest first. */
    GArray *pairs;
    GArray *references;
    GArray *advice; /* only what appeared or went */
    uint32_t uncertain_pairs;
    GHashTable *pair_advice; /* a Pair of either report -> GPtrArray of its Advice */
    /* Why the totals cannot tell whether the program got worse, or NULL. */
    char *obstacle;
    /* Sentences on what else a reader should know, the obstacle first. */
    GPtrArray *caveats;
} Comparison;

/* Fails unless the two are the same. The names are those of the reports, for the message. */
bool comparison_check_caches(Geometry old, const char *old_name, Geometry new, const char *new_name,
                             GError **error);

/* The reports' caches must be the same. */
Comparison *comparison_new(const Report *old, const Report *new);
void comparison_free(Comparison *comparison);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Comparison, comparison_free)

/* The change of a pair of the new report, by the long reuses in the reports' own cache. */
Change comparison_pair_change(const Comparison *comparison, uint32_t pair);

/* A change between two exact counts. */
Change change_between(uint64_t before, uint64_t after);

/* In percent of `before`, and negative if it shrank. Infinite if it grew from nothing. */
double change_growth(Change change);

/* "unchanged", "uncertain", "appeared", "went", "grew" or "shrank". */
const char *change_kind_name(ChangeKind kind);

static inline bool change_is_certain(Change change)
{
    return change.kind > CHANGE_UNCERTAIN;
}

static inline bool change_is_growth(Change change)
{
    return change.kind == CHANGE_APPEARED || change.kind == CHANGE_GREW;
}
