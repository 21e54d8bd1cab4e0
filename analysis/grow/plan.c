/* Guesses the cost of a size from the pilot, lays out the nodes, and grows the basis in waves. */
#include "grow/plan.h"

#include <math.h>
#include <string.h>

enum {
    FIRST_PILOT = 16,
    LAST_PILOT = 256,
    SMALLEST_SIZE = 4,
    /* Accesses at the largest size: those that are aimed at, and the most for a second try. */
    USUAL_ACCESSES = 20000000,
    RETRY_ACCESSES = 300000000,
    DOUBLINGS = 4,
};

#define MAX_SCALE 0.1
/* The first node, and the space between two, as parts of the largest size. */
#define FIRST_NODE 0.34
#define NODE_SPACE 0.13

static double scale_of(const Subject *subject, Sizes sizes)
{
    return (double)sizes_largest(sizes) / (double)sizes_largest(subject->request->target);
}

/* How fast the row's reference grows with the scale. */
static double exponent_of(const Pilot *pilot, const CensusRow *row)
{
    const double before = (double)rows_count(table_find(pilot->tables[0], row->label));
    return before > 0 ? fmax(0, log((double)row->count / before) /
                                    log(pilot->scales[1] / pilot->scales[0]))
                      : 1;
}

#define FOR_EACH_FIGURE(row, table, figure)                                                        \
    for (const CensusRow *row = (const CensusRow *)(table)->data;                                  \
         row && row < (const CensusRow *)(table)->data + (table)->len; row++)                      \
        if (row->label.use == (figure))

static double guess_accesses(const Pilot *pilot, double scale)
{
    double accesses = 0;
    FOR_EACH_FIGURE (row, pilot->tables[1], KEY_ACCESSES)
        accesses += (double)row->count * pow(scale / pilot->scales[1], exponent_of(pilot, row));
    return accesses;
}

static void learn(const Subject *subject, Pilot *pilot)
{
    const int64_t line_size = subject->request->program.question.geometry.line_size;
    int64_t sizes = line_size;
    double exponent = 1;
    FOR_EACH_FIGURE (row, pilot->tables[1], KEY_ELEMENT_SIZE)
        sizes |= row->count;
    FOR_EACH_FIGURE (row, pilot->tables[1], KEY_ACCESSES)
        exponent = fmax(exponent, exponent_of(pilot, row));
    pilot->step = line_size / (sizes & -sizes);
    pilot->most_degree = (uint32_t)fmin(MAX_NODES - 2, floor(exponent + 1.6));
    pilot->scale = MAX_SCALE;
    while (pilot->scale > pilot->scales[1] && guess_accesses(pilot, pilot->scale) > USUAL_ACCESSES)
        pilot->scale *= 0.9;
}

static Sizes pilot_sizes(const Subject *subject, int64_t largest)
{
    const Sizes target = subject->request->target;
    Sizes sizes = {0};
    for (uint32_t i = 0; i < subject->size_count; i++)
        sizes.of[i] = MAX(SMALLEST_SIZE * largest / FIRST_PILOT,
                          largest * target.of[i] / sizes_largest(target));
    return sizes;
}

/* A program may need some room before it works at all. */
bool plan_pilot(const Subject *subject, Trials *trials, Pilot *pilot, GError **error)
{
    for (int64_t largest = FIRST_PILOT;; largest *= 4) {
        const Sizes points[] = {pilot_sizes(subject, largest), pilot_sizes(subject, 2 * largest)};
        const bool is_last =
            largest >= LAST_PILOT || 8 * largest > sizes_largest(subject->request->target);
        g_autoptr(GError) failure = NULL;
        if (trials_run(trials, points, 2, &failure)) {
            *pilot = (Pilot){
                .tables = {trials_table(trials, points[0]), trials_table(trials, points[1])},
                .scales = {scale_of(subject, points[0]), scale_of(subject, points[1])},
                .least = largest > FIRST_PILOT ? largest : 0};
            learn(subject, pilot);
            return true;
        }
        if (is_last || monitor_is_stopped(subject->monitor)) {
            g_propagate_error(error, g_steal_pointer(&failure));
            return false;
        }
    }
}

/* The least size from `wanted` on that leaves the target's remainder. */
static int64_t in_step(double wanted, int64_t target, int64_t step)
{
    const int64_t least = (int64_t)ceil(wanted);
    return least + ((target - least) % step + step) % step;
}

static int64_t power_of_two_below(double number)
{
    return (int64_t)exp2(floor(log2(fmax(1, number))));
}

static void lay_out(const Pilot *pilot, int64_t step, Design *design, uint32_t size)
{
    const int64_t target = design->target.of[size];
    const double top = pilot->scale * (double)target;
    const double least =
        fmax(fmax(SMALLEST_SIZE, 2.0 * (double)MAX(step, pilot->step)),
             (double)pilot->least * (double)target / (double)sizes_largest(design->target));
    if (step == PLAN_DOUBLING) {
        const int64_t first = power_of_two_below(fmax(2 * least - 1, top / (1 << DOUBLINGS)));
        for (uint32_t node = 0; node < MAX_NODES; node++)
            design->nodes[node].of[size] = node < DOUBLINGS ? first << node : 0;
        design->points[0].of[size] = first << DOUBLINGS;
        return;
    }
    /* Where there is room, a larger step also covers tiles and halvings. */
    step = MAX(step, power_of_two_below(NODE_SPACE * top / 2));
    const int64_t space = step * MAX(1, (int64_t)(NODE_SPACE * top) / step);
    const int64_t first = in_step(fmax(least, FIRST_NODE * top - (double)step / 2), target, step);
    for (uint32_t node = 0; node < MAX_NODES; node++)
        design->nodes[node].of[size] = first + node * space;
    design->points[0].of[size] = in_step(top - (double)step + 1, target, step);
}

