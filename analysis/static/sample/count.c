/* Counts how often each leaf runs, without visiting its iterations.
 *
 * The count under a loop is a sum over its counter. Where nothing inside depends on the counter,
 * that is a product. Where only remainders do, one period serves for all. Where no condition or
 * bound changes its mind over a range, the summand is a polynomial, and a few values give the sum.
 * Any other range is halved. */
#include "static/sample/nest.h"

enum { MAX_WORK = 60000000, FEW_ITERATIONS = 6, LONGEST_PERIOD = 1 << 16, TERMS_IN_A_STEP = 4 };

__extension__ typedef __int128 Wide;

typedef struct {
    const Part *leaf;
    int64_t at[MAX_LEVELS];
    int64_t periods[MAX_LEVELS]; /* 0 for none */
    uint64_t work;
    uint64_t cost; /* of one look at the leaf's conditions */
} Counting;

/* The guards and counts inside the loop at a level, one by one. NULL for none. */
static const Expr *condition_inside(const Part *leaf, uint32_t level, uint32_t index,
                                    bool *is_count)
{
    const uint32_t inner = level + 1 + index / 2;
    *is_count = inner < leaf->depth && index % 2;
    return inner == leaf->depth ? leaf->guard
           : *is_count          ? leaf->loops[inner]->count
                                : leaf->loops[inner]->guard;
}

static uint32_t conditions_inside(const Part *leaf, uint32_t level)
{
    return 2 * (leaf->depth - level) - 1;
}

static int64_t common_multiple(int64_t a, int64_t b)
{
    int64_t divisor = a;
    for (int64_t rest = b; rest != 0;) {
        const int64_t next = divisor % rest;
        divisor = rest;
        rest = next;
    }
    return a == 0 || b == 0 || b > LONGEST_PERIOD || a / divisor * b > LONGEST_PERIOD
               ? 0
               : a / divisor * b;
}

/* After `period` iterations, an expression has grown by `drift`. The period is 0 if it has none. */
typedef struct {
    int64_t period;
    int64_t drift;
} Rhythm;

static Rhythm rhythm_of(const Expr *expr, uint32_t level);

static Rhythm atom_rhythm(const Atom *atom, uint32_t level)
{
    if (!(atom->levels >> level & 1) || atom->kind == ATOM_COUNTER)
        return (Rhythm){1, atom->kind == ATOM_COUNTER && atom->level == level};
    Rhythm rhythm = rhythm_of(atom->operands[0], level);
    if ((atom->kind == ATOM_FLOOR || atom->kind == ATOM_MODULO) && rhythm.period > 0) {
        const int64_t divisor = atom->operands[1]->constant;
        const int64_t drift = rhythm.drift < 0 ? -rhythm.drift : rhythm.drift;
        const int64_t rest = drift % divisor;
        const int64_t turns = rest == 0 ? 1 : common_multiple(rest, divisor) / rest;
        return (Rhythm){rhythm.period * turns <= LONGEST_PERIOD ? rhythm.period * turns : 0,
                        atom->kind == ATOM_FLOOR ? rhythm.drift * turns / divisor : 0};
    }
    for (uint32_t i = 1; i < 3 && atom->operands[i] && rhythm.drift == 0; i++) {
        const Rhythm other = rhythm_of(atom->operands[i], level);
        rhythm = (Rhythm){common_multiple(rhythm.period, other.period), other.drift};
    }
    return rhythm.drift == 0 ? rhythm : (Rhythm){0, 0};
}

static Rhythm rhythm_of(const Expr *expr, uint32_t level)
{
    Rhythm sum = {1, 0};
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++) {
        const Rhythm part = atom_rhythm(term->atom, level);
        const int64_t period = common_multiple(sum.period, part.period);
        if (part.period == 0 || period == 0 ||
            (part.drift != 0 && (term->factor > INT32_MAX || term->factor < -INT32_MAX)))
            return (Rhythm){0, 0};
        sum = (Rhythm){period, sum.drift * (period / sum.period) +
                                   term->factor * part.drift * (period / part.period)};
    }
    return sum;
}

static int64_t find_period(const Part *leaf, uint32_t level)
{
    int64_t period = 1;
    for (uint32_t i = 0; i < conditions_inside(leaf, level); i++) {
        bool is_count = false;
        const Expr *condition = condition_inside(leaf, level, i, &is_count);
        const Rhythm rhythm = condition ? rhythm_of(condition, level) : (Rhythm){1, 0};
        period = rhythm.drift == 0 ? common_multiple(period, rhythm.period) : 0;
    }
    return period;
}

static uint64_t count_terms(const Expr *expr)
{
    uint64_t terms = expr->count;
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++)
        for (uint32_t i = 0; term->atom->kind != ATOM_COUNTER && i < 3 && term->atom->operands[i];
             i++)
            terms += count_terms(term->atom->operands[i]);
    return terms;
}

static uint64_t find_cost(const Part *leaf)
{
    uint64_t terms = 0;
    for (uint32_t i = 0; leaf->depth > 0 && i < conditions_inside(leaf, 0); i++) {
        bool is_count = false;
        const Expr *condition = condition_inside(leaf, 0, i, &is_count);
        terms += condition ? count_terms(condition) : 0;
    }
    return 1 + terms / TERMS_IN_A_STEP;
}

