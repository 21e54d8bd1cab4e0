/* Chooses the few terms that fit best, by least squares on the relative errors. */
#include "grow/fit.h"

#include <math.h>

enum { MAX_TERMS = 3, MAX_CANDIDATES = 2 * MAX_POINTS };

/* A further term, and a logarithm, must make the errors this many times smaller. */
#define TERM_PRICE 3.0
#define LOGARITHM_PRICE 2.5
/* So must a formula that grows faster beyond the points than among them, by this in
 * the exponent. */
#define SURGE_PRICE 6.0
#define SURGE 0.15
/* Errors below this part are taken for chance. */
#define NOISE 0.0005
/* A term that decides the prediction must be at least this part of the last measured value. */
#define LEAST_SEEN 0.05

typedef struct {
    const Design *design;
    FormulaTerm candidates[MAX_CANDIDATES];
    uint32_t candidate_count;
    /* A row for each point that has a value, divided by about that value: */
    double columns[MAX_CANDIDATES][MAX_POINTS];
    double wanted[MAX_POINTS];
    uint32_t rows;
    double noise;
} Regression;

typedef struct {
    uint32_t terms[MAX_TERMS];
    uint32_t count;
    long double coefficients[MAX_TERMS];
    double cost;
} Choice;

static long double dot(const double *a, const double *b, uint32_t rows)
{
    long double sum = 0;
    for (uint32_t row = 0; row < rows; row++)
        sum += (long double)a[row] * b[row];
    return sum;
}

/* The normal equations, for the first so many rows. Returns false if the terms are too alike. */
static bool solve(const Regression *regression, Choice *choice, uint32_t rows)
{
    const uint32_t count = choice->count;
    long double system[MAX_TERMS][MAX_TERMS + 1] = {0};
    long double lengths[MAX_TERMS] = {0};
    for (uint32_t i = 0; i < count; i++) {
        for (uint32_t j = 0; j <= count; j++)
            system[i][j] =
                dot(regression->columns[choice->terms[i]],
                    j < count ? regression->columns[choice->terms[j]] : regression->wanted, rows);
        lengths[i] = system[i][i];
    }
    for (uint32_t pivot = 0; pivot < count; pivot++) {
        if (system[pivot][pivot] <= 1e-12 * lengths[pivot])
            return false;
        for (uint32_t i = 0; i < count; i++) {
            const long double factor = i == pivot ? 0 : system[i][pivot] / system[pivot][pivot];
            for (uint32_t j = 0; j <= count; j++)
                system[i][j] -= factor * system[pivot][j];
        }
    }
    for (uint32_t i = 0; i < count; i++)
        choice->coefficients[i] = system[i][count] / system[i][i];
    return true;
}

static double error_in(const Regression *regression, const Choice *choice, uint32_t row)
{
    long double sum = -regression->wanted[row];
    for (uint32_t i = 0; i < choice->count; i++)
        sum += choice->coefficients[i] * regression->columns[choice->terms[i]][row];
    return fabs((double)sum);
}

/* Noise can be mistaken for a tiny term of a high degree, which would then swamp the others. */
static bool is_credible(const Regression *regression, const Choice *choice)
{
    long double parts[MAX_TERMS] = {0};
    long double sum = 0;
    for (uint32_t i = 0; i < choice->count; i++)
        sum += parts[i] =
            choice->coefficients[i] *
            term_at(&regression->candidates[choice->terms[i]], regression->design->target);
    for (uint32_t i = 0; i < choice->count; i++) {
        const long double seen =
            choice->coefficients[i] * regression->columns[choice->terms[i]][regression->rows - 1];
        if (choice->count > 1 &&
            (fabsl(parts[i]) > 2 * sum || (fabsl(parts[i]) > sum / 4 && fabsl(seen) < LEAST_SEEN)))
            return false;
    }
    return sum >= 0;
}

static long double value_at(const Regression *regression, const Choice *choice, Sizes sizes)
{
    long double sum = 0;
    for (uint32_t i = 0; i < choice->count; i++)
        sum += choice->coefficients[i] * term_at(&regression->candidates[choice->terms[i]], sizes);
    return sum;
}

/* As of a power of the largest size. */
static double exponent_between(const Regression *regression, const Choice *choice, Sizes from,
                               Sizes to)
{
    return log((double)(fmaxl(1, value_at(regression, choice, to)) /
                        fmaxl(1, value_at(regression, choice, from)))) /
           log((double)sizes_largest(to) / (double)sizes_largest(from));
}

