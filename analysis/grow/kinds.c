/* Splits the rows of each label at their gaps, and follows their quantiles through the sizes. */
#include "grow/kinds.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_SPLITS = 3 };

/* Distances lie apart if the one is this many times the other: at the last point, and at others. */
#define WIDE_GAP 2.0
#define NARROW_GAP 1.2
/* A count that is not exact must still be this close for a split to be believed. */
#define CLOSE 0.02

typedef struct {
    const Design *design;
    Label label;
    GArray *kinds;
} Fitter;

static void kind_clear(void *data)
{
    Kind *kind = data;
    formula_clear(&kind->count);
    for (uint32_t i = 0; i < QUANTILES; i++)
        formula_clear(&kind->quantiles[i]);
}

static Formula fit_count(const Fitter *fitter, const Rows *rows)
{
    int64_t values[MOST_POINTS];
    const bool may_be_unknown = fitter->label.use >= KEY_STRIDE && fitter->label.use < KEY_FIRST;
    for (uint32_t i = 0; i < fitter->design->point_count; i++)
        values[i] =
            may_be_unknown && rows[i].first == rows[i].end ? FIT_MISSING : rows_count(rows[i]);
    return fit_values(fitter->design, values);
}

static void find_quantiles(Rows rows, int64_t (*values)[MOST_POINTS], uint32_t point)
{
    const int64_t count = rows_count(rows);
    const Row *row = rows.first;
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

/* A quantile without a fit takes that of its nearest neighbour. */
static void extrapolate(Kind *kind, Sizes target)
{
    for (int32_t i = 0; i < QUANTILES; i++) {
        int32_t nearest = -QUANTILES;
        for (int32_t other = 0; other < QUANTILES; other++)
            if (kind->quantiles[other].fit != FIT_NONE && abs(other - i) < abs(nearest - i))
                nearest = other;
        kind->target_distances[i] = fmax(0, (double)formula_at(&kind->quantiles[nearest], target));
    }
    qsort(kind->target_distances, QUANTILES, sizeof(double), compare_doubles);
}

static Formula copy_of(const Formula *formula)
{
    return (Formula){formula->fit, formula->error,
                     g_memdup2(formula->terms, formula->term_count * sizeof(Term)),
                     formula->term_count};
}

static void fit_distances(const Design *design, const Rows *rows, Kind *kind)
{
    int64_t values[QUANTILES][MOST_POINTS];
    for (uint32_t point = 0; point < design->point_count; point++)
        find_quantiles(rows[point], values, point);
    uint32_t fitted = 0;
    for (uint32_t i = 0; i < QUANTILES; i++) {
        const bool repeats =
            i > 0 && memcmp(values[i], values[i - 1], design->point_count * sizeof(int64_t)) == 0;
        kind->quantiles[i] =
            repeats ? copy_of(&kind->quantiles[i - 1]) : fit_values(design, values[i]);
        kind->last_distances[i] = (double)values[i][design->point_count - 1];
        fitted += kind->quantiles[i].fit != FIT_NONE;
    }
    kind->is_left_out |= fitted <= MEDIAN;
    if (!kind->is_left_out)
        extrapolate(kind, design->target);
}

static double gap_before(const Row *row)
{
    return (double)(row->distance + 1) / (double)(row[-1].distance + 1);
}

/* The row after the widest gap, or NULL if none is wide. */
static const Row *find_widest_gap(Rows rows)
{
    const Row *best = NULL;
    for (const Row *row = rows.first + 1; row < rows.end; row++)
        best = gap_before(row) >= (best ? gap_before(best) : WIDE_GAP) ? row : best;
    return best;
}

/* The row after the gap that parts the reuses most nearly in these odds, or NULL. */
static const Row *find_like_gap(Rows rows, double odds)
{
    const double all = (double)rows_count(rows);
    const Row *best = NULL;
    double least = INFINITY;
    double below = 0;
    for (const Row *row = rows.first; row && row + 1 < rows.end; row++) {
        below += (double)row->count;
        const double off = fabs(log(below / (all - below) / odds));
        if (gap_before(row + 1) >= NARROW_GAP && off < least) {
            best = row + 1;
            least = off;
        }
    }
    return best;
}

static bool split(const Fitter *fitter, const Rows *rows, Rows *lower, Rows *upper)
{
    const uint32_t last = fitter->design->point_count - 1;
    const Row *gap = find_widest_gap(rows[last]);
    if (!gap)
        return false;
    const double odds = (double)rows_count((Rows){rows[last].first, gap}) /
                        (double)rows_count((Rows){gap, rows[last].end});
    for (uint32_t i = 0; i <= last; i++) {
        const Row *cut = i == last ? gap : find_like_gap(rows[i], odds);
        if (!cut)
            return false;
        lower[i] = (Rows){rows[i].first, cut};
        upper[i] = (Rows){cut, rows[i].end};
    }
    g_auto(Formula) few = fit_count(fitter, odds < 1 ? lower : upper);
    g_auto(Formula) all = fit_count(fitter, rows);
    return few.fit == FIT_EXACT ||
           (all.fit != FIT_EXACT && few.fit == FIT_APPROXIMATE && few.error <= CLOSE);
}

static void add_kinds(const Fitter *fitter, const Rows *rows, uint32_t splits)
{
    Rows lower[MOST_POINTS];
    Rows upper[MOST_POINTS];
    const Design *design = fitter->design;
    if (splits < MOST_SPLITS && split(fitter, rows, lower, upper)) {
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
        Rows rows[MOST_POINTS] = {0};
        if (label_compare(&fitter.label, &g_array_index(last, Row, i).label) == 0)
            continue;
        fitter.label = g_array_index(last, Row, i).label;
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
    double least = INFINITY;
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
