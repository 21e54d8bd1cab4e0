/* Guesses from one iteration how a carried value changes, and checks the guess. */
#include "static/execute/lift.h"

static bool mentions_carried(const Lift *lift, Value value, const Carried *except)
{
    FOR_EACH_CARRIED (carried, lift)
        if (carried != except && value.kind == VALUE_SYMBOLIC &&
            expr_mentions(value.expr, carried->placeholder->terms[0].atom))
            return true;
    return false;
}

static Value after_one_more(const Lift *lift, Value value, bool from_first)
{
    g_autoptr(GHashTable) replacements = g_hash_table_new(NULL, NULL);
    FOR_EACH_CARRIED (carried, lift)
        if (has_formula(carried) && value_is_known(carried->next))
            expr_add_replacement(
                replacements, carried->placeholder,
                value_expr(lift->algebra, from_first ? carried->first : carried->next));
    return value_of_expr(
        expr_substitute(lift->algebra, value_expr(lift->algebra, value), replacements));
}

static Form find_plain_form(const Lift *lift, Carried *carried)
{
    const Value itself = value_of_expr(carried->placeholder);
    carried->step = value_add(lift->algebra, carried->next, -1, itself);
    if (!mentions_carried(lift, carried->step, NULL))
        return FORM_COUNTS;
    carried->step =
        value_add(lift->algebra, after_one_more(lift, carried->next, true), -1, carried->first);
    if (mentions_carried(lift, carried->step, NULL))
        return FORM_NONE;
    /* `1 - x` is its own inverse for any x; `x ^ 1` and `!x` are seen to be so for the first. */
    const Value twice = after_one_more(lift, carried->next, false);
    return value_equals(twice, itself) ||
                   (!mentions_carried(lift, carried->next, carried) &&
                    value_equals(after_one_more(lift, twice, true), carried->first))
               ? FORM_ALTERNATES
               : FORM_NONE;
}

static Value times(const Lift *lift, Value a, Value b)
{
    return value_apply(lift->algebra, ATOM_PRODUCT, a, b);
}

Value formula_value(const Lift *lift, const Carried *carried, Value iteration)
{
    Algebra *algebra = lift->algebra;
    if (!has_formula(carried))
        return carried->unknown;
    if (carried->form == FORM_ALTERNATES)
        iteration = value_apply(algebra, ATOM_MODULO, iteration, value_constant(2));
    const Value value =
        value_add(algebra, carried->first, 1, times(lift, carried->step, iteration));
    if (carried->form != FORM_GROWS)
        return value;
    const Value pairs =
        value_apply(algebra, ATOM_FLOOR,
                    times(lift, iteration, value_add(algebra, iteration, -1, value_constant(1))),
                    value_constant(2));
    return value_add(algebra, value, 1, times(lift, carried->growth, pairs));
}

/* Guesses the growth from the first two steps, if they depend only on values that count. */
static Form find_growth(const Lift *lift, Carried *growing)
{
    const Value step =
        value_add(lift->algebra, growing->next, -1, value_of_expr(growing->placeholder));
    Value steps[2];
    for (uint32_t i = 0; i < 2; i++) {
        g_autoptr(GHashTable) replacements = g_hash_table_new(NULL, NULL);
        FOR_EACH_CARRIED (carried, lift)
            if (carried->form == FORM_COUNTS)
                expr_add_replacement(
                    replacements, carried->placeholder,
                    value_expr(lift->algebra, formula_value(lift, carried, value_constant(i))));
        steps[i] = value_of_expr(
            expr_substitute(lift->algebra, value_expr(lift->algebra, step), replacements));
        if (mentions_carried(lift, steps[i], NULL))
            return FORM_NONE;
    }
    growing->step = steps[0];
    growing->growth = value_add(lift->algebra, steps[1], -1, steps[0]);
    return FORM_GROWS;
}

/* Returns whether that was news to the rehearsal. */
static bool give_up_formula(Carried *carried)
{
    const bool had_formula = has_formula(carried);
    carried->unknown = value_merge_unknown(carried->next, carried->unknown);
    return had_formula;
}

bool formulas_find(const Lift *lift)
{
    bool has_learnt = false;
    FOR_EACH_CARRIED (carried, lift)
        carried->form = has_formula(carried) && value_is_known(carried->next)
                            ? find_plain_form(lift, carried)
                            : FORM_NONE;
    FOR_EACH_CARRIED (carried, lift)
        if (carried->form == FORM_NONE && has_formula(carried) && value_is_known(carried->next))
            carried->form = find_growth(lift, carried);
    FOR_EACH_CARRIED (carried, lift)
        if (carried->form == FORM_NONE)
            has_learnt |= give_up_formula(carried);
    return !has_learnt;
}

static bool keeps_to_formula(const Lift *lift, const Carried *carried, Value counter)
{
    Algebra *algebra = lift->algebra;
    if (carried->form == FORM_ALTERNATES)
        return value_is_known(carried->next);
    if (carried->form == FORM_COUNTS)
        return value_equals(
            carried->next,
            formula_value(lift, carried, value_add(algebra, counter, 1, value_constant(1))));
    return value_equals(
        value_add(algebra, carried->next, -1, formula_value(lift, carried, counter)),
        value_add(algebra, carried->step, 1, times(lift, carried->growth, counter)));
}

/* A value that wraps around, say, differs from its formula only now. */
bool formulas_confirm(const Lift *lift, Value counter)
{
    bool all_hold = true;
    FOR_EACH_CARRIED (carried, lift)
        if (has_formula(carried) && !keeps_to_formula(lift, carried, counter) &&
            give_up_formula(carried))
            all_hold = false;
    return all_hold;
}
