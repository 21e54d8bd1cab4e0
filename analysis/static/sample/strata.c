/* Draws points at random. A point is a function of its number, so only that needs keeping. */
#include "static/sample/strata.h"

#include <math.h>

enum { ALL_DRAWS = 400000, FEWEST_DRAWS = 3000, LONG_LOOP = 12 };
#define FIRST_CHANCE 0.125
#define LAST_CHANCE 0.0625

typedef struct {
    uint32_t draw;
    double running_weight;
} Member;

/* A number from 0 up to 1, by the SplitMix64 generator. */
static double coordinate(uint32_t reference, uint32_t draw, uint32_t axis)
{
    uint64_t bits =
        (((uint64_t)reference << 32 | draw) * (MAX_LEVELS + 1) + axis + 1) * GOLDEN_RATIO;
    bits = (bits ^ bits >> 30) * UINT64_C(0xBF58476D1CE4E5B9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94D049BB133111EB);
    return (double)(int64_t)((bits ^ bits >> 31) >> 11) * 0x1p-53;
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
                                      coordinate(population->reference, draw, MAX_LEVELS) *
                                          (double)population->accesses);
    const Part *leaf = point->leaf = population->leaves->pdata[index];
    double weight = 1 / (double)leaf->accesses;
    *is_at_edge = false;
    for (uint32_t level = 0; level < leaf->depth; level++) {
        const Part *loop = leaf->loops[level];
        const int64_t count =
            part_happens(loop, point->at) ? expr_value(loop->count, point->at) : 0;
        const double where = coordinate(population->reference, draw, level);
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

/* Whether the iteration before reached the line one step later in a short inner loop, as a window
 * that slides over an image does. */
static bool slides(const Nest *nest, const Point *point, uint32_t level)
{
    const Part *leaf = point->leaf;
    for (uint32_t inner = level + 1; point->at[level] > 0 && inner < leaf->depth; inner++) {
        const Expr *count = leaf->loops[inner]->count;
        if (!expr_is_constant(count) || count->constant >= LONG_LOOP ||
            point->at[inner] + 1 >= count->constant)
            continue;
        Point before = *point;
        before.at[level]--;
        before.at[inner]++;
        if (point_address(&before) >> nest->line_bits == point_address(point) >> nest->line_bits)
            return true;
    }
    return false;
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
    for (uint32_t level = leaf->depth; level-- > 0;)
        if (slides(nest, point, level))
            return level + 1;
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
    *stratum = (Stratum){population,
                         population->reference,
                         0,
                         0,
                         0,
                         g_array_new(FALSE, FALSE, sizeof(Member)),
                         g_array_new(FALSE, TRUE, sizeof(Sample))};
    g_ptr_array_add(population->strata, stratum);
    return stratum;
}

static uint32_t count_members(const Population *population)
{
    uint32_t members = 0;
    for (uint32_t i = 0; i < population->strata->len; i++)
        members += ((const Stratum *)population->strata->pdata[i])->members->len;
    return members;
}

static void draw_member(Population *population, const Nest *nest)
{
    Point point = {0};
    bool is_at_edge = false;
    const uint32_t draw = population->draws++;
    const double weight = draw_point(population, draw, &point, &is_at_edge);
    if (weight == 0)
        return;
    Stratum **stratum = &population->by_kind[2 * find_repeating_level(nest, &point) + is_at_edge];
    *stratum = *stratum ? *stratum : add_stratum(population);
    const Member member = {draw, (*stratum)->drawn_weight += weight};
    g_array_append_val((*stratum)->members, member);
}

void strata_draw(Population *population, const Nest *nest)
{
    enum { PERSISTENCE = 200, MAX_GROWTH = 4, MAX_DRAWS = 1000000 };
    for (uint32_t i = 0; i < population->strata->len; i++) {
        const Stratum *stratum = population->strata->pdata[i];
        const double growth = fmin(MAX_GROWTH, (double)stratum->wanted / stratum->members->len);
        population->wanted_draws =
            MAX(population->wanted_draws, (uint32_t)fmin(growth * population->draws, MAX_DRAWS));
    }
    while (population->draws < population->wanted_draws)
        draw_member(population, nest);
    /* A rare guard lets few points through, and more are drawn for it. */
    while (count_members(population) < MIN(FEWEST_DRAWS / 10, population->accesses) &&
           population->draws < PERSISTENCE * FEWEST_DRAWS)
        draw_member(population, nest);
    double all = 0;
    for (uint32_t i = 0; i < population->strata->len; i++)
        all += ((const Stratum *)population->strata->pdata[i])->drawn_weight;
    for (uint32_t i = 0; i < population->strata->len; i++) {
        Stratum *stratum = population->strata->pdata[i];
        stratum->weight = stratum->drawn_weight / all * (double)population->accesses;
    }
}

static void free_population(void *data)
{
    Population *population = data;
    g_ptr_array_unref(population->leaves);
    g_array_unref(population->running_totals);
    g_ptr_array_unref(population->strata);
    g_free(population);
}

static int compare_references(const void *left, const void *right)
{
    const uint32_t a = (*(const Population *const *)left)->reference;
    const uint32_t b = (*(const Population *const *)right)->reference;
    return (a > b) - (a < b);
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
        population->wanted_draws = (uint32_t)fmin(wanted, 64 * total);
    }
    g_ptr_array_sort(populations, compare_references);
    return populations;
}

/* Points are picked in proportion to their weights, so all samples weigh the same. */
void stratum_extend(Stratum *stratum, uint32_t samples)
{
    const GArray *members = stratum->members;
    const double total = g_array_index(members, Member, members->len - 1).running_weight;
    for (uint32_t i = stratum->samples->len; i < MIN(samples, 2 * members->len); i++) {
        const uint32_t index =
            find_above(members->data + offsetof(Member, running_weight), sizeof(Member),
                       members->len, (double)(((i + 1) * GOLDEN_RATIO) >> 11) * 0x1p-53 * total);
        Sample sample = {0};
        bool is_at_edge = false;
        draw_point(stratum->population, g_array_index(members, Member, index).draw, &sample.point,
                   &is_at_edge);
        g_array_append_val(stratum->samples, sample);
    }
}
