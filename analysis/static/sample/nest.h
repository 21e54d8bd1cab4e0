/* A loop model, arranged for questions about single accesses.
 *
 * Every leaf touches exactly one line each time: ranges and copies have become loops over their
 * lines. The root is a loop of one iteration that has no counter. */
#pragma once

#include "engine/geometry.h"
#include "static/symbolic/evaluate.h"
#include "static/symbolic/model.h"

typedef struct Part Part;
struct Part {
    const Part *parent;
    uint32_t place; /* in the parent's body */
    uint32_t depth; /* how many counters are set around it; a loop's own is number `depth` */
    const Expr *guard;
    Interval hull;                 /* of the addresses under it */
    uint32_t first_leaf, end_leaf; /* those under it, or itself */

    /* A loop: */
    GPtrArray *body; /* NULL for a leaf */
    const Expr *count;

    /* A leaf: */
    const Expr *address;
    const Expr *size;
    int64_t most_bytes;
    const Part *loops[MAX_LEVELS];
    int64_t strides[MAX_LEVELS];
    uint32_t steering; /* the levels whose counters decide more than a stride: guards and counts */
    bool is_twin;      /* an earlier leaf of its loop touches the same bytes */
    uint32_t reference;
    uint32_t object;
    uint64_t block_size;
    const Activation *activation;
    uint64_t accesses;
};

typedef struct {
    Geometry cache;
    uint32_t line_bits;
    Part *root;
    GPtrArray *leaves; /* in program order */
    uint64_t accesses;
    bool is_counted; /* every leaf's accesses are known */
} Nest;

/* One access. */
typedef struct {
    const Part *leaf;
    int64_t at[MAX_LEVELS];
} Point;

/* Returns NULL if the loops lie too deep. Borrows the model and the algebra. */
Nest *nest_new(const GPtrArray *model, Algebra *algebra, Geometry cache);
void nest_free(Nest *nest);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Nest, nest_free)

/* Counts the accesses of every leaf, exactly; gives up if that would take too long. */
void nest_count(Nest *nest);

static inline const Part *nest_leaf(const Nest *nest, uint32_t index)
{
    return nest->leaves->pdata[index];
}

static inline bool part_happens(const Part *part, const int64_t *at)
{
    return !part->guard || expr_value(part->guard, at);
}

static inline int64_t point_address(const Point *point)
{
    return expr_value(point->leaf->address, point->at);
}

/* The loop around the point at that level, or its leaf. */
static inline const Part *point_part_at(const Point *point, uint32_t level)
{
    return level < point->leaf->depth ? point->leaf->loops[level] : point->leaf;
}

/* The first level at which two accesses are in different iterations of a loop that they share. If
 * there is none, the number of loops that they share. */
uint32_t points_part_at(const Point *a, const Point *b, bool *in_one_loop);

/* Negative if `a` comes first. */
int points_compare(const Point *a, const Point *b);

/* The innermost loop or call that is active from one access to a later one, or NULL. */
const Activation *points_carrier(const Point *use, const Point *reuse);
