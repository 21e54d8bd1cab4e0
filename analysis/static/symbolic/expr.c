/* Makes and shares expressions, and finds their ranges. */
#include "engine/event.h"
#include "static/symbolic/evaluate.h"

#include <string.h>

struct Algebra {
    GHashTable *exprs;
    GHashTable *atoms;
    uint32_t next_serial;
};

static guint mix(guint hash, uint64_t word)
{
    return (guint)((hash + word) * GOLDEN_RATIO >> 32);
}

static guint hash_expr(const void *key)
{
    const Expr *expr = key;
    guint hash = mix(0, (uint64_t)expr->constant);
    for (uint32_t i = 0; i < expr->count; i++)
        hash = mix(mix(hash, expr->terms[i].atom->serial), (uint64_t)expr->terms[i].factor);
    return hash;
}

static gboolean equal_exprs(const void *left, const void *right)
{
    const Expr *a = left;
    const Expr *b = right;
    return a->constant == b->constant && a->count == b->count &&
           memcmp(a->terms, b->terms, a->count * sizeof(Term)) == 0;
}

static bool is_variable(const Atom *atom)
{
    return atom->kind == ATOM_COUNTER || atom->kind == ATOM_PLACEHOLDER;
}

static guint hash_atom(const void *key)
{
    const Atom *atom = key;
    guint hash = is_variable(atom) ? atom->serial : atom->kind;
    for (uint32_t i = 0; i < 3; i++)
        hash = mix(hash, (uintptr_t)atom->operands[i]);
    return hash;
}

static gboolean equal_atoms(const void *left, const void *right)
{
    const Atom *a = left;
    const Atom *b = right;
    return !is_variable(a) && a->kind == b->kind &&
           memcmp(a->operands, b->operands, sizeof a->operands) == 0;
}

Algebra *algebra_new(void)
{
    Algebra *algebra = g_new(Algebra, 1);
    *algebra = (Algebra){g_hash_table_new_full(hash_expr, equal_exprs, g_free, NULL),
                         g_hash_table_new_full(hash_atom, equal_atoms, g_free, NULL), 0};
    return algebra;
}

void algebra_free(Algebra *algebra)
{
    if (!algebra)
        return;
    g_hash_table_unref(algebra->exprs);
    g_hash_table_unref(algebra->atoms);
    g_free(algebra);
}

uint32_t algebra_size(const Algebra *algebra)
{
    return g_hash_table_size(algebra->exprs) + g_hash_table_size(algebra->atoms);
}

/* The innermost counter with a factor of that sign is put at its bound. That knows, as a box of
 * ranges does not, that `i - j` is positive in a triangle. */
static Interval range_at_bound(Algebra *algebra, const Expr *expr, int64_t sign)
{
    for (uint32_t i = expr->count; i-- > 0;) {
        const Term term = expr->terms[i];
        if (term.atom->kind != ATOM_COUNTER || !term.atom->operands[0] ||
            (term.factor < 0) != (sign < 0))
            continue;
        g_autofree Expr *rest = g_memdup2(expr, sizeof(Expr) + expr->count * sizeof(Term));
        memmove(&rest->terms[i], &rest->terms[i + 1], (--rest->count - i) * sizeof(Term));
        return expr_add(algebra, rest, term.factor, term.atom->operands[0])->range;
    }
    return ANY_VALUE;
}

/* Takes over an expression of which only the constant and the terms are set. */
static const Expr *share(Algebra *algebra, Expr *expr)
{
    const Expr *known = g_hash_table_lookup(algebra->exprs, expr);
    if (known) {
        g_free(expr);
        return known;
    }
    expr->range = (Interval){expr->constant, expr->constant};
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++) {
        expr->range = interval_add(expr->range, term->factor, term->atom->range);
        expr->levels |= term->atom->levels;
        expr->nonlinear |= is_variable(term->atom) ? 0 : term->atom->levels;
    }
    if (!interval_is_any(expr->range)) {
        const Interval above = range_at_bound(algebra, expr, 1);
        const Interval below = range_at_bound(algebra, expr, -1);
        expr->range =
            (Interval){MAX(expr->range.low, below.low), MIN(expr->range.high, above.high)};
    }
    g_hash_table_add(algebra->exprs, expr);
    return expr;
}

static Expr *allocate(int64_t constant, uint32_t terms)
{
    Expr *expr = g_malloc0(sizeof(Expr) + terms * sizeof(Term));
    expr->constant = constant;
    return expr;
}

const Expr *expr_constant(Algebra *algebra, int64_t value)
{
    const Expr *known = g_hash_table_lookup(algebra->exprs, &(Expr){.constant = value});
    return known ? known : share(algebra, allocate(value, 0));
}

