/* Newton's divided differences along one size after another, multiplied out in the same way. */
#include "grow/fit.h"

#include <string.h>

/* The place in the basis of the point that lies `steps` further along a size, or -1. */
static int32_t find_neighbour(const Design *design, uint32_t place, uint32_t size, int32_t steps)
{
    Powers wanted = design->basis[place];
    wanted.of[size] = (uint8_t)(wanted.of[size] + steps);
    for (uint32_t i = 0; i < design->basis_count; i++)
        if (memcmp(&design->basis[i], &wanted, sizeof wanted) == 0)
            return (int32_t)i;
    return -1;
}

/* `line` has the places of the points that differ only in this size, in ascending order. */
typedef void LineStep(const Design *design, uint32_t size, Fraction **line, uint32_t count);

static void take_differences(const Design *design, uint32_t size, Fraction **line, uint32_t count)
{
    for (uint32_t order = 1; order < count; order++)
        for (uint32_t i = count - 1; i >= order; i--)
            *line[i] =
                fraction_divide(fraction_add_multiple(*line[i], -1, *line[i - 1]),
                                design->nodes[i].of[size] - design->nodes[i - order].of[size]);
}

static void multiply_out(const Design *design, uint32_t size, Fraction **line, uint32_t count)
{
    for (uint32_t node = count - 1; node-- > 0;)
        for (uint32_t i = node; i + 1 < count; i++)
            *line[i] = fraction_add_multiple(*line[i], -design->nodes[node].of[size], *line[i + 1]);
}

static void along_all_lines(const Design *design, Fraction *numbers, LineStep *step)
{
    for (uint32_t size = 0; size < design->size_count; size++) {
        for (uint32_t start = 0; start < design->basis_count; start++) {
            Fraction *line[MAX_NODES];
            uint32_t count = 0;
            for (int32_t place = design->basis[start].of[size] == 0 ? (int32_t)start : -1;
                 place >= 0; place = find_neighbour(design, (uint32_t)place, size, 1))
                line[count++] = &numbers[place];
            if (count > 1)
                step(design, size, line, count);
        }
    }
}

Formula fit_interpolate(const Design *design, const int64_t *values)
{
    Fraction numbers[MAX_POINTS];
    bool is_constant = true;
    for (uint32_t i = 0; i < design->basis_count; i++) {
        if (values[i] == FIT_MISSING)
            return (Formula){0};
        numbers[i] = fraction_whole(values[i]);
        is_constant &= values[i] == values[0];
    }
    if (!is_constant) {
        along_all_lines(design, numbers, take_differences);
        along_all_lines(design, numbers, multiply_out);
    }
    Formula formula = {.fit = FIT_EXACT};
    for (uint32_t i = 0; i < design->basis_count; i++) {
        if (numbers[i].denominator == 0) {
            formula_clear(&formula);
            break;
        }
        if (numbers[i].numerator != 0 && (!is_constant || powers_degree(design->basis[i]) == 0))
            formula_add(&formula, (FormulaTerm){design->basis[i], NO_LOGARITHM,
                                                fraction_value(numbers[i]), numbers[i]});
    }
    return formula;
}
