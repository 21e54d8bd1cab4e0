/* Ranks pairs and predicts miss ratios from histograms. */
#include "report/distances.h"

#include <stdlib.h>

LongReuses histogram_long_reuses(const Histogram *histogram, uint64_t lines)
{
    LongReuses found = {0};
    double sum = 0;
    for (uint32_t i = histogram->count; i > 0 && histogram->bins[i - 1].mean >= lines; i--) {
        const Bin *bin = &histogram->bins[i - 1];
        found.count += bin->count;
        sum += (double)bin->count * (double)bin->mean;
    }
    found.mean_distance = found.count > 0 ? sum / (double)found.count : 0;
    return found;
}

bool histogram_is_open(const Histogram *histogram)
{
    return histogram->count > 0 && histogram->bins[histogram->count - 1].is_open;
}

bool distances_tell(const Report *report, uint64_t lines)
{
    return !histogram_is_open(&report->histogram) || lines <= report->max_distance;
}

bool distances_tell_hit_rate(const Report *report, Geometry cache)
{
    return !histogram_is_open(&report->histogram) ||
           geometry_hit_chance(cache, report->max_distance) < 1e-4;
}

double distances_miss_ratio(const Report *report, uint64_t lines)
{
    return ratio(report->cold + histogram_long_reuses(&report->histogram, lines).count,
                 counts_accesses(&report->counts));
}

double distances_hit_rate(const Report *report, Geometry cache)
{
    double hits = 0;
    for (uint32_t i = 0; i < report->histogram.count; i++) {
        const Bin *bin = &report->histogram.bins[i];
        hits += (double)bin->count * geometry_hit_chance(cache, bin->mean);
    }
    return hits > 0 ? hits / (double)counts_accesses(&report->counts) : 0;
}

uint32_t level_holding(const Report *report, uint64_t distance)
{
    uint32_t level = 0;
    while (level < report->level_count && distance >= geometry_lines(report->levels[level]))
        level++;
    return level;
}

const char *level_name(const Report *report, uint32_t level)
{
    static const char *const names[REPORT_MAX_LEVELS] = {"L1", "L2", "L3", "L4", "L5", "L6"};
    return level < report->level_count ? names[level] : "memory";
}

const char *level_of_size(const Report *report, uint64_t size)
{
    for (uint32_t level = 0; level < report->level_count; level++)
        if (report->levels[level].size == size)
            return level_name(report, level);
    return NULL;
}

static int compare_ranked(const void *left, const void *right)
{
    const RankedPair *a = left;
    const RankedPair *b = right;
    const int order = compare_numbers(b->long_reuses, a->long_reuses);
    return order ? order : compare_numbers(a->pair, b->pair);
}

Ranking *ranking_new(const Report *report, int32_t doublings)
{
    const uint64_t measured = geometry_lines(report->cache);
    Ranking *ranking = g_new0(Ranking, 1);
    ranking->cache_lines = doublings >= 0 ? measured << doublings : measured >> -doublings;
    ranking->is_measured = doublings == 0;
    ranking->long_reuses =
        ranking->is_measured
            ? report->long_reuses
            : histogram_long_reuses(&report->histogram, ranking->cache_lines).count;
    ranking->pairs = g_new(RankedPair, report->pair_count + 1);
    for (uint32_t i = 0; i < report->pair_count; i++) {
        const Pair *pair = &report->pairs[i];
        const LongReuses found = histogram_long_reuses(&pair->histogram, ranking->cache_lines);
        const uint64_t count = ranking->is_measured ? pair->long_reuses : found.count;
        if (count > 0)
            ranking->pairs[ranking->count++] =
                (RankedPair){i, count, ratio(count, ranking->long_reuses), found.mean_distance};
    }
    qsort(ranking->pairs, ranking->count, sizeof(RankedPair), compare_ranked);
    return ranking;
}

void ranking_free(Ranking *ranking)
{
    if (ranking)
        g_free(ranking->pairs);
    g_free(ranking);
}

uint32_t ranking_find(const Ranking *ranking, uint32_t pair)
{
    for (uint32_t place = 0; place < ranking->count; place++)
        if (ranking->pairs[place].pair == pair)
            return place;
    return REPORT_NONE;
}
