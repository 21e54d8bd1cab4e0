/* Spreads each reference's variance over its pairs. */
#include "common/margins.h"

#include <math.h>

/* What --sample aims at: for all long reuses, as a part of them, and for a share. */
#define AIMED_TOTAL 0.05
#define AIMED_SHARE 0.02
/* The error that stays, as a part of an estimate, when the samples seem to agree entirely. */
#define LEAST_ERROR 0.004
/* A pair's count comes in steps of about this many. */
#define GRAIN 32.0
enum { SHORT_RUN = 10000000 };

Margins margins_of_sampling(const Locality *locality)
{
    Margins margins = {.samples = locality->samples,
                       .shares = g_array_new(FALSE, FALSE, sizeof(ShareMargin))};
    g_autofree double *longs = g_new0(double, locality->reference_count + 1);
    const Tally *stays = &locality->stays;
    double all = 0;
    double variance = 0;
    double misses = 0;
    FOR_EACH_CELL (cell, stays)
        longs[tally_split_key(cell->key).second] += (double)cell->count;
    for (uint32_t id = 0; id < locality->reference_count; id++) {
        const Counts *counts = &locality->references[id];
        all += longs[id];
        variance += locality->variances ? locality->variances[id] : 0;
        misses += GRAIN * (double)counts->of[OUTCOME_COLD] +
                  pow(0.02 * (double)counts->of[OUTCOME_CONFLICT], 2);
    }
    const bool is_estimated = locality->variances != NULL;
    margins.samples = is_estimated ? margins.samples : MAX(1, locality->timeline.position);
    variance += pow(LEAST_ERROR * all, 2);
    margins.long_reuses = is_estimated * Z95 * sqrt(variance);
    margins.misses = is_estimated * Z95 * sqrt(variance + misses);
    FOR_EACH_CELL (cell, stays) {
        const TallyKey key = tally_split_key(cell->key);
        const double count = (double)cell->count;
        const double part = count / longs[key.second];
        const double own = (locality->variances ? locality->variances[key.second] : 0) * part +
                           pow(LEAST_ERROR * count, 2) + GRAIN * count * (1 - part);
        const double share = count / all;
        const ShareMargin margin = {
            key.first, key.second,
            is_estimated * Z95 *
                sqrt(pow(1 - share, 2) * own + share * share * fmax(0, variance - own)) / all};
        g_array_append_val(margins.shares, margin);
    }
    return margins;
}

char *margins_doubt(const Locality *locality, const Margins *margins)
{
    uint64_t accesses = 0;
    double longs = 0;
    double widest = 0;
    if (!locality->variances)
        return g_strdup("the run was too short to sample, so all of it was measured");
    for (uint32_t id = 0; id < locality->reference_count; id++)
        accesses += counts_accesses(&locality->references[id]);
    FOR_EACH_CELL (cell, &locality->stays)
        longs += (double)cell->count;
    for (uint32_t i = 0; i < margins->shares->len; i++)
        widest = fmax(widest, g_array_index(margins->shares, ShareMargin, i).margin);
    if (accesses < SHORT_RUN)
        return g_strdup("the run was too short for samples to be sure of; without --sample it is "
                        "exact, and hardly slower");
    /* A few long reuses more or less change nothing. */
    if ((margins->long_reuses <= AIMED_TOTAL * longs && widest <= AIMED_SHARE) ||
        longs + margins->long_reuses < 1e-4 * (double)accesses)
        return NULL;
    return g_strdup_printf(
        "the run was too short for close estimates: the long reuses may be off "
        "by %.0f%%, and a share by %.0f points; run it for longer, or without --sample",
        fmin(100, ceil(100 * margins->long_reuses / fmax(1, longs))),
        fmin(100, ceil(100 * widest)));
}
