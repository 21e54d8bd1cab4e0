/* Finds the first iteration at which a conjunction of linear comparisons fails. */
#include "static/execute/trips.h"

bool expr_mentions(const Expr *expr, const Atom *atom)
{
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++) {
        if (term->atom == atom)
            return true;
        for (uint32_t i = 0; term->atom->kind != ATOM_COUNTER && i < 3 && term->atom->operands[i];
             i++)
            if (expr_mentions(term->atom->operands[i], atom))
                return true;
    }
    return false;
}

void trips_list_parts(const Expr *condition, GPtrArray *parts)
{
    const Atom *both = expr_as_atom(condition, ATOM_BOTH);
    g_ptr_array_add(parts, GSIZE_TO_POINTER((uintptr_t)condition));
    for (uint32_t i = 0; both && i < 2; i++)
        trips_list_parts(both->operands[i], parts);
}

/* start + slope * iteration */
typedef struct {
    const Expr *start; /* NULL if it is not of that form */
    int64_t slope;
} Ramp;

static Ramp as_ramp(Algebra *algebra, const Expr *expr, const Atom *iteration)
{
    Ramp ramp = {expr, 0};
    for (uint32_t i = 0; i < expr->count; i++)
        if (expr->terms[i].atom == iteration)
            ramp.slope = expr->terms[i].factor;
    ramp.start = expr_add(algebra, expr, -ramp.slope, expr_of_atom(algebra, iteration));
    return expr_mentions(ramp.start, iteration) ? (Ramp){0} : ramp;
}

static Trips found(Algebra *algebra, const Expr *last)
{
    return (Trips){TRIPS_FOUND,
                   expr_apply(algebra, ATOM_MAX, expr_offset(algebra, last, 1),
                              expr_constant(algebra, 0), NULL),
                   last};
}

/* `difference != 0`: it has to be hit exactly, from the right side. */
static Trips solve_inequality(Algebra *algebra, Ramp ramp)
{
    if (!ramp.start || ramp.slope == 0)
        return (Trips){TRIPS_UNKNOWN, NULL, NULL};
    const Expr *distance = expr_scale(algebra, ramp.start, ramp.slope > 0 ? -1 : 1);
    const Expr *step = expr_constant(algebra, ramp.slope > 0 ? ramp.slope : -ramp.slope);
    const bool is_hit = expr_is(expr_apply(algebra, ATOM_MODULO, distance, step, NULL), 0) &&
                        distance->range.low >= 0;
    if (is_hit || distance->levels & LEVEL_PLACEHOLDER)
        return found(
            algebra,
            expr_offset(algebra, expr_apply(algebra, ATOM_FLOOR, distance, step, NULL), -1));
    return (Trips){expr_is_constant(distance) ? TRIPS_ENDLESS : TRIPS_UNKNOWN, NULL, NULL};
}

/* A part that cannot turn false, but may be false from the start, is put in `precondition`. */
static Trips solve_part(Algebra *algebra, const Expr *part, const Atom *iteration,
                        const Expr **precondition)
{
    const Atom *comparison = expr_as_atom(part, ATOM_NONNEGATIVE);
    const Atom *equality = expr_as_atom(expr_not(algebra, part), ATOM_ZERO);
    const Ramp ramp = comparison ? as_ramp(algebra, comparison->operands[0], iteration) : (Ramp){0};
    if (ramp.start && ramp.slope < 0)
        return found(algebra, expr_apply(algebra, ATOM_FLOOR, ramp.start,
                                         expr_constant(algebra, -ramp.slope), NULL));
    if (ramp.start || !expr_mentions(part, iteration)) {
        const Expr *at_start =
            ramp.start ? expr_apply(algebra, ATOM_NONNEGATIVE, ramp.start, NULL, NULL) : part;
        *precondition = expr_apply(algebra, ATOM_BOTH, *precondition, at_start, NULL);
        return (Trips){TRIPS_ENDLESS, NULL, NULL};
    }
    return solve_inequality(algebra, equality ? as_ramp(algebra, equality->operands[0], iteration)
                                              : (Ramp){0});
}

Trips trips_solve(Algebra *algebra, const Expr *condition, const Atom *iteration)
{
    g_autoptr(GPtrArray) parts = g_ptr_array_new();
    trips_list_parts(condition, parts);
    const Expr *precondition = expr_constant(algebra, 1);
    Trips trips = {TRIPS_ENDLESS, NULL, NULL};
    for (uint32_t i = 0; i < parts->len; i++) {
        if (expr_as_atom(parts->pdata[i], ATOM_BOTH))
            continue;
        const Trips part = solve_part(algebra, parts->pdata[i], iteration, &precondition);
        if (part.verdict == TRIPS_UNKNOWN)
            return part;
        if (part.verdict == TRIPS_FOUND && trips.verdict == TRIPS_FOUND)
            trips =
                (Trips){TRIPS_FOUND, expr_apply(algebra, ATOM_MIN, trips.count, part.count, NULL),
                        part.last->range.high < trips.last->range.high ? part.last : trips.last};
        else if (part.verdict == TRIPS_FOUND)
            trips = part;
    }
    if (trips.verdict == TRIPS_FOUND)
        trips.count =
            expr_apply(algebra, ATOM_SELECT, precondition, trips.count, expr_constant(algebra, 0));
    else if (!expr_is(precondition, 1))
        trips.verdict = TRIPS_UNKNOWN;
    return trips;
}
