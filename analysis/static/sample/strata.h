/* Sorts each reference's accesses into strata, and picks samples from them.
 *
 * Long reuses are rare, but they are not anywhere: an access that stays on the line of the
 * iteration before is seldom one, and an access in a first or last iteration often is. A cheap look
 * at many points tells how large each such kind is. Only a few of each are then measured. */
#pragma once

#include "static/sample/gauge.h"

typedef struct {
    Point point;
    Verdict verdict;
    double weight;  /* the accesses that it stands for */
    uint64_t count; /* the same in whole numbers */
    /* For a long reuse: */
    uint64_t distance;
    double bytes_used;
    double shortage; /* how many more like it the line use of its pair needs */
} Sample;

static inline bool sample_is_cold(const Sample *sample)
{
    return sample->verdict.outcome == OUTCOME_COLD;
}

enum { STRATA_KINDS = 2 * (MAX_LEVELS + 1) };

typedef struct Population Population;

typedef struct {
    const Population *population;
    uint32_t reference;
    double weight; /* the accesses that it is taken to hold */
    double drawn_weight;
    uint32_t wanted; /* samples */
    GArray *members;
    GArray *samples; /* Sample; their verdicts are for the caller to fill in */
} Stratum;

/* The leaves of one reference. */
struct Population {
    uint32_t reference;
    GPtrArray *leaves;
    GArray *running_totals; /* of their accesses, as doubles */
    uint64_t accesses;
    uint32_t draws, wanted_draws;
    Stratum *by_kind[STRATA_KINDS];
    GPtrArray *strata;
};

/* Returns a Population for each reference that has accesses. Their strata are still to be drawn. */
GPtrArray *strata_list_populations(const Nest *nest);

/* Draws `wanted_draws` points in all, or more if a stratum has fewer than it wants samples, and
 * weighs the strata anew. */
void strata_draw(Population *population, const Nest *nest);

/* Appends samples until the stratum has that many, or has used each of its points twice. */
void stratum_extend(Stratum *stratum, uint32_t samples);
