/* Draws points evenly, by an additive sequence with an irrational step for each level. */
#include "static/sample/strata.h"

#include <math.h>

enum { ALL_DRAWS = 1200000, FEWEST_DRAWS = 3000, MAX_KINDS = 2 * (MAX_LEVELS + 1), LONG_LOOP = 12 };
#define FIRST_CHANCE 0.125
#define LAST_CHANCE 0.0625

typedef struct {
    uint32_t draw;
    double running_weight;
} Member;

/* Multiples of the square roots of primes, in 64-bit fixed point; the last is the golden ratio. */
static double coordinate(uint32_t draw, uint32_t axis)
{
    static const uint64_t steps[MAX_LEVELS + 2] = {
        0x6A09E667F3BCC909, 0xBB67AE8584CAA73B, 0xA54FF53A5F1D36F1, 0x510E527FADE682D1,
        0x9B05688C2B3E6C1F, 0x1F83D9ABFB41BD6B, 0x5BE0CD19137E2179, 0xCBBB9D5DC1059ED9,
        0x629A292A367CD507, 0x9159015A3070DD17, 0x152FECD8F70E5939, 0x67332667FFC00B31,
        0x8EB44A8768581511, 0xDB0C2E0D64F98FA7, 0x47B5481DBEFA4FA5, 0xAE5F9156E7B6D99B,
        0xCF6C85D39D1A1E15, 0x9E3779B97F4A7C15};
    return (double)((steps[axis] * draw + (UINT64_C(1) << 63)) >> 11) * 0x1p-53;
}

/* The index of the first of the ascending values that exceeds `target`. */
static uint32_t find_above(const char *values, size_t spacing, uint32_t count, double target)
{
    uint32_t low = 0;
    uint32_t high = count - 1;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (*(const double *)(const void *)(values + middle * spacing) > target)
            high = middle;
        else
            low = middle + 1;
    }
    return low;
}

/* Returns how many accesses the point stands for, up to a common factor; 0 if it is none. The first
 * and the last iteration of a long loop are drawn more often, and weigh less. */
static double draw_point(const Population *population, uint32_t draw, Point *point,
                         bool *is_at_edge)
{
    const GArray *totals = population->running_totals;
    const uint32_t index = find_above(totals->data, sizeof(double), totals->len,
                                      coordinate(draw, MAX_LEVELS) * (double)population->accesses);
    const Part *leaf = point->leaf = population->leaves->pdata[index];
    double weight = 1 / (double)leaf->accesses;
    *is_at_edge = false;
    for (uint32_t level = 0; level < leaf->depth; level++) {
        const Part *loop = leaf->loops[level];
        const int64_t count =
            part_happens(loop, point->at) ? expr_value(loop->count, point->at) : 0;
        const double where = coordinate(draw, level);
        if (count <= 0)
            return 0;
        if (count < LONG_LOOP) {
            point->at[level] = (int64_t)(where * (double)count);
            weight *= (double)count;
        } else if (where < FIRST_CHANCE || where >= 1 - LAST_CHANCE) {
            point->at[level] = where < FIRST_CHANCE ? 0 : count - 1;
            weight /= where < FIRST_CHANCE ? FIRST_CHANCE : LAST_CHANCE;
            *is_at_edge = true;
        } else {
            const double each = (double)(count - 2) / (1 - FIRST_CHANCE - LAST_CHANCE);
            point->at[level] = MIN(count - 2, 1 + (int64_t)((where - FIRST_CHANCE) * each));
            weight *= each;
        }
    }
    return part_happens(leaf, point->at) ? weight : 0;
}

/* 1 + the innermost level at which the iteration before touches the same line, or 0. */
static uint32_t find_repeating_level(const Nest *nest, Point *point)
{
    const Part *leaf = point->leaf;
    const int64_t address = point_address(point);
    for (uint32_t level = leaf->depth; level-- > 0;) {
        int64_t before = address - leaf->strides[level];
        if (point->at[level] == 0)
            continue;
        if (leaf->address->nonlinear >> level & 1) {
            point->at[level]--;
            before = point_address(point);
            point->at[level]++;
        }
        if (before >> nest->line_bits == address >> nest->line_bits)
            return level + 1;
    }
    return 0;
}

