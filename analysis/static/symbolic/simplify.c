/* Keeps operations linear wherever the ranges of their operands allow it. */
#include "static/symbolic/evaluate.h"

const Expr *expr_not(Algebra *algebra, const Expr *condition)
{
    const Atom *comparison = expr_as_atom(condition, ATOM_NONNEGATIVE);
    if (comparison)
        return expr_apply(algebra, ATOM_NONNEGATIVE,
                          expr_add(algebra, &(Expr){.constant = -1}, -1, comparison->operands[0]),
                          NULL, NULL);
    return expr_add(algebra, &(Expr){.constant = 1}, -1, condition);
}

/* The multiples of the divisor pass through a division, and vanish from a remainder. */
static const Expr *divide(Algebra *algebra, AtomKind kind, const Expr *number, const Expr *divisor)
{
    const int64_t size = divisor->constant;
    g_assert(size > 0);
    const Expr *whole = expr_constant(algebra, 0);
    for (const Term *term = number->terms; term < number->terms + number->count; term++)
        if (term->factor % size == 0)
            whole =
                expr_add(algebra, whole, term->factor / size, expr_of_atom(algebra, term->atom));
    const Expr *rest = expr_add(algebra, number, -size, whole);
    /* Taking a part off can lose what kept the rest from overflowing. */
    if (interval_is_any(rest->range))
        return expr_new_atom(algebra, kind, number, divisor, NULL);
    const int64_t quotient = floor_divide(rest->range.low, size);
    if (quotient == floor_divide(rest->range.high, size))
        return kind == ATOM_FLOOR ? expr_offset(algebra, whole, quotient)
                                  : expr_offset(algebra, rest, -quotient * size);
    const Expr *atom = expr_new_atom(algebra, kind, rest, divisor, NULL);
    return kind == ATOM_FLOOR ? expr_add(algebra, whole, 1, atom) : atom;
}

static bool is_condition(const Expr *expr)
{
    return expr->range.low >= 0 && expr->range.high <= 1;
}

static const Expr *both(Algebra *algebra, const Expr *a, const Expr *b)
{
    if (expr_is_constant(a))
        return a->constant ? b : a;
    if (expr_is_constant(b) || a == b)
        return expr_is(b, 0) ? b : a;
    return a == expr_not(algebra, b) ? expr_constant(algebra, 0)
                                     : expr_new_atom(algebra, ATOM_BOTH, a, b, NULL);
}

static const Expr *either(Algebra *algebra, const Expr *a, const Expr *b)
{
    return expr_not(algebra, both(algebra, expr_not(algebra, a), expr_not(algebra, b)));
}

static const Expr *choose(Algebra *algebra, const Expr *condition, const Expr *a, const Expr *b)
{
    if (expr_is_constant(condition) || a == b)
        return expr_is(condition, 0) ? b : a;
    if (is_condition(a) && is_condition(b) && (expr_is_constant(a) || expr_is_constant(b))) {
        const Expr *fixed = expr_is_constant(b) ? b : a;
        const Expr *other = fixed == b ? a : b;
        const Expr *takes_other = fixed == b ? condition : expr_not(algebra, condition);
        return fixed->constant ? either(algebra, expr_not(algebra, takes_other), other)
                               : both(algebra, takes_other, other);
    }
    const Atom *comparison = expr_as_atom(condition, ATOM_NONNEGATIVE);
    for (int64_t sign = -1; comparison && sign <= 1; sign += 2) {
        const Expr *gap =
            expr_add(algebra, comparison->operands[0], sign, expr_add(algebra, a, -1, b));
        if (expr_is(gap, 0) || expr_is(gap, -1))
            return expr_apply(algebra, sign < 0 ? ATOM_MAX : ATOM_MIN, a, b, NULL);
    }
    return expr_new_atom(algebra, ATOM_SELECT, condition, a, b);
}

static const Expr *extreme(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b)
{
    const Interval gap = expr_add(algebra, a, -1, b)->range;
    if (gap.low >= 0 || gap.high <= 0)
        return (gap.low >= 0) == (kind == ATOM_MAX) ? a : b;
    return expr_new_atom(algebra, kind, a, b, NULL);
}

