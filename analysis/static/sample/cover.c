/* Covers ranges of iterations with runs of lines.
 *
 * A leaf's accesses over ranges of its counters are a box: a start, and a stride and a count for
 * each. Boxes are merged into long runs wherever no line is skipped. */
#include "static/sample/cover.h"

typedef struct {
    int64_t stride, count;
} Side;

typedef struct {
    int64_t shift; /* from the address at the current counters to the lowest */
    uint32_t count;
    Side sides[MAX_LEVELS];
} Box;

typedef struct {
    Covering *covering;
    uint32_t line_bits;
    const Part *leaf;
    int64_t at[MAX_LEVELS];
    Box box;
    CoverResult result;
} Pass;

static bool spend(Pass *pass)
{
    if (++pass->covering->effort > pass->covering->max_effort && pass->result == COVER_DONE)
        pass->result = COVER_TOO_HARD;
    return pass->result == COVER_DONE;
}

static void emit_runs(Pass *pass, const Side *sides, uint32_t count, int64_t start, int64_t length)
{
    if (count == 0) {
        RunSink *sink = pass->covering->sink;
        sink->leaf = pass->leaf;
        if (spend(pass) &&
            !sink->take(sink, start >> pass->line_bits, (start + length - 1) >> pass->line_bits))
            pass->result = COVER_ENOUGH;
        return;
    }
    for (int64_t i = 0; i < sides[count - 1].count && pass->result == COVER_DONE; i++)
        emit_runs(pass, sides, count - 1, start + i * sides[count - 1].stride, length);
}

static void emit_box(Pass *pass)
{
    Side sorted[MAX_LEVELS];
    for (uint32_t i = 0; i < pass->box.count; i++) {
        uint32_t place = i;
        for (; place > 0 && sorted[place - 1].stride > pass->box.sides[i].stride; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = pass->box.sides[i];
    }
    int64_t length = expr_value(pass->leaf->size, pass->at);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < pass->box.count; i++) {
        const Side side = sorted[i];
        Side *last = kept > 0 ? &sorted[kept - 1] : NULL;
        if (!last && side.stride - length < INT64_C(1) << pass->line_bits)
            length += (side.count - 1) * side.stride;
        else if (last && side.stride % last->stride == 0 &&
                 side.stride / last->stride <= last->count)
            last->count += (side.count - 1) * (side.stride / last->stride);
        else
            sorted[kept++] = side;
    }
    emit_runs(pass, sorted, kept, expr_value(pass->leaf->address, pass->at) + pass->box.shift,
              MAX(1, length));
}

static void walk_range(Pass *pass, uint32_t level, Interval range);

/* Goes on with the loop at that level, or with the leaf. */
static void descend(Pass *pass, uint32_t level)
{
    const Part *part = level == pass->leaf->depth ? pass->leaf : pass->leaf->loops[level];
    if (!spend(pass) || !part_happens(part, pass->at))
        return;
    if (part->body)
        walk_range(pass, level, (Interval){0, expr_value(part->count, pass->at) - 1});
    else
        emit_box(pass);
}

static void add_side(Pass *pass, uint32_t level, Box outer, Side side)
{
    if (side.stride > 0 && side.count > 1)
        pass->box.sides[pass->box.count++] = side;
    descend(pass, level + 1);
    pass->box = outer;
}

/* Takes the inner loops as they are at iteration `shape`, for the whole range. */
static void walk_side(Pass *pass, uint32_t level, Interval range, int64_t shape)
{
    const Part *leaf = pass->leaf;
    const Box outer = pass->box;
    const int64_t stride = leaf->strides[level];
    Side side = {stride < 0 ? -stride : stride, range.high - range.low + 1};
    pass->at[level] = shape;
    if (leaf->address->nonlinear >> level & 1 && side.count > 1) {
        /* Without a stride, the accesses are spread evenly over the addresses that they reach. */
        Interval box[MAX_LEVELS] = {{0}};
        for (uint32_t other = 0; other < leaf->depth; other++) {
            pass->at[other] *= other <= level;
            box[other] = other == level ? range : (Interval){pass->at[other], pass->at[other]};
        }
        const Interval hull = expr_range(leaf->address, box);
        side.stride = interval_is_any(hull) ? 0 : (hull.high - hull.low) / (side.count - 1);
        pass->box.shift +=
            interval_is_any(hull) ? 0 : hull.low - expr_value(leaf->address, pass->at);
    } else {
        pass->box.shift += stride * ((stride < 0 ? range.high : range.low) - shape);
    }
    add_side(pass, level, outer, side);
}

