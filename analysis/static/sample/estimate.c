/* Turns weighted samples into whole counts that agree with each other, and finds their margins. */
#include "static/sample/estimate.h"

#include "engine/bands.h"
#include "engine/estimated.h"

#include <math.h>
#include <string.h>

/* The samples are too few for a finer stream than this many bands. */
enum { BANDS = 96, MAX_MARGINS = 200 };

static Sample *sample_at(const Survey *survey, uint32_t index)
{
    return survey->samples->pdata[index];
}

/* Each reference gets its exact number of accesses, and the program its exact number of cold ones
 * where that is known. The samples of a reference lie together. */
static void count_samples(const Survey *survey)
{
    double cold = 0;
    for (uint32_t i = 0; i < survey->samples->len; i++)
        cold += sample_is_cold(sample_at(survey, i)) ? sample_at(survey, i)->weight : 0;
    const double cold_scale = survey->lines > 0 && fabs(cold - (double)survey->lines) < 0.2 * cold
                                  ? (double)survey->lines / cold
                                  : 1;
    double dealt_cold = 0;
    for (uint32_t p = 0, first = 0, end = 0; p < survey->populations->len; p++, first = end) {
        const Population *population = survey->populations->pdata[p];
        uint64_t left = population->accesses;
        double others = 0;
        for (; end < survey->samples->len &&
               sample_at(survey, end)->point.leaf->reference == population->reference;
             end++) {
            Sample *sample = sample_at(survey, end);
            const uint64_t wanted =
                sample_is_cold(sample) ? deal_out(&dealt_cold, sample->weight * cold_scale) : 0;
            sample->count = MIN(left, wanted);
            left -= sample->count;
            others += sample_is_cold(sample) ? 0 : sample->weight;
        }
        const double scale = others > 0 ? (double)left / others : 0;
        double dealt = 0;
        Sample *last = sample_at(survey, end - 1);
        for (uint32_t i = first; i < end; i++) {
            Sample *sample = sample_at(survey, i);
            if (sample_is_cold(sample))
                continue;
            const uint64_t wanted = deal_out(&dealt, sample->weight * scale);
            sample->count = MIN(left, wanted);
            left -= sample->count;
            last = sample;
        }
        last->count += left;
    }
}

/* The samples of a pair lie together, so what rounding takes from one goes to the next. */
static void add_sample(Estimate *estimate, const Sample *sample, double *dealt_bytes)
{
    Locality *locality = &estimate->locality;
    const Verdict *verdict = &sample->verdict;
    const Part *leaf = sample->point.leaf;
    if (verdict->outcome != OUTCOME_HIT)
        tally_add_many(&locality->misses, &estimate->memory,
                       tally_key(leaf->object, leaf->reference, verdict->outcome), sample->count,
                       0);
    if (sample_is_cold(sample)) {
        locality->references[leaf->reference].of[OUTCOME_COLD] += sample->count;
        return;
    }
    const uint64_t distance =
        verdict->is_long ? CLAMP(sample->distance, geometry_lines(locality->geometry), UINT32_MAX)
                         : verdict->distance;
    const double count = (double)sample->count;
    const double bytes = (double)deal_out(dealt_bytes, sample->bytes_used * count);
    estimated_add(locality, &estimate->memory,
                  (EstimatedReuses){verdict->use, leaf->reference, verdict->carrier,
                                    (uint32_t)distance, verdict->outcome, sample->count,
                                    bytes / fmax(1, count)});
}

static int compare_in_time(const void *left, const void *right)
{
    return points_compare(&(*(const Sample *const *)left)->point,
                          &(*(const Sample *const *)right)->point);
}

static void find_leaders(Band *band, double *by_reference, uint32_t references)
{
    for (uint32_t place = 0; place < TIMELINE_LEADERS; place++) {
        uint32_t best = 0;
        for (uint32_t id = 1; id < references; id++)
            best = by_reference[id] > by_reference[best] ? id : best;
        band->leaders[place] = (Leader){0, by_reference[best] > 0 ? best : EVENT_NO_ID};
        by_reference[best] = 0;
    }
    memset(by_reference, 0, references * sizeof *by_reference);
}

