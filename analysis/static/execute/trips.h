/* Solves a loop's condition for the number of its iterations. */
#pragma once

#include "static/symbolic/expr.h"

typedef enum { TRIPS_FOUND, TRIPS_ENDLESS, TRIPS_UNKNOWN } TripsVerdict;

typedef struct {
    TripsVerdict verdict;
    const Expr *count; /* of the iterations in a row, from 0, for which the condition holds */
    const Expr *last;  /* at least the last of them, and linear if possible */
} Trips;

/* `iteration` is the placeholder that stands for the iteration's number in the condition. */
Trips trips_solve(Algebra *algebra, const Expr *condition, const Atom *iteration);

/* Appends a condition and all that it is the conjunction of. */
void trips_list_parts(const Expr *condition, GPtrArray *parts);

/* Whether the atom occurs anywhere in the expression. */
bool expr_mentions(const Expr *expr, const Atom *atom);