static bool surges(const Regression *regression, const Choice *choice)
{
    const Design *design = regression->design;
    const Sizes last = design->points[design->point_count - 1];
    return sizes_largest(design->target) > sizes_largest(last) &&
           exponent_between(regression, choice, last, design->target) >
               exponent_between(regression, choice, design->points[0], last) + SURGE;
}

static void consider(const Regression *regression, Choice choice, Choice *best)
{
    const uint32_t rows = regression->rows - 1;
    if ((choice.count > 1 && choice.count + 1 > rows) || !solve(regression, &choice, rows) ||
        !is_credible(regression, &choice))
        return;
    double squares = 0;
    for (uint32_t row = 0; row < rows; row++)
        squares += pow(error_in(regression, &choice, row), 2);
    choice.cost = sqrt(squares / fmax(1, rows - choice.count)) + regression->noise;
    for (uint32_t i = 0; i < choice.count; i++) {
        const FormulaTerm *term = &regression->candidates[choice.terms[i]];
        choice.cost *= TERM_PRICE * (term->logarithm == NO_LOGARITHM ? 1 : LOGARITHM_PRICE) *
                       (1 + 0.01 * powers_degree(term->powers));
    }
    if (best->count == 0 || choice.cost < best->cost)
        choice.cost *= surges(regression, &choice) ? SURGE_PRICE : 1;
    if (best->count == 0 || choice.cost < best->cost)
        *best = choice;
}

/* Tries all single terms and pairs, and a third beside the best pair. */
static Choice choose(const Regression *regression)
{
    Choice best = {0};
    Choice pair = {0};
    for (uint32_t first = 0; first < regression->candidate_count; first++) {
        consider(regression, (Choice){.terms = {first}, .count = 1}, &best);
        for (uint32_t second = 0; second < first; second++)
            consider(regression, (Choice){.terms = {first, second}, .count = 2}, &pair);
    }
    if (pair.count > 0)
        consider(regression, pair, &best);
    for (uint32_t third = 0; pair.count > 0 && third < regression->candidate_count; third++)
        consider(regression, (Choice){.terms = {pair.terms[0], pair.terms[1], third}, .count = 3},
                 &best);
    return best;
}

/* Each term of the basis, alone and with the logarithm of its largest size. */
static void list_candidates(Regression *regression)
{
    const Design *design = regression->design;
    for (uint32_t i = 0; i < design->basis_count; i++) {
        const Powers powers = design->basis[i];
        int32_t largest = NO_LOGARITHM;
        for (int32_t size = 0; size < (int32_t)design->size_count; size++)
            if ((powers.of[size] > 0 || powers_degree(powers) == 0) &&
                (largest == NO_LOGARITHM || design->target.of[size] > design->target.of[largest]))
                largest = size;
        regression->candidates[regression->candidate_count++] =
            (FormulaTerm){.powers = powers, .logarithm = NO_LOGARITHM};
        regression->candidates[regression->candidate_count++] =
            (FormulaTerm){.powers = powers, .logarithm = largest};
    }
}

Formula fit_regress(const Design *design, const int64_t *values, double tolerance)
{
    const int64_t last = values[design->point_count - 1];
    if (last == FIT_MISSING)
        return (Formula){0};
    g_autofree Regression *regression = g_new(Regression, 1);
    regression->design = design;
    regression->candidate_count = regression->rows = 0;
    regression->noise = NOISE + 0.1 / fmax(1, fabs((double)last));
    list_candidates(regression);
    for (uint32_t point = 0; point < design->point_count; point++) {
        if (values[point] == FIT_MISSING)
            continue;
        const double scale = fmax(1, fmax(fabs((double)values[point]), 0.02 * fabs((double)last)));
        for (uint32_t i = 0; i < regression->candidate_count; i++)
            regression->columns[i][regression->rows] =
                (double)term_at(&regression->candidates[i], design->points[point]) / scale;
        regression->wanted[regression->rows++] = (double)values[point] / scale;
    }
    Choice choice = regression->rows > 2 ? choose(regression) : (Choice){0};
    if (choice.count == 0)
        return (Formula){0};
    Formula formula = {FIT_APPROXIMATE, error_in(regression, &choice, regression->rows - 1), NULL,
                       0};
    if ((formula.error > tolerance && formula.error * fabs((double)last) > 1) ||
        !solve(regression, &choice, regression->rows))
        return (Formula){0};
    for (uint32_t i = 0; i < choice.count; i++) {
        FormulaTerm term = regression->candidates[choice.terms[i]];
        term.coefficient = choice.coefficients[i];
        if (term.coefficient != 0)
            formula_add(&formula, term);
    }
    return formula;
}
