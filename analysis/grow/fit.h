/* Finds the formula for a figure that was measured at several sizes.
 *
 * It is the polynomial through the values at the design's basis, if that gives the values at all
 * the other points exactly. Otherwise it is a few terms, found by least squares without the last
 * point, that come close there. */
#pragma once

#include "grow/formula.h"

enum { MAX_NODES = 9, MAX_POINTS = 96 };

#define FIT_MISSING INT64_MIN

typedef struct {
    uint32_t size_count;
    Sizes target;
    Sizes nodes[MAX_NODES]; /* ascending values for each size */
    /* The first points are the basis. Each is named by the numbers of its nodes, which are also the
     * powers of one of the polynomial's terms. With any, the basis has all that are lower. */
    Powers basis[MAX_POINTS];
    uint32_t basis_count;
    Sizes points[MAX_POINTS]; /* there is at least one more, and the last is the largest */
    uint32_t point_count;
} Design;

/* The point with these nodes. */
Sizes design_point(const Design *design, Powers nodes);

/* Takes a value, or FIT_MISSING, for each point. A formula that misses the last by more than 1, and
 * by more than that part, is none. */
Formula fit_values(const Design *design, const int64_t *values, double tolerance);

/* The two halves of that. `fit_interpolate` needs the basis alone, and checks nothing. */
Formula fit_interpolate(const Design *design, const int64_t *values);
Formula fit_regress(const Design *design, const int64_t *values, double tolerance);
