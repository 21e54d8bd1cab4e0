/* Evaluates expressions, exactly and by interval arithmetic. */
#include "static/symbolic/evaluate.h"

int64_t operation_value(AtomKind kind, int64_t a, int64_t b, int64_t c)
{
    switch (kind) {
    case ATOM_PRODUCT:
        return (int64_t)((uint64_t)a * (uint64_t)b);
    case ATOM_FLOOR:
        return floor_divide(a, b);
    case ATOM_MODULO:
        g_assert(b > 0);
        return a % b + (a % b < 0 ? b : 0);
    case ATOM_QUOTIENT:
        return b == 0 ? 0 : b == -1 ? (int64_t)(0 - (uint64_t)a) : a / b;
    case ATOM_REMAINDER:
        return b == 0 || b == -1 ? 0 : a % b;
    case ATOM_AND:
        return a & b;
    case ATOM_OR:
        return a | b;
    case ATOM_XOR:
        return a ^ b;
    case ATOM_SHIFT_LEFT:
        return (int64_t)((uint64_t)a << (b & 63));
    case ATOM_SHIFT_RIGHT:
        return a >> (b & 63);
    case ATOM_MIN:
        return MIN(a, b);
    case ATOM_MAX:
        return MAX(a, b);
    case ATOM_NONNEGATIVE:
        return a >= 0;
    case ATOM_ZERO:
        return a == 0;
    case ATOM_BOTH:
        return a && b;
    default:
        return a ? b : c;
    }
}

Interval interval_add(Interval sum, int64_t factor, Interval more)
{
    int64_t low = 0;
    int64_t high = 0;
    if (interval_is_any(sum) || interval_is_any(more) ||
        __builtin_mul_overflow(factor, factor < 0 ? more.high : more.low, &low) ||
        __builtin_mul_overflow(factor, factor < 0 ? more.low : more.high, &high) ||
        __builtin_add_overflow(sum.low, low, &sum.low) ||
        __builtin_add_overflow(sum.high, high, &sum.high))
        return ANY_VALUE;
    return sum;
}

static Interval join(Interval a, Interval b)
{
    return (Interval){MIN(a.low, b.low), MAX(a.high, b.high)};
}

static Interval product_range(Interval a, Interval b)
{
    return interval_is_any(b) ? ANY_VALUE
                              : join(interval_add((Interval){0}, b.low, a),
                                     interval_add((Interval){0}, b.high, a));
}

static Interval modulo_range(Interval a, int64_t divisor)
{
    if (floor_divide(a.low, divisor) != floor_divide(a.high, divisor))
        return (Interval){0, divisor - 1};
    return (Interval){operation_value(ATOM_MODULO, a.low, divisor, 0),
                      operation_value(ATOM_MODULO, a.high, divisor, 0)};
}

static Interval bits_range(AtomKind kind, Interval a, Interval b)
{
    if (kind == ATOM_AND && (a.low >= 0 || b.low >= 0))
        return (Interval){0, MIN(a.low >= 0 ? a.high : INT64_MAX, b.low >= 0 ? b.high : INT64_MAX)};
    if (interval_is_any(a) || interval_is_any(b))
        return ANY_VALUE;
    const Interval both = join(a, b);
    const int64_t ones =
        (int64_t)(UINT64_MAX >> __builtin_clzll((uint64_t)MAX(both.high, ~both.low) | 1));
    return (Interval){both.low >= 0 ? 0 : ~ones, ones};
}

static Interval truth(bool is_certain, bool is_possible)
{
    return (Interval){is_certain, is_possible};
}

