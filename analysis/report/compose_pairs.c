/* Composes a report's pairs from the engine's tallies. */
#include "report/composer.h"

#include <math.h>
#include <stdlib.h>

/* A pair without long reuses is kept if it has this part of them in some smaller cache. */
#define NOTABLE_SHARE 0.001
/* A pair's further carriers are kept if they have this part of its long reuses. */
#define MAIN_CARRIER 0.05

static uint64_t pair_key(const TallyCell *cell)
{
    return cell->key & ~(uint64_t)EVENT_NO_ID;
}

/* How many cells from `first` on belong to the same pair. */
static uint32_t count_cells(const GArray *cells, uint32_t first)
{
    uint32_t end = first + 1;
    while (end < cells->len && pair_key(&g_array_index(cells, TallyCell, end)) ==
                                   pair_key(&g_array_index(cells, TallyCell, first)))
        end++;
    return end - first;
}

/* `beyond` has, for each coarse bin, all the program's reuses in it and after it. */
static bool is_notable(const TallyCell *cells, uint32_t count, const uint64_t *beyond)
{
    uint64_t reuses = 0;
    for (uint32_t i = count; i > 0; i--) {
        reuses += cells[i - 1].count;
        if (ratio(reuses, beyond[tally_split_key(cells[i - 1].key).third]) >= NOTABLE_SHARE)
            return true;
    }
    return false;
}

static Histogram make_histogram(Composer *composer, const TallyCell *cells, uint32_t count)
{
    Bin *bins = report_allocate(composer->report, count, sizeof(Bin));
    for (uint32_t i = 0; i < count; i++)
        bins[i] = composer_bin(
            composer->report,
            bins_coarse_range(&composer->locality->bins, tally_split_key(cells[i].key).third),
            (DistanceSum){cells[i].count, cells[i].sum});
    return (Histogram){bins, count};
}

static int compare_counts(const void *left, const void *right)
{
    return compare_numbers(((const TallyCell *)right)->count, ((const TallyCell *)left)->count);
}

/* Takes the cells of the pair with that key off the sorted carriers, from `*next` on. */
static void take_carriers(Composer *composer, GArray *carriers, uint32_t *next, uint64_t key,
                          Pair *pair)
{
    if (pair->long_reuses == 0)
        return;
    g_autoptr(GArray) own = g_array_new(FALSE, FALSE, sizeof(TallyCell));
    for (; *next < carriers->len && pair_key(&g_array_index(carriers, TallyCell, *next)) == key;
         ++*next)
        g_array_append_val(own, g_array_index(carriers, TallyCell, *next));
    g_array_sort(own, compare_counts);
    const uint32_t most = MIN(own->len, REPORT_MAX_CARRIERS);
    pair->carriers = report_allocate(composer->report, most, sizeof(Carrier));
    for (uint32_t i = 0; i < most; i++) {
        const TallyCell *cell = &g_array_index(own, TallyCell, i);
        const uint32_t scope = tally_split_key(cell->key).third;
        if (scope == EVENT_NO_ID || (i > 0 && ratio(cell->count, pair->long_reuses) < MAIN_CARRIER))
            break;
        pair->carriers[pair->carrier_count++] =
            (Carrier){composer_scope(composer, scope), cell->count, SCOPE_NONE, SCOPE_NONE};
    }
}

static int compare_pairs(const void *left, const void *right)
{
    const Pair *a = left;
    const Pair *b = right;
    int order = compare_numbers(b->long_reuses, a->long_reuses);
    order = order ? order : compare_numbers(a->reuse, b->reuse);
    return order ? order : compare_numbers(a->use, b->use);
}

void compose_pairs(Composer *composer)
{
    Report *report = composer->report;
    const Locality *locality = composer->locality;
    uint64_t beyond[BINS_COUNT + 1] = {0};
    for (uint32_t bin = 0; bin < BINS_COUNT; bin++)
        beyond[bins_coarse(bin)] += locality->histogram[bin].count;
    for (uint32_t bin = BINS_COUNT; bin > 0; bin--)
        beyond[bin - 1] += beyond[bin];

    g_autoptr(GArray) reuses = composer_sort(&locality->reuses);
    g_autoptr(GArray) carriers = composer_sort(&locality->carriers);
    report->pairs = report_allocate(report, reuses->len, sizeof(Pair));
    uint32_t next_carrier = 0;
    for (uint32_t first = 0, count = 0; first < reuses->len; first += count) {
        const TallyCell *cells = &g_array_index(reuses, TallyCell, first);
        const TallyCell *stays = tally_find(&locality->stays, pair_key(cells));
        count = count_cells(reuses, first);
        if (!stays && !is_notable(cells, count, beyond))
            continue;
        const TallyKey key = tally_split_key(cells->key);
        Pair pair = {.use = composer->references[key.first],
                     .reuse = composer->references[key.second],
                     .long_reuses = stays ? stays->count : 0,
                     .utilization =
                         stays ? ratio(stays->sum, stays->count) / report->cache.line_size : 0,
                     .histogram = make_histogram(composer, cells, count)};
        take_carriers(composer, carriers, &next_carrier, pair_key(cells), &pair);
        report->pairs[report->pair_count++] = pair;
        report->long_reuses += pair.long_reuses;
    }
    qsort(report->pairs, report->pair_count, sizeof(Pair), compare_pairs);
    for (uint32_t i = 0; i < report->pair_count; i++)
        g_hash_table_insert(
            composer->pairs,
            GSIZE_TO_POINTER(tally_key(report->pairs[i].use, report->pairs[i].reuse, 0)),
            GUINT_TO_POINTER(i + 1));
}

uint32_t composer_pair(const Composer *composer, uint32_t use, uint32_t reuse)
{
    const uint64_t key = tally_key(composer->references[use], composer->references[reuse], 0);
    return GPOINTER_TO_UINT(g_hash_table_lookup(composer->pairs, GSIZE_TO_POINTER(key))) - 1;
}

static Confidence around(double value, double margin, double most)
{
    return (Confidence){MAX(0, value - margin), MIN(most, value + margin)};
}

void compose_intervals(Composer *composer)
{
    Report *report = composer->report;
    const Margins *margins = composer->findings->margins;
    if (!margins)
        return;
    const uint64_t accesses = counts_accesses(&report->counts);
    report->samples = margins->samples;
    report->long_reuses_interval =
        around((double)report->long_reuses, ceil(margins->long_reuses), (double)accesses);
    report->miss_ratio_interval = around(ratio(counts_misses(&report->counts), accesses),
                                         margins->misses / (double)accesses, 1);
    for (uint32_t i = 0; i < margins->shares->len; i++) {
        const ShareMargin share = g_array_index(margins->shares, ShareMargin, i);
        const uint32_t position = composer_pair(composer, share.use, share.reuse);
        if (position != REPORT_NONE)
            report->pairs[position].share = around(
                ratio(report->pairs[position].long_reuses, report->long_reuses), share.margin, 1);
    }
}
