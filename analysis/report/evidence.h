/* What a fresh analysis knows about the causes of its misses, beyond what a report saves. Advice is
 * drawn from this. References, pairs and objects are positions in the report, which owns it all. */
#pragma once

#include "report/report.h"

/* A loop or a function. There is one of these for each, so their addresses can be compared. */
typedef struct {
    Scope scope;
    const char *counter; /* of a `for` loop, if it names one; else NULL */
    const char *step;    /* the name that it adds to that, or NULL */
    bool takes_steps;    /* its header adds more than 1, as that of a loop over tiles does */
} Construct;

/* What the code says of a reference. */
typedef struct {
    const Construct *loop;   /* the innermost around it in its function, or NULL */
    const StructUse *record; /* whose fields it touches, without figures; or NULL */
    uint32_t field;          /* its position in there; REPORT_NONE for a copy, or if it varies */
    bool loads_row;          /* it is the a[i] of an a[i][j] through an array of pointers */
} Usage;

/* The long reuses, or the conflict misses, of one pair with one carrier; and what their witnesses
 * mostly say. */
typedef struct {
    uint32_t use, reuse;
    uint32_t pair; /* REPORT_NONE if the report leaves it out */
    uint32_t object;
    bool is_conflict;
    uint64_t misses;
    double distance;     /* the median, in lines */
    uint64_t block_size; /* 0 if it is not known */
    uint32_t size;       /* of an access */

    const Construct *carrier;               /* or NULL */
    const Construct *from, *to;             /* as in Carrier, or NULL */
    const Construct *loops[WITNESS_SCOPES]; /* around the reuse, across calls, innermost first */
    uint32_t loop_count;
    uint32_t inner_loops; /* how many of those lie inside the carrier */
    uint32_t short_loops; /* and how many of these, from within, have only a few iterations */
    /* From the carrier inwards, there is a recursion, a dispatch or a long chain of calls. */
    bool is_no_nest;

    int64_t stride;  /* the bytes from miss to miss; 0 if they follow no pattern */
    uint32_t shift;  /* how many bytes further along the line than before it comes back, or 0 */
    double own_part; /* of the lines that enter the cache in between, that of its object */

    uint32_t rival; /* for conflicts: the object that takes its set, or REPORT_NONE */
    uint64_t gap;   /* if that is its own block: the bytes between the two lines; else 0 */
} Clue;

struct Evidence {
    Clue *clues; /* most misses first */
    uint32_t clue_count;
    Usage *usages;    /* by reference */
    bool knows_loops; /* not so for gcc's code, and in traces */
};
