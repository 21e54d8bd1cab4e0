/* What an analysis hands to the report, whichever way it worked. It only borrows its parts. */
#pragma once

#include "common/forecast.h"
#include "debuginfo/binary.h"
#include "engine/locality.h"

/* A reference whose accesses are missing, wholly or in part. */
typedef struct {
    uint32_t reference;
    const char *reason;
} Unanalysed;

/* The most accesses that a report can hold. */
#define FINDINGS_MAX_COUNT (UINT64_C(1) << 53)

/* A 95% margin, in standard errors. */
#define Z95 1.96

/* Half the width of the 95% confidence interval of a pair's share. */
typedef struct {
    uint32_t use, reuse;
    double margin;
} ShareMargin;

/* How far sampled figures may be off, in the same way. */
typedef struct {
    uint64_t samples;
    double long_reuses;
    double misses;
    GArray *shares; /* ShareMargin */
} Margins;

typedef struct {
    const Catalog *catalog;
    const Locality *locality;
    const Binary *binary;      /* for struct layouts, or NULL */
    const GPtrArray *warnings; /* sentences */
    const GArray *unanalysed;  /* or NULL */
    const Margins *margins;    /* NULL unless it was sampled */
    const Forecast *forecast;  /* NULL unless they are predicted from small sizes */
    bool is_static;
    bool is_sampled;  /* by --sample */
    bool is_trace;    /* the file of its references without a line is only a name */
    bool lacks_sizes; /* of accesses, so utilization is not known */
    bool is_estimated;
    bool is_complete;
    bool is_cut_short; /* by a signal */
    bool has_failed;   /* the program has exited with a status other than 0 */
} Findings;
