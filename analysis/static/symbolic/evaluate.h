/* The value of an expression at a point, and its range over a box. Both are indexed by level. */
#pragma once

#include "static/symbolic/expr.h"

/* Arithmetic wraps around, and division by zero gives zero. */
int64_t operation_value(AtomKind kind, int64_t a, int64_t b, int64_t c);
Interval operation_range(AtomKind kind, Interval a, Interval b, Interval c);

/* sum + factor * more */
Interval interval_add(Interval sum, int64_t factor, Interval more);

int64_t atom_value(const Atom *atom, const int64_t *point);
Interval atom_range(const Atom *atom, const Interval *box);
Interval expr_range(const Expr *expr, const Interval *box);

static inline int64_t expr_value(const Expr *expr, const int64_t *point)
{
    uint64_t sum = (uint64_t)expr->constant;
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++) {
        const Atom *atom = term->atom;
        sum +=
            (uint64_t)term->factor *
            (uint64_t)(atom->kind == ATOM_COUNTER ? point[atom->level] : atom_value(atom, point));
    }
    return (int64_t)sum;
}

/* Whether it is linear all over the box, in the counters of a mask of levels. */
bool expr_is_linear(const Expr *expr, uint32_t levels, const Interval *box);

static inline int64_t floor_divide(int64_t number, int64_t divisor)
{
    g_assert(divisor > 0);
    return number / divisor - (number % divisor < 0);
}

static inline bool interval_is_any(Interval interval)
{
    return interval.low == INT64_MIN || interval.high == INT64_MAX;
}