static bool is_settled(const Expr *guard, uint32_t level, const Interval *box)
{
    const Interval values =
        guard && guard->levels >> level & 1 ? expr_range(guard, box) : (Interval){1, 1};
    return values.low == values.high;
}

/* Away from its borders, a clamp or a test of the counter decides nothing. Such a range is a side
 * like any other. Returns false if the range is not one. */
static bool walk_settled(Pass *pass, uint32_t level, Interval range)
{
    const Part *leaf = pass->leaf;
    Interval box[MAX_LEVELS];
    g_assert(level < MAX_LEVELS);
    for (uint32_t other = 0; other < leaf->depth; other++) {
        const Part *loop = leaf->loops[other];
        if (other > level && !is_settled(loop->guard, level, box))
            return false;
        box[other] = other < level ? (Interval){pass->at[other], pass->at[other]}
                     : other == level
                         ? range
                         : (Interval){0, MAX(1, expr_range(loop->count, box).high) - 1};
    }
    if (!is_settled(leaf->guard, level, box) || !expr_is_linear(leaf->address, 1U << level, box))
        return false;
    for (uint32_t inner = level + 1; inner < leaf->depth; inner++)
        pass->at[inner] = 0;
    pass->at[level] = range.low + 1;
    const int64_t second = expr_value(leaf->address, pass->at);
    pass->at[level] = range.low;
    const int64_t stride = second - expr_value(leaf->address, pass->at);
    const Box outer = pass->box;
    pass->box.shift += MIN(0, stride) * (range.high - range.low);
    add_side(pass, level, outer, (Side){stride < 0 ? -stride : stride, range.high - range.low + 1});
    return true;
}

static bool steers_counts(const Part *leaf, uint32_t level)
{
    for (uint32_t inner = level + 1; inner < leaf->depth; inner++)
        if (leaf->loops[inner]->count->levels >> level & 1)
            return true;
    return false;
}

/* Covers the range without its first and last few iterations, if that is settled, and
 * those singly. */
static bool walk_between_borders(Pass *pass, uint32_t level, Interval range)
{
    enum { BORDER = 4 };
    if (range.high - range.low < BORDER || steers_counts(pass->leaf, level))
        return false;
    if (walk_settled(pass, level, range))
        return true;
    if (range.high - range.low < 3 * (int64_t)BORDER ||
        !walk_settled(pass, level, (Interval){range.low + BORDER, range.high - BORDER}))
        return false;
    for (int64_t i = 0; i < BORDER; i++) {
        walk_side(pass, level, (Interval){range.low + i, range.low + i}, range.low + i);
        walk_side(pass, level, (Interval){range.high - i, range.high - i}, range.high - i);
    }
    return true;
}

/* Whether the counter only makes one inner loop longer or shorter. Its ends then cover it all. */
static bool only_stretches(const Part *leaf, uint32_t level)
{
    const uint32_t bit = 1U << level;
    uint32_t stretched = 0;
    for (uint32_t inner = level + 1; inner < leaf->depth; inner++) {
        const Part *loop = leaf->loops[inner];
        if (loop->count->nonlinear & bit || (loop->guard && loop->guard->levels & bit))
            return false;
        stretched += (loop->count->levels & bit) != 0;
    }
    return stretched == 1 && !(leaf->address->levels & bit) &&
           !(leaf->guard && leaf->guard->levels & bit);
}

