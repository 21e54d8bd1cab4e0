/* Checks an interpolation, and falls back on regression. */
#include "grow/fit.h"

Sizes design_point(const Design *design, Powers nodes)
{
    Sizes point = {0};
    for (uint32_t i = 0; i < design->size_count; i++)
        point.of[i] = design->nodes[nodes.of[i]].of[i];
    return point;
}

static bool gives(const Formula *formula, Sizes sizes, int64_t value)
{
    Fraction rest = fraction_whole(value);
    for (const FormulaTerm *term = formula->terms; term < formula->terms + formula->term_count;
         term++) {
        Fraction product = term->exact;
        for (uint32_t i = 0; i < MAX_SIZES; i++)
            for (uint32_t power = 0; power < term->powers.of[i]; power++)
                product = fraction_add_multiple(fraction_whole(0), sizes.of[i], product);
        rest = fraction_add_multiple(rest, -1, product);
    }
    return rest.denominator != 0 && rest.numerator == 0;
}

Formula fit_values(const Design *design, const int64_t *values, double tolerance)
{
    Formula formula = fit_interpolate(design, values);
    for (uint32_t i = design->basis_count; formula.fit == FIT_EXACT && i < design->point_count; i++)
        if (values[i] == FIT_MISSING || !gives(&formula, design->points[i], values[i]))
            formula_clear(&formula);
    return formula.fit == FIT_EXACT ? formula : fit_regress(design, values, tolerance);
}
