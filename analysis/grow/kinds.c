/* Splits the rows of each label at their gaps, and follows their quantiles through the sizes. */
#include "grow/kinds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MAX_SPLITS = 3, TRIED_GAPS = 3, FLITTING = 2 };

/* How far an approximate formula may be off at the last point. Quantiles move in coarse steps. */
#define COUNT_TOLERANCE 0.1
#define DISTANCE_TOLERANCE 0.2
/* Distances lie apart if the one is this many times the other: at the last point, and at others. */
#define WIDE_GAP 2.0
#define NARROW_GAP 1.2

typedef struct {
    const Design *design;
    Label label;
    GArray *kinds;
} Fitter;

/* Stands for both parts at a point where they cannot be told apart. */
static const CensusRow blurred;

static void kind_clear(void *data)
{
    Kind *kind = data;
    formula_clear(&kind->count);
    for (uint32_t i = 0; i < QUANTILES; i++)
        formula_clear(&kind->quantiles[i]);
}

static Formula fit_count(const Fitter *fitter, const CensusRows *rows)
{
    int64_t values[MAX_POINTS];
    const bool may_be_unknown = fitter->label.use >= KEY_STRIDE && fitter->label.use < KEY_FIRST;
    for (uint32_t i = 0; i < fitter->design->point_count; i++)
        values[i] = rows[i].first == &blurred || (may_be_unknown && rows[i].first == rows[i].end)
                        ? FIT_MISSING
                        : rows_count(rows[i]);
    return fit_values(fitter->design, values, COUNT_TOLERANCE);
}

static void find_quantiles(CensusRows rows, int64_t (*values)[MAX_POINTS], uint32_t point)
{
    const int64_t count = rows_count(rows);
    const CensusRow *row = rows.first;
    int64_t passed = 0;
    for (int64_t i = 0; i < QUANTILES; i++) {
        for (; count > 0 && passed + row->count <= (count - 1) * i / (QUANTILES - 1); row++)
            passed += row->count;
        values[i][point] = count > 0 ? row->distance : FIT_MISSING;
    }
}

static int compare_doubles(const void *left, const void *right)
{
    return (*(const double *)left > *(const double *)right) -
           (*(const double *)left < *(const double *)right);
}

/* The quantile nearest to that place whose fit is at least so good, or -1. */
static int32_t find_nearest(const Kind *kind, int32_t place, Fit fit)
{
    int32_t nearest = -1;
    for (int32_t other = 0; other < QUANTILES; other++)
        if (kind->quantiles[other].fit >= fit &&
            (nearest < 0 || abs(other - place) < abs(nearest - place)))
            nearest = other;
    return nearest;
}

/* Exact quantiles keep the others in their place. One without a fit takes its neighbour's. */
static void extrapolate(Kind *kind, Sizes target)
{
    double *distances = kind->target_distances;
    for (int32_t i = 0; i < QUANTILES; i++)
        distances[i] =
            fmax(0, (double)formula_at(&kind->quantiles[find_nearest(kind, i, FIT_APPROXIMATE)],
                                       target));
    for (int32_t i = 0; i < QUANTILES; i++)
        for (int32_t other = 0; kind->quantiles[i].fit != FIT_EXACT && other < QUANTILES; other++)
            if (kind->quantiles[other].fit == FIT_EXACT)
                distances[i] = (other < i ? fmax : fmin)(distances[i], distances[other]);
    qsort(distances, QUANTILES, sizeof(double), compare_doubles);
}

static Formula copy_of(const Formula *formula)
{
    return (Formula){formula->fit, formula->error,
                     g_memdup2(formula->terms, formula->term_count * sizeof(FormulaTerm)),
                     formula->term_count};
}

/* Where distances differ by a line or two, a quantile may flit between them from size to size. A
 * slope through that would be off, so it takes the formula of the exact one beside it. */
static void steady_quantiles(const Design *design, int64_t (*values)[MAX_POINTS], Kind *kind)
{
    for (int32_t i = 0; i < QUANTILES; i++) {
        const int32_t exact = find_nearest(kind, i, FIT_EXACT);
        bool flits = exact >= 0 && exact != i;
        for (uint32_t point = 0; flits && point < design->point_count; point++)
            flits = values[i][point] != FIT_MISSING &&
                    llabs(values[i][point] - values[exact][point]) <= FLITTING;
        if (!flits)
            continue;
        formula_clear(&kind->quantiles[i]);
        kind->quantiles[i] = copy_of(&kind->quantiles[exact]);
        kind->quantiles[i].fit = FIT_APPROXIMATE;
        kind->quantiles[i].error = fabs(kind->last_distances[exact] - kind->last_distances[i]) /
                                   fmax(1, kind->last_distances[i]);
    }
}

