/* Integer expressions over loop counters.
 *
 * An expression is a constant plus a linear combination of atoms. An atom is a counter, or an
 * operation that is not linear. Equal expressions are the same pointer. Each knows the range of its
 * values, by which the constructors simplify: `(8 * i + j) / 8` is `i` if j stays below 8.
 * Conditions are expressions that are 0 or 1. An Algebra owns everything that it has made. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

enum { MAX_LEVELS = 16 };

/* Inclusive. The widest interval stands for any value, overflow included. */
typedef struct {
    int64_t low, high;
} Interval;

#define ANY_VALUE ((Interval){INT64_MIN, INT64_MAX})

/* In a mask of levels: it depends on a placeholder, whose value is still to be found. */
#define LEVEL_PLACEHOLDER (UINT32_C(1) << MAX_LEVELS)

typedef enum {
    ATOM_COUNTER,
    ATOM_PLACEHOLDER,
    ATOM_PRODUCT,
    ATOM_FLOOR, /* division and remainder by a positive constant, rounding down */
    ATOM_MODULO,
    ATOM_QUOTIENT, /* the same as C has them */
    ATOM_REMAINDER,
    ATOM_AND,
    ATOM_OR,
    ATOM_XOR,
    ATOM_SHIFT_LEFT,
    ATOM_SHIFT_RIGHT,
    ATOM_MIN,
    ATOM_MAX,
    ATOM_NONNEGATIVE,
    ATOM_ZERO,
    ATOM_BOTH,
    ATOM_SELECT,
} AtomKind;

typedef struct Expr Expr;

typedef struct {
    AtomKind kind;
    uint32_t serial;
    uint32_t level; /* of a counter: how many loops lie around its own */
    uint32_t levels;
    const Expr *operands[3]; /* a counter's first is a bound on it, or NULL */
    Interval range;
} Atom;

typedef struct {
    const Atom *atom;
    int64_t factor;
} Term;

struct Expr {
    int64_t constant;
    Interval range;
    uint32_t levels;    /* a bit for each level whose counter it depends on */
    uint32_t nonlinear; /* those among them that some operation hides */
    uint32_t count;
    Term terms[]; /* in the order of their atoms' serial numbers */
};

typedef struct Algebra Algebra;

Algebra *algebra_new(void);
void algebra_free(Algebra *algebra);
/* How many expressions and atoms it holds. */
uint32_t algebra_size(const Algebra *algebra);

const Expr *expr_constant(Algebra *algebra, int64_t value);
/* A new counter, which runs from 0 to at most `last`. */
const Expr *expr_counter(Algebra *algebra, uint32_t level, const Expr *last);
const Expr *expr_placeholder(Algebra *algebra);

/* a + factor * b */
const Expr *expr_add(Algebra *algebra, const Expr *a, int64_t factor, const Expr *b);
const Expr *expr_offset(Algebra *algebra, const Expr *a, int64_t constant);
const Expr *expr_scale(Algebra *algebra, const Expr *a, int64_t factor);

/* The atom as it is, without simplifying. */
const Expr *expr_of_atom(Algebra *algebra, const Atom *atom);
const Expr *expr_new_atom(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b,
                          const Expr *c);

/* Any operation, simplified. Operands that it does not take are NULL. */
const Expr *expr_apply(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b,
                       const Expr *c);
const Expr *expr_not(Algebra *algebra, const Expr *condition);

/* Enters in a plain GHashTable that a counter or placeholder is to be replaced. */
void expr_add_replacement(GHashTable *replacements, const Expr *variable, const Expr *replacement);
const Expr *expr_substitute(Algebra *algebra, const Expr *expr, GHashTable *replacements);

static inline bool expr_is_constant(const Expr *expr)
{
    return expr->count == 0;
}

static inline bool expr_is(const Expr *expr, int64_t value)
{
    return expr->count == 0 && expr->constant == value;
}

/* The atom if the expression is just that, and of that kind; else NULL. */
static inline const Atom *expr_as_atom(const Expr *expr, AtomKind kind)
{
    const bool is_bare = expr->count == 1 && expr->constant == 0 && expr->terms[0].factor == 1;
    return is_bare && expr->terms[0].atom->kind == kind ? expr->terms[0].atom : NULL;
}

/* The factor of a level's counter in the linear part. */
int64_t expr_stride(const Expr *expr, uint32_t level);