typedef enum { SUMMAND_ZERO, SUMMAND_POLYNOMIAL, SUMMAND_IRREGULAR } Summand;

static Summand classify(const Counting *counting, uint32_t level, Interval range)
{
    const Part *leaf = counting->leaf;
    Interval box[MAX_LEVELS];
    for (uint32_t outer = 0; outer < level; outer++)
        box[outer] = (Interval){counting->at[outer], counting->at[outer]};
    box[level] = range;
    Summand summand = SUMMAND_POLYNOMIAL;
    for (uint32_t i = 0; i < conditions_inside(leaf, level); i++) {
        bool is_count = false;
        const Expr *condition = condition_inside(leaf, level, i, &is_count);
        if (!condition)
            continue;
        const Interval values = expr_range(condition, box);
        if (values.high <= 0)
            return SUMMAND_ZERO;
        if (is_count)
            box[level + 1 + i / 2] = (Interval){0, values.high - 1};
        if (is_count ? !expr_is_linear(condition, UINT32_MAX, box) : values.low != values.high)
            summand = SUMMAND_IRREGULAR;
    }
    return summand;
}

static Wide count_from(Counting *counting, uint32_t level);

static Wide count_at(Counting *counting, uint32_t level, int64_t iteration)
{
    counting->at[level] = iteration;
    return count_from(counting, level + 1);
}

/* Newton's forward differences: the sum of n terms is that of C(n, k + 1) times the kth. */
static Wide sum_polynomial(Counting *counting, uint32_t level, Interval range, uint32_t terms)
{
    Wide differences[MAX_LEVELS + 1];
    for (uint32_t i = 0; i < terms; i++)
        differences[i] = count_at(counting, level, range.low + i);
    Wide sum = 0;
    Wide binomial = 1;
    for (uint32_t order = 0; order < terms; order++) {
        bool has_more = false;
        binomial = binomial * (range.high - range.low + 1 - order) / (order + 1);
        sum += binomial * differences[0];
        for (uint32_t i = 0; i + order + 1 < terms; i++)
            has_more |= (differences[i] = differences[i + 1] - differences[i]) != 0;
        if (!has_more)
            break;
    }
    return sum;
}

static Wide sum_range(Counting *counting, uint32_t level, Interval range)
{
    const uint32_t terms = counting->leaf->depth - level;
    Wide sum = 0;
    if (range.high - range.low < FEW_ITERATIONS + terms) {
        for (int64_t iteration = range.low; iteration <= range.high; iteration++)
            sum += count_at(counting, level, iteration);
        return sum;
    }
    counting->work += 2 * counting->cost;
    const Summand summand =
        counting->work > MAX_WORK ? SUMMAND_ZERO : classify(counting, level, range);
    if (summand != SUMMAND_IRREGULAR)
        return summand == SUMMAND_ZERO ? 0 : sum_polynomial(counting, level, range, terms);
    const int64_t middle = range.low + (range.high - range.low) / 2;
    return sum_range(counting, level, (Interval){range.low, middle}) +
           sum_range(counting, level, (Interval){middle + 1, range.high});
}

static Wide count_from(Counting *counting, uint32_t level)
{
    const Part *leaf = counting->leaf;
    counting->work += counting->cost;
    if (level == leaf->depth)
        return part_happens(leaf, counting->at);
    const int64_t count = part_happens(leaf->loops[level], counting->at)
                              ? expr_value(leaf->loops[level]->count, counting->at)
                              : 0;
    const int64_t period = counting->periods[level];
    if (count <= 0)
        return 0;
    if (period == 0 || count <= period)
        return sum_range(counting, level, (Interval){0, count - 1});
    const Wide start = sum_range(counting, level, (Interval){0, count % period - 1});
    const Wide whole = start + sum_range(counting, level, (Interval){count % period, period - 1});
    /* Far beyond what a report can hold, the number no longer matters. */
    return MIN(whole, (Wide)INT64_MAX) * (count / period) + start;
}

void nest_count(Nest *nest)
{
    Counting counting = {0};
    Wide all = 0;
    for (uint32_t i = 0; i < nest->leaves->len && counting.work <= MAX_WORK; i++) {
        Part *leaf = nest->leaves->pdata[i];
        const Part *previous = counting.leaf;
        counting.leaf = leaf;
        if (previous && previous->parent == leaf->parent && previous->guard == leaf->guard) {
            leaf->accesses = previous->accesses;
        } else {
            for (uint32_t level = 0; level < leaf->depth; level++)
                counting.periods[level] = find_period(leaf, level);
            counting.cost = find_cost(leaf);
            const Wide count = count_from(&counting, 0);
            leaf->accesses = (uint64_t)MIN(count, (Wide)INT64_MAX);
        }
        all += leaf->accesses;
    }
    nest->accesses = (uint64_t)MIN(all, (Wide)INT64_MAX);
    nest->is_counted = counting.work <= MAX_WORK;
}
