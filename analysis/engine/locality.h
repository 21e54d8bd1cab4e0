/* What the engine has found, summed over all threads. Everything is indexed by the events' ids. */
#pragma once

#include "engine/bins.h"
#include "engine/census.h"
#include "engine/layouts.h"
#include "engine/timeline.h"
#include "engine/witness.h"

#include <stdbool.h>

enum { LOCALITY_MAX_STEPS = 4096 };

/* One of the first accesses, in full. */
typedef struct {
    uint64_t address;
    uint64_t offset; /* into its block */
    uint32_t size;   /* within this line */
    uint32_t reference;
    uint32_t object;   /* or EVENT_NO_ID */
    uint32_t distance; /* 0 if it is cold */
    Outcome outcome;
} Step;

typedef struct {
    uint64_t count;
    uint64_t sum;
} DistanceSum;

typedef struct Locality Locality;
struct Locality {
    Geometry geometry;
    Bins bins;
    Counts *references;
    uint32_t reference_count;

    DistanceSum histogram[BINS_COUNT]; /* by fine bin */
    uint64_t *exact_histogram;         /* by distance, up to the longest; NULL unless asked for */
    uint32_t longest_distance;

    Tally reuses;    /* use, reuse, bins_of_pair -> reuses and the sum of their distances */
    Tally stays;     /* use, reuse, 0 -> long reuses and the sum of the bytes used in their stays */
    Tally carriers;  /* use, reuse, scope -> long reuses, and how many of them missed */
    Tally conflicts; /* use, reuse, scope -> conflict misses and the sum of their distances */
    Tally misses;    /* object (or EVENT_NO_ID), reference, outcome -> misses */
    Layouts layouts;
    Witness *witnesses;
    uint32_t witness_count;

    Timeline timeline;
    Step steps[LOCALITY_MAX_STEPS]; /* of the first thread to make an access */
    uint32_t step_count;

    Census *census;      /* NULL unless asked for */
    uint64_t recalled;   /* reuses of lines beyond --max-distance, whose use is a neighbour's */
    bool has_lost_lines; /* some such were taken for cold */

    /* Only if a run was sampled: */
    uint64_t samples;  /* the accesses that were measured */
    double *variances; /* by reference: of its long reuses */
    Tally cut_stays;   /* in the bursts: those of `stays` that the end of a burst has cut short */
    Locality *distant; /* in the subset: the reuses and carriers of engine_begin_stretch */

    uint32_t thread_count; /* those that made an access */
};

/* Counts reuses that fall into one bin of every histogram, all but the exact one, as hits. */
void locality_add_hits(Locality *locality, Memory *memory, uint32_t use, uint32_t reuse,
                       DistanceSum reuses);

/* Frees its parts. The engine does that for its own. */
void locality_clear(Locality *locality);
