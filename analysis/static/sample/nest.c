/* Builds a Nest from a model. */
#include "static/sample/nest.h"

enum { TWIN_REACH = 32 };

typedef struct {
    Nest *nest;
    Algebra *algebra;
    bool is_too_deep;
} Builder;

static void free_part(void *data)
{
    Part *part = data;
    if (part->body)
        g_ptr_array_unref(part->body);
    g_free(part);
}

static Part *add_part(Builder *builder, Part *parent, const Expr *guard)
{
    Part *part = g_new(Part, 1);
    *part = (Part){.parent = parent,
                   .place = parent ? parent->body->len : 0,
                   .depth = parent && parent->parent ? parent->depth + 1 : 0,
                   .guard = guard && !expr_is(guard, 1) ? guard : NULL,
                   .hull = {INT64_MAX, INT64_MIN},
                   .first_leaf = builder->nest->leaves->len};
    if (parent)
        g_ptr_array_add(parent->body, part);
    return part;
}

static Part *open_loop(Builder *builder, Part *parent, const Expr *guard, const Expr *count)
{
    Part *loop = add_part(builder, parent, guard);
    loop->body = g_ptr_array_new_with_free_func(free_part);
    loop->count = count;
    builder->is_too_deep |= loop->depth >= MAX_LEVELS;
    return loop;
}

static void close_loop(const Builder *builder, Part *loop)
{
    loop->end_leaf = builder->nest->leaves->len;
    for (uint32_t i = 0; i < loop->body->len; i++) {
        const Part *part = loop->body->pdata[i];
        loop->hull =
            (Interval){MIN(loop->hull.low, part->hull.low), MAX(loop->hull.high, part->hull.high)};
    }
}

static void add_leaf(Builder *builder, Part *parent, const Node *node, const Expr *guard,
                     const Expr *address, const Expr *size)
{
    if (builder->is_too_deep)
        return;
    Part *leaf = add_part(builder, parent, guard);
    leaf->address = address;
    leaf->size = size;
    leaf->most_bytes = CLAMP(size->range.high, 1, builder->nest->cache.line_size);
    leaf->hull = interval_add(address->range, 1, (Interval){0, leaf->most_bytes - 1});
    leaf->reference = node->id;
    leaf->object = node->object;
    leaf->block_size = node->block_size;
    leaf->activation = node->activation;
    leaf->steering = address->nonlinear | (leaf->guard ? leaf->guard->levels : 0);
    for (const Part *loop = parent; loop->parent; loop = loop->parent) {
        leaf->loops[loop->depth] = loop;
        leaf->strides[loop->depth] = expr_stride(address, loop->depth);
        leaf->steering |= loop->count->levels | (loop->guard ? loop->guard->levels : 0);
    }
    for (uint32_t i = leaf->place - MIN(leaf->place, TWIN_REACH); i < leaf->place; i++) {
        const Part *other = parent->body->pdata[i];
        leaf->is_twin |=
            other->address == address && (!other->guard || other->guard == leaf->guard);
    }
    g_ptr_array_add(builder->nest->leaves, leaf);
    leaf->end_leaf = builder->nest->leaves->len;
}

/* Every address is a multiple of the lowest bit among its factors, plus its constant. */
static bool stays_in_line(const Builder *builder, const Node *node)
{
    uint64_t bits = builder->nest->cache.line_size;
    for (uint32_t i = 0; i < node->address->count; i++)
        bits |= (uint64_t)node->address->terms[i].factor;
    const uint64_t alignment = bits & -bits;
    return node->size->range.low > 0 &&
           (uint64_t)node->address->constant % alignment + (uint64_t)node->size->range.high <=
               alignment;
}

static const Expr *line_of(const Builder *builder, const Expr *address)
{
    return expr_apply(builder->algebra, ATOM_FLOOR, address,
                      expr_constant(builder->algebra, builder->nest->cache.line_size), NULL);
}

static const Expr *count_lines(const Builder *builder, const Node *node)
{
    Algebra *algebra = builder->algebra;
    const Expr *last = expr_offset(algebra, expr_add(algebra, node->address, 1, node->size), -1);
    const Expr *lines = expr_offset(
        algebra, expr_add(algebra, line_of(builder, last), -1, line_of(builder, node->address)), 1);
    const Expr *has_any =
        expr_apply(algebra, ATOM_NONNEGATIVE, expr_offset(algebra, node->size, -1), NULL, NULL);
    return expr_apply(algebra, ATOM_SELECT, has_any, lines, expr_constant(algebra, 0));
}

/* A range, or the two of a copy, whose lines take turns. The leaves stand for whole lines, except
 * in their size, so that they keep a stride. */