static void walk_range(Pass *pass, uint32_t level, Interval range)
{
    const int64_t count = range.high - range.low + 1;
    const int64_t steps = pass->covering->steps > 0 ? MIN(count, pass->covering->steps) : count;
    if (count <= 0)
        return;
    if (!(pass->leaf->steering >> level & 1)) {
        walk_side(pass, level, range, range.low);
    } else if (only_stretches(pass->leaf, level)) {
        walk_side(pass, level, (Interval){range.high, range.high}, range.high);
        walk_side(pass, level, (Interval){range.low, range.low}, range.low);
    } else if (!walk_between_borders(pass, level, range)) {
        for (int64_t step = 0; step < steps && pass->result == COVER_DONE; step++) {
            const int64_t low = range.low + count / steps * step + MIN(step, count % steps);
            const Interval part = {low, low + count / steps - (step >= count % steps)};
            walk_side(pass, level, part, part.low + (part.high - part.low) / 2);
        }
    }
}

static void set_counters(Pass *pass, const Point *point)
{
    for (uint32_t level = 0; level < point->leaf->depth; level++)
        pass->at[level] = point->at[level];
}

static void cover_range(Pass *pass, const Nest *nest, const Part *loop, Interval range)
{
    for (uint32_t i = loop->first_leaf;
         range.low <= range.high && i < loop->end_leaf && pass->result == COVER_DONE; i++) {
        pass->leaf = nest_leaf(nest, i);
        if (!pass->leaf->is_twin)
            walk_range(pass, loop->depth, range);
    }
}

/* The parts of a body from `first` up to `end`, at the current counters. */
static void cover_parts(Pass *pass, const Nest *nest, const Part *loop, uint32_t first,
                        uint32_t end)
{
    for (uint32_t place = first; place < end && pass->result == COVER_DONE; place++) {
        const Part *part = loop->body->pdata[place];
        pass->leaf = part;
        if (!part->body)
            descend(pass, part->depth);
        else if (part_happens(part, pass->at))
            cover_range(pass, nest, part, (Interval){0, expr_value(part->count, pass->at) - 1});
    }
}

/* What follows or precedes a point inside the part `top`, or in its iteration if `is_iteration`. */
static void cover_side(Pass *pass, const Nest *nest, const Point *point, const Part *top,
                       bool is_iteration, bool follows)
{
    for (const Part *part = point->leaf; part != top; part = part->parent) {
        const Part *loop = part->parent;
        const int64_t iteration = point->at[loop->depth];
        set_counters(pass, point);
        cover_parts(pass, nest, loop, follows ? part->place + 1 : 0,
                    follows ? loop->body->len : part->place);
        if (loop != top || !is_iteration)
            cover_range(pass, nest, loop,
                        follows ? (Interval){iteration + 1, expr_value(loop->count, point->at) - 1}
                                : (Interval){0, iteration - 1});
    }
}

CoverResult cover_between(Covering *covering, const Point *earlier, const Point *later,
                          const Nest *nest)
{
    Pass pass = {.covering = covering, .line_bits = nest->line_bits};
    bool in_one_loop = false;
    const uint32_t level = points_part_at(earlier, later, &in_one_loop);
    const Part *first = point_part_at(earlier, level);
    const Part *last = point_part_at(later, level);
    set_counters(&pass, later);
    if (in_one_loop)
        cover_range(&pass, nest, first, (Interval){earlier->at[level] + 1, later->at[level] - 1});
    else
        cover_parts(&pass, nest, first->parent, first->place + 1, last->place);
    cover_side(&pass, nest, later, last, in_one_loop, false);
    cover_side(&pass, nest, earlier, first, in_one_loop, true);
    return pass.result;
}

CoverResult cover_all(Covering *covering, const Nest *nest)
{
    Pass pass = {.covering = covering, .line_bits = nest->line_bits};
    cover_parts(&pass, nest, nest->root, 0, nest->root->body->len);
    return pass.result;
}