static void free_stratum(void *data)
{
    Stratum *stratum = data;
    g_array_unref(stratum->members);
    g_array_unref(stratum->samples);
    g_free(stratum);
}

static Stratum *add_stratum(Population *population)
{
    Stratum *stratum = g_new(Stratum, 1);
    *stratum =
        (Stratum){population, population->reference, 0, g_array_new(FALSE, FALSE, sizeof(Member)),
                  g_array_new(FALSE, TRUE, sizeof(Sample))};
    g_ptr_array_add(population->strata, stratum);
    return stratum;
}

void strata_draw(Population *population, const Nest *nest)
{
    enum { PERSISTENCE = 64 };
    Stratum *by_kind[MAX_KINDS] = {0};
    double all = 0;
    uint32_t members = 0;
    /* A rare guard lets few points through, and more are drawn for it. */
    for (uint32_t draw = 0; draw < population->draws ||
                            (members < FEWEST_DRAWS / 10 && draw < PERSISTENCE * FEWEST_DRAWS);
         draw++) {
        Point point;
        bool is_at_edge = false;
        const double weight = draw_point(population, draw, &point, &is_at_edge);
        if (weight == 0)
            continue;
        Stratum **stratum = &by_kind[2 * find_repeating_level(nest, &point) + is_at_edge];
        *stratum = *stratum ? *stratum : add_stratum(population);
        const Member member = {draw, (*stratum)->weight += weight};
        g_array_append_val((*stratum)->members, member);
        all += weight;
        members++;
    }
    for (uint32_t i = 0; i < population->strata->len; i++)
        ((Stratum *)population->strata->pdata[i])->weight *= (double)population->accesses / all;
}

static void free_population(void *data)
{
    Population *population = data;
    g_ptr_array_unref(population->leaves);
    g_array_unref(population->running_totals);
    g_ptr_array_unref(population->strata);
    g_free(population);
}

GPtrArray *strata_list_populations(const Nest *nest)
{
    GPtrArray *populations = g_ptr_array_new_with_free_func(free_population);
    g_autoptr(GHashTable) by_reference = g_hash_table_new(NULL, NULL);
    for (uint32_t i = 0; i < nest->leaves->len; i++) {
        Part *leaf = nest->leaves->pdata[i];
        Population *population =
            g_hash_table_lookup(by_reference, GUINT_TO_POINTER(leaf->reference));
        if (leaf->accesses == 0)
            continue;
        if (!population) {
            population = g_new(Population, 1);
            *population = (Population){leaf->reference, g_ptr_array_new(),
                                       g_array_new(FALSE, FALSE, sizeof(double)),
                                       .strata = g_ptr_array_new_with_free_func(free_stratum)};
            g_hash_table_insert(by_reference, GUINT_TO_POINTER(leaf->reference), population);
            g_ptr_array_add(populations, population);
        }
        population->accesses += leaf->accesses;
        const double total = (double)population->accesses;
        g_ptr_array_add(population->leaves, leaf);
        g_array_append_val(population->running_totals, total);
        const double wanted = FEWEST_DRAWS + ALL_DRAWS * total / (double)nest->accesses;
        population->draws = (uint32_t)fmin(wanted, 8 * total);
    }
    return populations;
}

uint32_t stratum_capacity(const Stratum *stratum)
{
    return (uint32_t)fmin(2.0 * stratum->members->len, ceil(4 * stratum->weight));
}

/* Points are picked in proportion to their weights, so all samples weigh the same. */
void stratum_extend(Stratum *stratum, uint32_t samples)
{
    const GArray *members = stratum->members;
    const double total = g_array_index(members, Member, members->len - 1).running_weight;
    for (uint32_t i = stratum->samples->len; i < samples; i++) {
        const uint32_t index =
            find_above(members->data + offsetof(Member, running_weight), sizeof(Member),
                       members->len, coordinate(i, MAX_LEVELS + 1) * total);
        Sample sample = {0};
        bool is_at_edge = false;
        draw_point(stratum->population, g_array_index(members, Member, index).draw, &sample.point,
                   &is_at_edge);
        g_array_append_val(stratum->samples, sample);
    }
}