static void fit_distances(const Design *design, const CensusRows *rows, Kind *kind)
{
    int64_t values[QUANTILES][MAX_POINTS] = {0};
    for (uint32_t point = 0; point < design->point_count; point++)
        find_quantiles(rows[point], values, point);
    uint32_t fitted = 0;
    for (uint32_t i = 0; i < QUANTILES; i++) {
        const bool repeats =
            i > 0 && memcmp(values[i], values[i - 1], design->point_count * sizeof(int64_t)) == 0;
        kind->quantiles[i] = repeats ? copy_of(&kind->quantiles[i - 1])
                                     : fit_values(design, values[i], DISTANCE_TOLERANCE);
        kind->last_distances[i] = (double)values[i][design->point_count - 1];
        fitted += kind->quantiles[i].fit != FIT_NONE;
    }
    steady_quantiles(design, values, kind);
    kind->is_left_out |= fitted <= MEDIAN;
    if (!kind->is_left_out)
        extrapolate(kind, design->target);
}

static double gap_before(const CensusRow *row)
{
    return (double)(row->distance + 1) / (double)(row[-1].distance + 1);
}

/* The row after the widest gap below that width, or NULL if none is wide. */
static const CensusRow *find_widest_gap(CensusRows rows, double below)
{
    const CensusRow *best = NULL;
    for (const CensusRow *row = rows.first + 1; row < rows.end; row++)
        if (gap_before(row) >= (best ? gap_before(best) : WIDE_GAP) && gap_before(row) < below)
            best = row;
    return best;
}

/* The row after the gap that parts the reuses most nearly in these odds, or NULL. */
static const CensusRow *find_like_gap(CensusRows rows, double odds)
{
    const double all = (double)rows_count(rows);
    const CensusRow *best = NULL;
    double least = INFINITY;
    double below = 0;
    for (const CensusRow *row = rows.first; row && row + 1 < rows.end; row++) {
        below += (double)row->count;
        const double off = fabs(log(below / (all - below) / odds));
        if (gap_before(row + 1) >= NARROW_GAP && off < least) {
            best = row + 1;
            least = off;
        }
    }
    return best;
}

/* Returns how well the count of the smaller part then fits. */
static Fit split_at(const Fitter *fitter, const CensusRows *rows, const CensusRow *gap,
                    CensusRows *lower, CensusRows *upper)
{
    const uint32_t last = fitter->design->point_count - 1;
    const double odds = (double)rows_count((CensusRows){rows[last].first, gap}) /
                        (double)rows_count((CensusRows){gap, rows[last].end});
    uint32_t unclear = 0;
    for (uint32_t i = 0; i <= last; i++) {
        const CensusRow *cut = i == last ? gap : find_like_gap(rows[i], odds);
        lower[i] = cut ? (CensusRows){rows[i].first, cut} : (CensusRows){&blurred, &blurred};
        upper[i] = cut ? (CensusRows){cut, rows[i].end} : lower[i];
        unclear += !cut;
    }
    g_auto(Formula) few = fit_count(fitter, odds < 1 ? lower : upper);
    return 3 * unclear > last ? FIT_NONE : few.fit;
}

/* A few stragglers among spread distances leave gaps too, but by chance. They are split off only if
 * that costs no exactness, or if they are the longest, which may outgrow the rest. */
static bool split(const Fitter *fitter, const CensusRows *rows, CensusRows *lower,
                  CensusRows *upper)
{
    const CensusRows last = rows[fitter->design->point_count - 1];
    const CensusRow *gap = find_widest_gap(last, INFINITY);
    for (uint32_t tries = 0; gap && tries < TRIED_GAPS;
         tries++, gap = find_widest_gap(last, gap_before(gap))) {
        const bool is_tail = 2 * rows_count((CensusRows){gap, last.end}) < rows_count(last);
        if (split_at(fitter, rows, gap, lower, upper) >= (is_tail ? FIT_APPROXIMATE : FIT_EXACT))
            return true;
    }
    return false;
}