const Expr *expr_of_atom(Algebra *algebra, const Atom *atom)
{
    Expr *expr = allocate(0, 1);
    expr->terms[expr->count++] = (Term){atom, 1};
    return share(algebra, expr);
}

static const Expr *add_atom(Algebra *algebra, Atom atom)
{
    Atom *shared = g_hash_table_lookup(algebra->atoms, &atom);
    if (!shared) {
        atom.serial = algebra->next_serial++;
        shared = g_memdup2(&atom, sizeof atom);
        g_hash_table_add(algebra->atoms, shared);
    }
    return expr_of_atom(algebra, shared);
}

const Expr *expr_counter(Algebra *algebra, uint32_t level, const Expr *last)
{
    /* A counter whose bound awaits a placeholder has no range to go by either. */
    const uint32_t awaits = last->levels & LEVEL_PLACEHOLDER;
    return add_atom(algebra, (Atom){.kind = ATOM_COUNTER,
                                    .level = level,
                                    .levels = 1U << level | awaits,
                                    .operands = {expr_is_constant(last) || awaits ? NULL : last},
                                    .range = {0, MAX(0, last->range.high)}});
}

const Expr *expr_placeholder(Algebra *algebra)
{
    return add_atom(
        algebra, (Atom){.kind = ATOM_PLACEHOLDER, .levels = LEVEL_PLACEHOLDER, .range = ANY_VALUE});
}

const Expr *expr_new_atom(Algebra *algebra, AtomKind kind, const Expr *a, const Expr *b,
                          const Expr *c)
{
    const Interval none = {0};
    const Interval range =
        operation_range(kind, a->range, b ? b->range : none, c ? c->range : none);
    if (range.low == range.high)
        return expr_constant(algebra, range.low);
    return add_atom(algebra, (Atom){.kind = kind,
                                    .levels = a->levels | (b ? b->levels : 0) | (c ? c->levels : 0),
                                    .operands = {a, b, c},
                                    .range = range});
}

static int64_t multiply_add(int64_t a, int64_t factor, int64_t b)
{
    return (int64_t)((uint64_t)a + (uint64_t)factor * (uint64_t)b);
}

const Expr *expr_add(Algebra *algebra, const Expr *a, int64_t factor, const Expr *b)
{
    Expr *sum = allocate(multiply_add(a->constant, factor, b->constant), a->count + b->count);
    for (uint32_t i = 0, j = 0; i < a->count || j < b->count;) {
        const uint32_t in_a = i < a->count ? a->terms[i].atom->serial : UINT32_MAX;
        const uint32_t in_b = j < b->count ? b->terms[j].atom->serial : UINT32_MAX;
        Term term = in_a <= in_b ? a->terms[i++] : (Term){b->terms[j].atom, 0};
        if (in_b <= in_a)
            term.factor = multiply_add(term.factor, factor, b->terms[j++].factor);
        if (term.factor != 0)
            sum->terms[sum->count++] = term;
    }
    return share(algebra, sum);
}

const Expr *expr_offset(Algebra *algebra, const Expr *a, int64_t constant)
{
    return expr_add(algebra, a, 1, &(Expr){.constant = constant});
}

const Expr *expr_scale(Algebra *algebra, const Expr *a, int64_t factor)
{
    return expr_add(algebra, &(Expr){0}, factor, a);
}

void expr_add_replacement(GHashTable *replacements, const Expr *variable, const Expr *replacement)
{
    g_hash_table_insert(replacements, GSIZE_TO_POINTER((uintptr_t)variable->terms[0].atom),
                        GSIZE_TO_POINTER((uintptr_t)replacement));
}

const Expr *expr_substitute(Algebra *algebra, const Expr *expr, GHashTable *replacements)
{
    const Expr *sum = expr_constant(algebra, expr->constant);
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++) {
        const Atom *atom = term->atom;
        const Expr *part = g_hash_table_lookup(replacements, atom);
        const Expr *operands[3] = {0};
        for (uint32_t i = 0; !part && !is_variable(atom) && i < 3 && atom->operands[i]; i++)
            operands[i] = expr_substitute(algebra, atom->operands[i], replacements);
        if (!part)
            part = operands[0]
                       ? expr_apply(algebra, atom->kind, operands[0], operands[1], operands[2])
                       : expr_of_atom(algebra, atom);
        sum = expr_add(algebra, sum, term->factor, part);
    }
    return sum;
}

int64_t expr_stride(const Expr *expr, uint32_t level)
{
    for (const Term *term = expr->terms; term < expr->terms + expr->count; term++)
        if (term->atom->kind == ATOM_COUNTER && term->atom->level == level)
            return term->factor;
    return 0;
}
