/* Searches outwards from an access: through its loop's body, the loop's other iterations, and so
 * on.
 *
 * For a range of iterations, the address of each leaf is solved for the nearest iteration that can
 * touch the bytes, with the inner counters anywhere in a box. That may be too hopeful, never too
 * wary, so the iteration is then searched exactly. After a failure the range is halved, which
 * tightens the box. */
#include "static/sample/search.h"

enum { MAX_AXES = MAX_LEVELS + 4, TRIED_SINGLY = 3, SHORT_RANGE = 4, MAX_EFFORT = 400000 };
#define NO_ITERATION INT64_C(-1)

typedef struct {
    int32_t direction;
    Interval bytes;
    Point *point;
    Interval box[MAX_LEVELS];
    uint64_t effort;
} Search;

/* A term of an address: stride * x, for x from 0 to `most`. */
typedef struct {
    int64_t stride, most;
    int64_t span_after; /* of the axes that follow */
    bool is_sought;
} Axis;

typedef struct {
    Axis axes[MAX_AXES];
    uint32_t count;
    bool wants_most; /* of the sought axis */
} Equation;

static bool overlap(Interval a, Interval b)
{
    return a.low <= b.high && b.low <= a.high;
}

/* The best x of the sought axis for which the sum can lie in `target`; 0 if that axis is behind us
 * or absent. The strides descend, so each leaves its x few values, unless axes overlap. */
static int64_t solve(const Equation *equation, uint32_t index, Interval target)
{
    if (index >= equation->count)
        return target.low <= 0 && target.high >= 0 ? 0 : NO_ITERATION;
    const Axis *axis = &equation->axes[index];
    g_assert(axis->stride > 0);
    const int64_t low = target.low - axis->span_after <= 0
                            ? 0
                            : (target.low - axis->span_after - 1) / axis->stride + 1;
    const int64_t high = target.high < 0 ? -1 : MIN(axis->most, target.high / axis->stride);
    if (high - low >= TRIED_SINGLY) {
        const int64_t rest =
            solve(equation, index + 1,
                  (Interval){target.low - high * axis->stride, target.high - low * axis->stride});
        return rest == NO_ITERATION || !axis->is_sought ? rest : equation->wants_most ? high : low;
    }
    int64_t best = NO_ITERATION;
    for (int64_t x = low; x <= high; x++) {
        int64_t found =
            solve(equation, index + 1,
                  (Interval){target.low - x * axis->stride, target.high - x * axis->stride});
        found = found != NO_ITERATION && axis->is_sought ? x : found;
        if (found != NO_ITERATION &&
            (best == NO_ITERATION || (found > best) == equation->wants_most))
            best = found;
    }
    return best;
}

static void insert_axis(Equation *equation, Axis axis)
{
    uint32_t place = equation->count++;
    for (; place > 0 && equation->axes[place - 1].stride < axis.stride; place--)
        equation->axes[place] = equation->axes[place - 1];
    equation->axes[place] = axis;
}

/* The nearest iteration in box[level] at which the leaf may touch the bytes. */
static int64_t solve_leaf(const Search *search, const Part *leaf, uint32_t level)
{
    const Interval range = search->box[level];
    const int64_t nearest = search->direction < 0 ? range.high : range.low;
    if (interval_is_any(leaf->hull) || leaf->address->count > MAX_AXES)
        return nearest;
    Equation equation;
    equation.count = 0;
    int64_t lowest = leaf->address->constant;
    int64_t sought_factor = 0;
    for (const Term *term = leaf->address->terms;
         term < leaf->address->terms + leaf->address->count; term++) {
        const bool is_counter = term->atom->kind == ATOM_COUNTER;
        Interval values =
            is_counter ? search->box[term->atom->level] : atom_range(term->atom, search->box);
        if (!is_counter)
            values = (Interval){MAX(values.low, term->atom->range.low),
                                MIN(values.high, term->atom->range.high)};
        const bool is_sought = is_counter && term->atom->level == level;
        lowest += term->factor * (term->factor < 0 ? values.high : values.low);
        if (values.high > values.low) {
            insert_axis(&equation, (Axis){term->factor < 0 ? -term->factor : term->factor,
                                          values.high - values.low, 0, is_sought});
            sought_factor = is_sought ? term->factor : sought_factor;
        }
    }
    for (uint32_t i = equation.count; i > 1; i--)
        equation.axes[i - 2].span_after = equation.axes[i - 1].span_after +
                                          equation.axes[i - 1].stride * equation.axes[i - 1].most;
    equation.wants_most = (search->direction < 0) == (sought_factor > 0);
    const int64_t x = solve(&equation, 0,
                            (Interval){search->bytes.low - (leaf->most_bytes - 1) - lowest,
                                       search->bytes.high - lowest});
    if (x == NO_ITERATION || sought_factor == 0)
        return x == NO_ITERATION ? x : nearest;
    return sought_factor > 0 ? range.low + x : range.high - x;
}