Interval operation_range(AtomKind kind, Interval a, Interval b, Interval c)
{
    if (a.low == a.high && b.low == b.high && c.low == c.high) {
        const int64_t value = operation_value(kind, a.low, b.low, c.low);
        return (Interval){value, value};
    }
    const Interval symmetric =
        interval_is_any(a) ? ANY_VALUE : join(a, (Interval){-a.high, -a.low});
    switch (kind) {
    case ATOM_PRODUCT:
        return product_range(a, b);
    case ATOM_FLOOR:
        return (Interval){floor_divide(a.low, b.low), floor_divide(a.high, b.low)};
    case ATOM_MODULO:
        return modulo_range(a, b.low);
    case ATOM_QUOTIENT:
        return b.low > 0 ? (Interval){MIN(a.low / b.low, a.low / b.high),
                                      MAX(a.high / b.low, a.high / b.high)}
                         : symmetric;
    case ATOM_REMAINDER:
        return b.low >= 0 ? (Interval){a.low >= 0 ? 0 : -MAX(0, b.high - 1),
                                       MAX(0, MIN(a.high, b.high - 1))}
                          : symmetric;
    case ATOM_SHIFT_LEFT:
        return b.low >= 0 && b.high < 62
                   ? product_range(a, (Interval){INT64_C(1) << b.low, INT64_C(1) << b.high})
                   : ANY_VALUE;
    case ATOM_SHIFT_RIGHT:
        return join(a, (Interval){0});
    case ATOM_MIN:
        return (Interval){MIN(a.low, b.low), MIN(a.high, b.high)};
    case ATOM_MAX:
        return (Interval){MAX(a.low, b.low), MAX(a.high, b.high)};
    case ATOM_NONNEGATIVE:
        return truth(a.low >= 0, a.high >= 0);
    case ATOM_ZERO:
        return truth(false, a.low <= 0 && a.high >= 0);
    case ATOM_BOTH:
        return truth(a.low > 0 && b.low > 0, a.high > 0 && b.high > 0);
    case ATOM_SELECT:
        return a.low > 0 ? b : a.high <= 0 ? c : join(b, c);
    default:
        return bits_range(kind, a, b);
    }
}

int64_t atom_value(const Atom *atom, const int64_t *point)
{
    if (atom->kind == ATOM_COUNTER)
        return point[atom->level];
    int64_t values[3] = {0};
    for (uint32_t i = 0; i < 3 && atom->operands[i]; i++)
        values[i] = expr_value(atom->operands[i], point);
    return operation_value(atom->kind, values[0], values[1], values[2]);
}

Interval atom_range(const Atom *atom, const Interval *box)
{
    if (atom->kind == ATOM_COUNTER)
        return box[atom->level];
    Interval ranges[3] = {{0}};
    for (uint32_t i = 0; i < 3 && atom->operands[i]; i++)
        ranges[i] = expr_range(atom->operands[i], box);
    return operation_range(atom->kind, ranges[0], ranges[1], ranges[2]);
}

Interval expr_range(const Expr *expr, const Interval *box)
{
    Interval range = {expr->constant, expr->constant};
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++)
        range = interval_add(range, term->factor, atom_range(term->atom, box));
    return range;
}

static bool atom_is_linear(const Atom *atom, uint32_t levels, const Interval *box)
{
    if (atom->kind == ATOM_COUNTER || !(atom->levels & levels))
        return true;
    const Interval range = atom_range(atom, box);
    if (range.low == range.high)
        return true;
    if (atom->kind != ATOM_MIN && atom->kind != ATOM_MAX && atom->kind != ATOM_MODULO)
        return false;
    const Interval a = expr_range(atom->operands[0], box);
    const Interval b = expr_range(atom->operands[1], box);
    const bool is_settled = atom->kind == ATOM_MODULO
                                ? floor_divide(a.low, b.low) == floor_divide(a.high, b.low)
                                : a.low >= b.high || b.low >= a.high;
    return is_settled && expr_is_linear(atom->operands[0], levels, box) &&
           expr_is_linear(atom->operands[1], levels, box);
}

bool expr_is_linear(const Expr *expr, uint32_t levels, const Interval *box)
{
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++)
        if (!atom_is_linear(term->atom, levels, box))
            return false;
    return true;
}
