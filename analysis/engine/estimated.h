/* Enters reuses that were worked out, not measured, into the results. Their sums saturate. */
#pragma once

#include "engine/locality.h"

typedef struct {
    uint32_t use, reuse, carrier;
    uint32_t distance;
    Outcome outcome;
    uint64_t count;    /* may be 0 */
    double bytes_used; /* in each stay, if they are long */
} EstimatedReuses;

/* It leaves the misses by object to the caller. */
void estimated_add(Locality *locality, Memory *memory, EstimatedReuses reuses);

/* Adds to a running total, and returns by how much that has grown in whole numbers. So no fraction
 * is lost. */
uint64_t deal_out(double *total, double amount);