/* Whether the bits of `small` are all below the lowest that `other` can have. */
static bool lies_below(const Expr *small, const Expr *other)
{
    uint64_t bits = (uint64_t)other->constant;
    for (uint32_t i = 0; i < other->count; i++)
        bits |= (uint64_t)other->terms[i].factor;
    return small->range.low >= 0 && (bits == 0 || (uint64_t)small->range.high < (bits & -bits));
}

static const Expr *combine_bits(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b)
{
    const uint64_t mask = (uint64_t)b->constant;
    if (is_condition(a) && is_condition(b) && (kind != ATOM_XOR || expr_is(b, 1)))
        return kind == ATOM_AND  ? both(algebra, a, b)
               : kind == ATOM_OR ? either(algebra, a, b)
                                 : expr_not(algebra, a);
    if (kind != ATOM_AND && (lies_below(a, b) || lies_below(b, a)))
        return expr_add(algebra, a, 1, b);
    if (kind == ATOM_XOR && expr_is(b, -1))
        return expr_add(algebra, b, -1, a);
    if (kind == ATOM_AND && expr_is_constant(b) && mask < INT64_MAX && (mask & (mask + 1)) == 0)
        return divide(algebra, ATOM_MODULO, a, expr_offset(algebra, b, 1));
    if (kind == ATOM_AND && expr_is_constant(b) && ~mask < INT64_MAX && (~mask & -mask) == 0)
        return expr_add(algebra, a, -1,
                        divide(algebra, ATOM_MODULO, a, expr_scale(algebra, b, -1)));
    return expr_new_atom(algebra, kind, a, b, NULL);
}

static const Expr *apply_binary(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b)
{
    const bool is_positive = expr_is_constant(b) && b->constant > 0;
    const bool is_shift = expr_is_constant(b) && b->constant >= 0 && b->constant < 62;
    const bool is_unsigned = a->range.low >= 0 || a->levels & LEVEL_PLACEHOLDER;
    switch (kind) {
    case ATOM_PRODUCT:
        if (expr_is_constant(a) || expr_is_constant(b))
            return expr_is_constant(a) ? expr_scale(algebra, b, a->constant)
                                       : expr_scale(algebra, a, b->constant);
        break;
    case ATOM_FLOOR:
    case ATOM_MODULO:
        return divide(algebra, kind, a, b);
    case ATOM_QUOTIENT:
    case ATOM_REMAINDER:
        if (is_positive && is_unsigned)
            return divide(algebra, kind == ATOM_QUOTIENT ? ATOM_FLOOR : ATOM_MODULO, a, b);
        break;
    case ATOM_SHIFT_LEFT:
    case ATOM_SHIFT_RIGHT:
        if (is_shift)
            return apply_binary(algebra, kind == ATOM_SHIFT_LEFT ? ATOM_PRODUCT : ATOM_FLOOR, a,
                                expr_constant(algebra, INT64_C(1) << b->constant));
        break;
    case ATOM_MIN:
    case ATOM_MAX:
        return extreme(algebra, kind, a, b);
    case ATOM_BOTH:
        return both(algebra, a, b);
    default:
        return expr_is_constant(a) ? combine_bits(algebra, kind, b, a)
                                   : combine_bits(algebra, kind, a, b);
    }
    return expr_new_atom(algebra, kind, a, b, NULL);
}

/* A test of a condition, as C's `!= 0` makes them, is that condition. */
static const Expr *test_for_zero(Algebra *algebra, const Expr *a)
{
    const Expr *negated = expr_scale(algebra, a, -1);
    if (is_condition(a) || is_condition(negated))
        return expr_not(algebra, is_condition(a) ? a : negated);
    return expr_new_atom(algebra, ATOM_ZERO, a->terms[0].factor < 0 ? negated : a, NULL, NULL);
}

const Expr *expr_apply(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b, const Expr *c)
{
    if (expr_is_constant(a) && (!b || expr_is_constant(b)) && (!c || expr_is_constant(c)))
        return expr_constant(
            algebra, operation_value(kind, a->constant, b ? b->constant : 0, c ? c->constant : 0));
    if (b && c)
        return choose(algebra, a, b, c);
    if (b)
        return apply_binary(algebra, kind, a, b);
    return kind == ATOM_ZERO ? test_for_zero(algebra, a)
                             : expr_new_atom(algebra, kind, a, NULL, NULL);
}
