/* Draws one line from each of a number of equal parts of all that the program touches. */
#include "static/sample/cold.h"

#include "static/sample/search.h"

#include <math.h>

enum { PICKS = 3000, MAX_WORK = 3000000 };
/* With this part of its accesses cold, a reference's own samples tell better. */
#define COMMON 0.02

static void *reference_of(const Sample *sample)
{
    return GUINT_TO_POINTER(sample->point.leaf->reference);
}

/* Returns the set of references that are often cold. */
static GHashTable *find_common(const Survey *survey)
{
    GHashTable *common = g_hash_table_new(NULL, NULL);
    for (uint32_t p = 0, i = 0; p < survey->populations->len; p++) {
        const Population *population = survey->populations->pdata[p];
        void *reference = GUINT_TO_POINTER(population->reference);
        double cold = 0;
        for (; i < survey->samples->len && reference_of(survey->samples->pdata[i]) == reference;
             i++) {
            const Sample *sample = survey->samples->pdata[i];
            cold += sample_is_cold(sample) ? sample->weight : 0;
        }
        if (cold >= COMMON * (double)population->accesses)
            g_hash_table_add(common, reference);
    }
    return common;
}

/* Returns false if that is too much work. */
static bool find_first_accesses(Survey *survey, const Nest *nest, const GArray *runs,
                                GHashTable *common)
{
    const uint64_t picks = MIN(PICKS, survey->lines);
    const int64_t size = nest->cache.line_size;
    uint64_t work = 0;
    uint64_t passed = 0;
    const Interval *run = (const void *)runs->data;
    for (uint64_t i = 0; i < picks; i++) {
        const double place = (double)i + fmod((double)i * G_SQRT2, 1);
        const uint64_t index =
            MIN(survey->lines - 1, (uint64_t)(place * ((double)survey->lines / (double)picks)));
        for (; index - passed > (uint64_t)(run->high - run->low); run++)
            passed += (uint64_t)(run->high - run->low) + 1;
        const int64_t start = (run->low + (int64_t)(index - passed)) * size;
        Sample sample = {.verdict = {.is_solved = true, .outcome = OUTCOME_COLD}};
        if (work > MAX_WORK || search_first(nest, (Interval){start, start + size - 1},
                                            &sample.point, &work) != SEARCH_FOUND)
            return false;
        if (!g_hash_table_contains(common, reference_of(&sample)))
            g_array_append_val(survey->first_accesses, sample);
    }
    return true;
}

static void resample(Survey *survey, const Nest *nest, const GArray *runs)
{
    g_autoptr(GHashTable) common = find_common(survey);
    GArray *firsts = survey->first_accesses;
    if (survey->lines == 0 || !find_first_accesses(survey, nest, runs, common))
        return;
    for (uint32_t i = 0; i < survey->samples->len; i++) {
        Sample *sample = survey->samples->pdata[i];
        if (sample_is_cold(sample) && !g_hash_table_contains(common, reference_of(sample)))
            sample->weight = 0;
    }
    for (uint32_t i = 0; i < firsts->len; i++) {
        g_array_index(firsts, Sample, i).weight =
            (double)survey->lines / MIN(PICKS, (double)survey->lines);
        g_ptr_array_add(survey->samples, &g_array_index(firsts, Sample, i));
    }
}

void cold_resample(Survey *survey, const Nest *nest)
{
    Gauge *gauge = gauge_new(nest);
    const GArray *runs = gauge_all_lines(gauge);
    for (uint32_t i = 0; i < runs->len; i++)
        survey->lines += (uint64_t)(g_array_index(runs, Interval, i).high -
                                    g_array_index(runs, Interval, i).low + 1);
    resample(survey, nest, runs);
    gauge_free(gauge);
}