/* The same for all the leaves in a loop's body. Each find narrows the range for the rest. */
static void solve_body(Search *search, const Part *loop, uint32_t level, int64_t *best)
{
    Interval *range = &search->box[level];
    for (uint32_t i = 0; i < loop->body->len && range->low <= range->high; i++) {
        const Part *part = loop->body->pdata[i];
        if (part->is_twin || !overlap(part->hull, search->bytes) ||
            (part->guard && expr_range(part->guard, search->box).high == 0))
            continue;
        search->effort++;
        if (part->body) {
            const int64_t count =
                MIN(expr_range(part->count, search->box).high, part->count->range.high);
            search->box[part->depth] = (Interval){0, count - 1};
            if (count > 0)
                solve_body(search, part, level, best);
            continue;
        }
        const int64_t iteration = solve_leaf(search, part, level);
        if (iteration != NO_ITERATION) {
            *best = iteration;
            *range = search->direction < 0 ? (Interval){iteration + 1, range->high}
                                           : (Interval){range->low, iteration - 1};
        }
    }
}

static bool search_range(Search *search, const Part *loop, Interval range);

/* Searches a body from one of its parts on, at the current counters. */
static bool search_body(Search *search, const Part *loop, int64_t place)
{
    int64_t *at = search->point->at;
    search->effort += 1 + loop->body->len / 32;
    for (; place >= 0 && place < loop->body->len; place += search->direction) {
        const Part *part = loop->body->pdata[place];
        if (!overlap(part->hull, search->bytes) || !part_happens(part, at))
            continue;
        if (part->body) {
            if (search_range(search, part, (Interval){0, expr_value(part->count, at) - 1}))
                return true;
            continue;
        }
        const int64_t address = expr_value(part->address, at);
        if (address <= search->bytes.high &&
            address + expr_value(part->size, at) > search->bytes.low) {
            search->point->leaf = part;
            return true;
        }
    }
    return false;
}

static bool search_range(Search *search, const Part *loop, Interval range)
{
    const uint32_t level = loop->depth;
    const bool goes_back = search->direction < 0;
    while (range.low <= range.high && search->effort < MAX_EFFORT) {
        int64_t iteration = NO_ITERATION;
        search->box[level] = range;
        solve_body(search, loop, level, &iteration);
        if (iteration == NO_ITERATION)
            return false;
        search->point->at[level] = iteration;
        search->box[level] = (Interval){iteration, iteration};
        if (search_body(search, loop, goes_back ? (int64_t)loop->body->len - 1 : 0))
            return true;
        range = goes_back ? (Interval){range.low, iteration - 1}
                          : (Interval){iteration + 1, range.high};
        if (range.high - range.low < SHORT_RANGE)
            continue;
        const int64_t middle = range.low + (range.high - range.low) / 2;
        const Interval halves[] = {{range.low, middle}, {middle + 1, range.high}};
        if (search_range(search, loop, halves[goes_back]))
            return true;
        range = halves[!goes_back];
    }
    return false;
}

static void begin(Search *search, const Point *from)
{
    *search->point = *from;
    for (uint32_t level = 0; level < from->leaf->depth; level++)
        search->box[level] = (Interval){from->at[level], from->at[level]};
}

static SearchResult conclude(const Search *search, bool is_found, uint64_t *work)
{
    *work += search->effort;
    return search->effort >= MAX_EFFORT ? SEARCH_TOO_HARD
           : is_found                   ? SEARCH_FOUND
                                        : SEARCH_NOTHING;
}

SearchResult search_first(const Nest *nest, Interval bytes, Point *found, uint64_t *work)
{
    Search search = {.direction = 1, .bytes = bytes, .point = found};
    return conclude(&search, search_body(&search, nest->root, 0), work);
}

SearchResult search_halfway(const Point *first, const Point *last, Interval bytes, Point *found,
                            uint64_t *work)
{
    Search search = {.direction = -1, .bytes = bytes, .point = found};
    begin(&search, first);
    bool in_one_loop = false;
    const uint32_t level = points_part_at(first, last, &in_one_loop);
    const Part *part = point_part_at(first, level);
    const bool is_found =
        in_one_loop ? search_range(&search, part,
                                   (Interval){first->at[level],
                                              (first->at[level] + last->at[level] - 1) / 2})
                    : search_body(&search, part->parent,
                                  (part->place + point_part_at(last, level)->place - 1) / 2);
    return conclude(&search, is_found, work);
}

SearchResult search_nearest(const Nest *nest, const Point *from, int32_t direction, Interval bytes,
                            Point *found, uint64_t *work)
{
    Search search = {.direction = direction, .bytes = bytes, .point = found};
    begin(&search, from);
    bool is_found = false;
    for (const Part *part = from->leaf; !is_found && part != nest->root; part = part->parent) {
        const Part *loop = part->parent;
        is_found = search_body(&search, loop, (int64_t)part->place + direction);
        if (is_found || loop == nest->root)
            break;
        const int64_t iteration = from->at[loop->depth];
        is_found = search_range(
            &search, loop,
            direction < 0 ? (Interval){0, iteration - 1}
                          : (Interval){iteration + 1, expr_value(loop->count, from->at) - 1});
    }
    return conclude(&search, is_found, work);
}