static void add_ranges(Builder *builder, Part *parent, const Node *const *nodes, uint32_t count)
{
    Algebra *algebra = builder->algebra;
    const int64_t line_size = builder->nest->cache.line_size;
    const Expr *most = expr_apply(algebra, ATOM_MAX, count_lines(builder, nodes[0]),
                                  count_lines(builder, nodes[count - 1]), NULL);
    Part *loop = open_loop(builder, parent, nodes[0]->guard, most);
    if (builder->is_too_deep)
        return;
    const Expr *counter = expr_counter(algebra, loop->depth, expr_offset(algebra, most, -1));
    for (uint32_t i = 0; i < count; i++) {
        const Node *node = nodes[i];
        const Expr *lines = count_lines(builder, node);
        const Expr *start = expr_scale(
            algebra, expr_add(algebra, line_of(builder, node->address), 1, counter), line_size);
        const Expr *first = expr_apply(algebra, ATOM_MAX, start, node->address, NULL);
        const Expr *end = expr_apply(algebra, ATOM_MIN, expr_offset(algebra, start, line_size),
                                     expr_add(algebra, node->address, 1, node->size), NULL);
        const Expr *guard =
            lines == most
                ? NULL
                : expr_apply(algebra, ATOM_NONNEGATIVE,
                             expr_offset(algebra, expr_add(algebra, lines, -1, counter), -1), NULL,
                             NULL);
        const bool is_short = node->size->range.high <= line_size;
        add_leaf(builder, loop, node, guard, is_short ? first : start,
                 is_short ? expr_add(algebra, end, -1, first) : expr_constant(algebra, line_size));
    }
    close_loop(builder, loop);
}

static void add_body(Builder *builder, Part *parent, const GPtrArray *body)
{
    for (uint32_t i = 0; i < body->len && !builder->is_too_deep; i++) {
        const Node *node = body->pdata[i];
        const Node *next = i + 1 < body->len ? body->pdata[i + 1] : NULL;
        g_assert(node);
        if (node->body) {
            Part *loop = open_loop(builder, parent, node->guard, node->count);
            add_body(builder, loop, node->body);
            close_loop(builder, loop);
        } else if (stays_in_line(builder, node)) {
            add_leaf(builder, parent, node, node->guard, node->address, node->size);
        } else if (node->kind == EVENT_COPY_FROM && next && !next->body &&
                   next->kind == EVENT_COPY_TO) {
            add_ranges(builder, parent, (const Node *[]){node, next}, 2);
            i++;
        } else if (node->size->range.high > 0) {
            add_ranges(builder, parent, &node, 1);
        }
    }
}

Nest *nest_new(const GPtrArray *model, Algebra *algebra, Geometry cache)
{
    g_autoptr(Nest) nest = g_new(Nest, 1);
    *nest = (Nest){.cache = cache,
                   .line_bits = (uint32_t)__builtin_ctz(cache.line_size),
                   .leaves = g_ptr_array_new()};
    Builder builder = {nest, algebra, false};
    nest->root = open_loop(&builder, NULL, NULL, expr_constant(algebra, 1));
    add_body(&builder, nest->root, model);
    close_loop(&builder, nest->root);
    return builder.is_too_deep ? NULL : g_steal_pointer(&nest);
}

void nest_free(Nest *nest)
{
    if (!nest)
        return;
    free_part(nest->root);
    g_ptr_array_unref(nest->leaves);
    g_free(nest);
}

uint32_t points_part_at(const Point *a, const Point *b, bool *in_one_loop)
{
    const uint32_t depth = MIN(a->leaf->depth, b->leaf->depth);
    uint32_t level = 0;
    while (level < depth && a->leaf->loops[level] == b->leaf->loops[level] &&
           a->at[level] == b->at[level])
        level++;
    *in_one_loop = level < depth && a->leaf->loops[level] == b->leaf->loops[level];
    return level;
}

int points_compare(const Point *a, const Point *b)
{
    bool in_one_loop = false;
    const uint32_t level = points_part_at(a, b, &in_one_loop);
    if (in_one_loop)
        return a->at[level] < b->at[level] ? -1 : 1;
    return (a->leaf->first_leaf > b->leaf->first_leaf) -
           (a->leaf->first_leaf < b->leaf->first_leaf);
}

const Activation *points_carrier(const Point *use, const Point *reuse)
{
    bool in_one_loop = false;
    const uint32_t level = points_part_at(use, reuse, &in_one_loop);
    const Activation *a = use->leaf->activation;
    const Activation *b = reuse->leaf->activation;
    while (a && b && (a != b || a->level > level)) {
        const bool is_a_deeper = a->depth >= b->depth;
        a = is_a_deeper ? a->parent : a;
        b = is_a_deeper ? b : b->parent;
    }
    return b ? a : NULL;
}