bool plan_nodes(const Subject *subject, const Pilot *pilot, int64_t step, Design *design)
{
    *design = (Design){
        .size_count = subject->size_count, .target = subject->request->target, .point_count = 1};
    for (uint32_t size = 0; size < design->size_count; size++)
        lay_out(pilot, step, design, size);
    const double top =
        fmax(scale_of(subject, design->points[0]),
             scale_of(subject, design->nodes[step == PLAN_DOUBLING ? 0 : pilot->most_degree]));
    return top < 1 && guess_accesses(pilot, top) <= RETRY_ACCESSES;
}

GPtrArray *plan_tables(const Design *design, const Trials *trials)
{
    GPtrArray *tables = g_ptr_array_new();
    for (uint32_t i = 0; i < design->point_count; i++)
        g_ptr_array_add(tables, trials_table(trials, design->points[i]));
    return tables;
}

static bool list_has(const Powers *list, uint32_t count, Powers powers)
{
    for (uint32_t i = 0; i < count; i++)
        if (memcmp(&list[i], &powers, sizeof powers) == 0)
            return true;
    return false;
}

/* The terms of that degree all of whose lower ones are in the basis. */
static uint32_t list_wave(const Design *design, uint32_t degree, Powers *wave, uint32_t room)
{
    uint32_t count = 0;
    for (uint32_t i = 0; i < design->basis_count * design->size_count && count < room; i++) {
        Powers next = design->basis[i / design->size_count];
        const uint32_t node = ++next.of[i % design->size_count];
        bool is_due = powers_degree(next) == degree &&
                      design->nodes[node].of[i % design->size_count] > 0 &&
                      !list_has(wave, count, next);
        for (uint32_t size = 0; is_due && size < design->size_count; size++) {
            Powers lower = next;
            is_due = lower.of[size]-- == 0 || list_has(design->basis, design->basis_count, lower);
        }
        if (is_due)
            wave[count++] = next;
    }
    return count;
}

/* Whether any reference's accesses at the point are not what the basis so far gives. */
static bool shows_term(const Design *design, const Trials *trials, Sizes point)
{
    g_autoptr(GPtrArray) tables = plan_tables(design, trials);
    const GArray *table = trials_table(trials, point);
    FOR_EACH_FIGURE (row, table, KEY_ACCESSES) {
        int64_t values[MAX_POINTS];
        for (uint32_t i = 0; i < design->basis_count; i++)
            values[i] = rows_count(table_find(tables->pdata[i], row->label));
        g_auto(Formula) formula = fit_interpolate(design, values);
        if (fabsl(formula_at(&formula, point) - (long double)row->count) > 0.25)
            return true;
    }
    return false;
}

/* The last point lies beyond all the others. */
static Sizes place_last(const Design *design, Sizes wanted)
{
    for (uint32_t size = 0; size < design->size_count; size++) {
        const int64_t space = design->nodes[1].of[size] - design->nodes[0].of[size];
        for (uint32_t i = 0; i < design->point_count; i++)
            if (design->points[i].of[size] >= wanted.of[size])
                wanted.of[size] = design->points[i].of[size] + space;
    }
    return wanted;
}

/* With several sizes, the basis lies in one corner, so an approximation needs a point half way. */
static Sizes place_between(const Design *design, Sizes last)
{
    for (uint32_t size = 0; size < design->size_count; size++) {
        const int64_t space = design->nodes[1].of[size] - design->nodes[0].of[size];
        last.of[size] -= (last.of[size] - design->nodes[0].of[size]) / space / 2 * space;
    }
    return last;
}

bool plan_measure(const Pilot *pilot, Trials *trials, Design *design, GError **error)
{
    const Sizes last = design->points[0];
    Sizes checks[MAX_POINTS];
    uint32_t check_count = 0;
    design->points[0] = design->nodes[0];
    design->basis_count = 1;
    /* A single size has one point in each wave, so those that are sure to come run together. */
    if (!trials_run(trials, design->nodes,
                    design->size_count > 1 ? 1 : MIN(DOUBLINGS, pilot->most_degree + 1), error))
        return false;
    for (uint32_t degree = 1; degree <= pilot->most_degree; degree++) {
        Powers wave[MAX_POINTS];
        Sizes points[MAX_POINTS];
        bool shows[MAX_POINTS];
        const uint32_t count =
            list_wave(design, degree, wave, MAX_POINTS - 2 - design->basis_count - check_count);
        for (uint32_t i = 0; i < count; i++)
            points[i] = design_point(design, wave[i]);
        if (!trials_run(trials, points, count, error))
            return false;
        for (uint32_t i = 0; i < count; i++)
            shows[i] = shows_term(design, trials, points[i]);
        for (uint32_t i = 0; i < count; i++) {
            *(shows[i] ? &design->points[design->basis_count] : &checks[check_count++]) = points[i];
            if (shows[i])
                design->basis[design->basis_count++] = wave[i];
        }
        design->point_count = design->basis_count;
    }
    memcpy(&design->points[design->point_count], checks, check_count * sizeof *checks);
    design->point_count += check_count;
    const uint32_t known = design->point_count;
    const Sizes largest = place_last(design, last);
    if (design->size_count > 1 && design->nodes[DOUBLINGS].of[0] > 0)
        design->points[design->point_count++] = place_between(design, largest);
    design->points[design->point_count++] = largest;
    return trials_run(trials, &design->points[known], design->point_count - known, error);
}