static void add_kinds(const Fitter *fitter, const CensusRows *rows, uint32_t splits)
{
    CensusRows lower[MAX_POINTS] = {0};
    CensusRows upper[MAX_POINTS] = {0};
    const Design *design = fitter->design;
    if (splits < MAX_SPLITS && split(fitter, rows, lower, upper)) {
        add_kinds(fitter, lower, splits + 1);
        add_kinds(fitter, upper, splits + 1);
        return;
    }
    Kind kind = {.label = fitter->label,
                 .count = fit_count(fitter, rows),
                 .last_count = (double)rows_count(rows[design->point_count - 1])};
    kind.is_left_out = kind.count.fit == FIT_NONE;
    if (kind_is_reuses(&kind))
        fit_distances(design, rows, &kind);
    kind.target_count =
        kind.is_left_out ? 0 : fmax(0, round((double)formula_at(&kind.count, design->target)));
    g_array_append_val(fitter->kinds, kind);
}

GArray *kinds_fit(const Design *design, const GPtrArray *tables)
{
    const GArray *last = tables->pdata[tables->len - 1];
    Fitter fitter = {.design = design, .kinds = g_array_new(FALSE, FALSE, sizeof(Kind))};
    g_array_set_clear_func(fitter.kinds, kind_clear);
    for (uint32_t i = 0; i < last->len; i++) {
        CensusRows rows[MAX_POINTS] = {0};
        if (label_compare(&fitter.label, &g_array_index(last, CensusRow, i).label) == 0)
            continue;
        fitter.label = g_array_index(last, CensusRow, i).label;
        for (uint32_t point = 0; point < design->point_count; point++)
            rows[point] = table_find(tables->pdata[point], fitter.label);
        add_kinds(&fitter, rows, 0);
    }
    return fitter.kinds;
}

/* Between two quantiles, the distances lie evenly. */
double kind_part_beyond(const Kind *kind, double lines)
{
    double sum = 0;
    for (const double *low = kind->target_distances; low < kind->target_distances + QUANTILES - 1;
         low++)
        sum += CLAMP((round(low[1]) + 1 - lines) / (round(low[1]) + 1 - round(low[0])), 0, 1);
    return sum / (QUANTILES - 1);
}

double kind_last_beyond(const Kind *kind, double lines)
{
    double quantiles = 0;
    for (uint32_t i = 0; kind_is_reuses(kind) && i < QUANTILES; i++)
        quantiles += kind->last_distances[i] >= lines;
    return kind->last_count * quantiles / QUANTILES;
}

/* A quantile at the last point, with the reuses at the target that it stands for. */
typedef struct {
    double distance;
    double longs, shorts;
} Stake;

uint32_t kinds_small_cache(const GArray *kinds, uint64_t cache_lines)
{
    g_autoptr(GArray) stakes = g_array_new(FALSE, FALSE, sizeof(Stake));
    double wrong = 0;
    FOR_EACH_KIND (kind, kinds) {
        for (uint32_t i = 0; kind_is_reuses(kind) && !kind->is_left_out && i < QUANTILES; i++) {
            const bool is_long = round(kind->target_distances[i]) >= (double)cache_lines;
            const Stake stake = {kind->last_distances[i], is_long * kind->target_count,
                                 !is_long * kind->target_count};
            wrong += stake.shorts;
            g_array_append_val(stakes, stake);
        }
    }
    g_array_sort(stakes, compare_doubles);
    double least = wrong;
    double best = 1;
    for (uint32_t i = 0; i < stakes->len; i++) {
        const Stake *stake = &g_array_index(stakes, Stake, i);
        const double next = i + 1 < stakes->len ? stake[1].distance : stake->distance + 1;
        wrong += stake->longs - stake->shorts;
        if (next > stake->distance && wrong < least) {
            least = wrong;
            best = ceil(sqrt((stake->distance + 1) * next));
        }
    }
    return (uint32_t)fmin(best, GEOMETRY_MAX_LINES);
}

double kinds_doubt(const GArray *kinds, uint64_t cache_lines)
{
    const double small = kinds_small_cache(kinds, cache_lines);
    double all = 0;
    double doubtful = 0;
    FOR_EACH_KIND (kind, kinds) {
        all += kind_last_beyond(kind, small);
        doubtful +=
            kind->is_left_out || kind->count.fit != FIT_EXACT ? kind_last_beyond(kind, small) : 0;
    }
    return all > 0 ? doubtful / all : 0;
}
