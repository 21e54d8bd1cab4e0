/* The state shared by the files that compose a report. */
#pragma once

#include "report/compose.h"
#include "report/evidence.h"

typedef struct {
    Report *report;
    const Findings *findings;
    const Catalog *catalog;
    const Locality *locality;
    GHashTable *files;    /* a catalog's path -> 1 + position in the report */
    uint32_t *references; /* catalog id -> position in the report, or REPORT_NONE */
    uint32_t *objects;    /* likewise; after the last id comes the object for all other memory */
    GHashTable *pairs;    /* the tally key of use and reuse, as positions -> 1 + position */
    const Construct **constructs; /* by scope, once asked for */
} Composer;

/* The position of a catalog's file in the report, which then embeds it. */
uint32_t composer_file(Composer *composer, const char *path);

/* SCOPE_NONE for EVENT_NO_ID. */
Scope composer_scope(Composer *composer, uint32_t id);

/* NULL for EVENT_NO_ID. */
const Construct *composer_construct(Composer *composer, uint32_t id);

/* A catalog's struct with its fields, or NULL if these are not known. */
StructUse *composer_record(Composer *composer, uint32_t id);

/* The position of the pair of these two ids, or REPORT_NONE. */
uint32_t composer_pair(const Composer *composer, uint32_t use, uint32_t reuse);

/* The TallyCells in use, in the order of their keys. */
GArray *composer_sort(const Tally *tally);

/* A sum that has saturated gives a mean below the bin; its middle is then the better guess. */
static inline Bin composer_bin(const Report *report, BinRange range, DistanceSum reuses)
{
    const uint64_t mean = (reuses.sum + reuses.count / 2) / reuses.count;
    /* No distance reaches the number of lines. */
    if (report->max_distance > 0 && range.min >= report->max_distance && range.max == UINT32_MAX)
        return (Bin){range.min, MAX(range.min + 1, report->cold) - 1, reuses.count, range.min,
                     true};
    return (Bin){range.min, range.max, reuses.count,
                 mean < range.min ? (range.min + range.max) / 2 : MIN(mean, range.max), false};
}

/* The position in `objects` for an engine's object id. */
static inline uint32_t composer_object_slot(const Composer *composer, uint32_t id)
{
    return id == EVENT_NO_ID ? composer->catalog->objects->len : id;
}

/* Gives the references of a trace that have no source a line each in a made-up text, for the
 * arrows to point at. */
void compose_listing(Composer *composer);
void compose_pairs(Composer *composer);
void compose_intervals(Composer *composer);
Usage *compose_usages(Composer *composer);
void compose_evidence(Composer *composer);
void compose_reach(Composer *composer);
void compose_objects(Composer *composer);
void compose_growth(Composer *composer);
void compose_stream(Composer *composer);