/* In the order of time, the samples' counts are poured into bands of equal length. */
static void fill_bands(const Survey *survey, const Nest *nest, uint32_t references, Band *bands)
{
    static const double hit_weight = 1e-12;
    g_autoptr(GPtrArray) ordered = g_ptr_array_copy(survey->samples, NULL, NULL);
    g_ptr_array_sort(ordered, compare_in_time);
    double *by_reference = g_new0(double, references);
    const double length = (double)nest->accesses / BANDS;
    double room = length;
    uint32_t band = 0;
    for (uint32_t i = 0; i < ordered->len; i++) {
        const Sample *sample = ordered->pdata[i];
        for (double left = (double)sample->count; left > 0;) {
            const double poured = band + 1 < BANDS ? fmin(left, room) : left;
            bands[band].of[sample->verdict.outcome] += poured;
            by_reference[sample->point.leaf->reference] +=
                poured * (sample->verdict.outcome == OUTCOME_HIT ? hit_weight : 1);
            left -= poured;
            if ((room -= poured) <= 0 && band + 1 < BANDS) {
                find_leaders(&bands[band++], by_reference, references);
                room = length;
            }
        }
    }
    while (band < BANDS)
        find_leaders(&bands[band++], by_reference, references);
    g_free(by_reference);
}

static double counts_long(const Sample *sample, const void *context)
{
    (void)context;
    return sample->verdict.is_long;
}

static double counts_miss(const Sample *sample, const void *context)
{
    (void)context;
    return sample->verdict.outcome != OUTCOME_HIT;
}

/* A share is a ratio; this is its linear part. The margin holds the share meanwhile. */
static double counts_towards_share(const Sample *sample, const void *context)
{
    const ShareMargin *share = context;
    const bool is_own =
        sample->verdict.use == share->use && sample->point.leaf->reference == share->reuse;
    return sample->verdict.is_long ? is_own - share->margin : 0;
}

static void find_margins(Estimate *estimate, const Survey *survey)
{
    const Tally *stays = &estimate->locality.stays;
    Margins *margins = &estimate->margins;
    margins->samples = survey->samples->len;
    margins->long_reuses = Z95 * sqrt(survey_variance(survey, counts_long, NULL));
    margins->misses = Z95 * sqrt(survey_variance(survey, counts_miss, NULL));
    double all = 0;
    FOR_EACH_CELL (cell, stays)
        all += (double)cell->count;
    FOR_EACH_CELL (cell, stays) {
        const TallyKey key = tally_split_key(cell->key);
        ShareMargin share = {key.first, key.second, (double)cell->count / all};
        /* Where there are very many pairs, a small one may be anything up to twice its size. */
        if (stays->used <= MAX_MARGINS || share.margin * MAX_MARGINS >= 1)
            share.margin = Z95 * sqrt(survey_variance(survey, counts_towards_share, &share)) / all;
        g_array_append_val(margins->shares, share);
    }
}

static void fill(Estimate *estimate, const Survey *survey, const Nest *nest,
                 const Locality *opening)
{
    Locality *locality = &estimate->locality;
    locality->geometry = opening->geometry;
    locality->bins = opening->bins;
    locality->reference_count = opening->reference_count;
    locality->references =
        memory_zeroed(&estimate->memory, locality->reference_count, sizeof(Counts));
    locality->thread_count = opening->thread_count;
    locality->witnesses = memory_zeroed(&estimate->memory, survey->witnesses->len, sizeof(Witness));
    for (; locality->witness_count < survey->witnesses->len; locality->witness_count++)
        locality->witnesses[locality->witness_count] =
            g_array_index(survey->witnesses, Witness, locality->witness_count);
    count_samples(survey);
    double dealt_bytes = 0;
    for (uint32_t i = 0; i < survey->samples->len; i++)
        if (sample_at(survey, i)->count > 0)
            add_sample(estimate, sample_at(survey, i), &dealt_bytes);
    Band bands[BANDS] = {0};
    fill_bands(survey, nest, locality->reference_count, bands);
    bands_fill_in(locality, &estimate->memory, opening, bands, BANDS, nest->accesses);
    find_margins(estimate, survey);
}

static bool fill_guarded(Estimate *estimate, const Survey *survey, const Nest *nest,
                         const Locality *opening)
{
    if (setjmp(estimate->memory.exhausted) != 0)
        return false;
    fill(estimate, survey, nest, opening);
    return true;
}

Estimate *estimate_new(const Survey *survey, const Nest *nest, const Locality *opening)
{
    Estimate *estimate = g_new0(Estimate, 1);
    estimate->margins.shares = g_array_new(FALSE, FALSE, sizeof(ShareMargin));
    if (!fill_guarded(estimate, survey, nest, opening))
        g_clear_pointer(&estimate, estimate_free);
    return estimate;
}

void estimate_free(Estimate *estimate)
{
    if (!estimate)
        return;
    locality_clear(&estimate->locality);
    g_array_unref(estimate->margins.shares);
    g_free(estimate);
}
