/* Shares the samples out among strata by their variance, round after round. */
#include "static/sample/survey.h"

#include "engine/tally.h"
#include "static/sample/cold.h"
#include "static/sample/measure.h"
#include "static/sample/witnesses.h"

#include <math.h>

enum {
    PILOT_SAMPLES = 32,
    MAX_SAMPLES = 240000,
    MAX_WORK = 40000000,
    MAX_ROUNDS = 12,
    MAX_DRAWS = 5000000,
    BATCH = 64,
    MAX_FOR_USE = 60000,
};
/* The 95% margins to reach: as a part of the long reuses, and of the accesses. */
#define LONG_MARGIN 0.008
#define MISS_MARGIN 0.002
#define MAX_UNSOLVED 0.01

static void draw_strata(Crew *crew, Gauge *gauge, void *population)
{
    (void)gauge;
    strata_draw(population, crew->nest);
}

static void judge(Crew *crew, Gauge *gauge, void *item)
{
    (void)crew;
    Sample *sample = item;
    sample->verdict = gauge_judge(gauge, &sample->point);
}

static void draw_all(Survey *survey, Crew *crew)
{
    crew_share_out(crew, survey->populations, 1, draw_strata);
    g_ptr_array_set_size(survey->strata, 0);
    for (uint32_t i = 0; i < survey->populations->len; i++) {
        const Population *population = survey->populations->pdata[i];
        g_ptr_array_extend(survey->strata, population->strata, NULL, NULL);
        survey->is_solved &= population->strata->len > 0;
    }
}

static Sample *sample_at(const Stratum *stratum, uint32_t index)
{
    return &g_array_index(stratum->samples, Sample, index);
}

/* What one more sample of a stratum would be worth. */
typedef struct {
    double long_reuses, misses;
    double pair_variance; /* for one sample, summed over the stratum's pairs */
    double miss_variance;
} Spread;

static Spread find_spread(const Stratum *stratum)
{
    const double count = stratum->samples->len;
    g_autoptr(GHashTable) by_use = g_hash_table_new(NULL, NULL);
    double squares = 0;
    double longs = 0;
    double misses = 0;
    for (uint32_t i = 0; i < stratum->samples->len; i++) {
        const Verdict *verdict = &sample_at(stratum, i)->verdict;
        misses += verdict->outcome != OUTCOME_HIT;
        if (!verdict->is_long)
            continue;
        const uint32_t seen =
            GPOINTER_TO_UINT(g_hash_table_lookup(by_use, GUINT_TO_POINTER(verdict->use)));
        g_hash_table_insert(by_use, GUINT_TO_POINTER(verdict->use), GUINT_TO_POINTER(seen + 1));
        squares += 2.0 * seen + 1;
        longs++;
    }
    const double scale = stratum->weight * stratum->weight;
    return (Spread){stratum->weight * longs / count, stratum->weight * misses / count,
                    scale * (longs / count - squares / count / count),
                    scale * misses / count * (1 - misses / count)};
}

/* The variances that the margins allow. */
static double long_goal(const Nest *nest, double long_reuses)
{
    return pow(LONG_MARGIN * fmax(long_reuses, 1e-6 * (double)nest->accesses) / Z95, 2);
}

static double miss_goal(const Nest *nest)
{
    return pow(MISS_MARGIN * (double)nest->accesses / Z95, 2);
}

/* Says how many samples each stratum should have next, by Neyman's rule. A stratum that has shown
 * no variance is not yet believed to have none. Returns false once the figures are tight. */
static bool plan_round(const Survey *survey, const Nest *nest, uint32_t round)
{
    const uint32_t count = survey->strata->len;
    Spread *spreads = g_new(Spread, count);
    Spread sum = {0};
    double samples = 0;
    for (uint32_t i = 0; i < count; i++) {
        const Stratum *stratum = survey->strata->pdata[i];
        spreads[i] = find_spread(stratum);
        samples += stratum->samples->len;
        sum.long_reuses += spreads[i].long_reuses;
        sum.pair_variance += spreads[i].pair_variance / stratum->samples->len;
        sum.miss_variance += spreads[i].miss_variance / stratum->samples->len;
    }
    const double for_pairs = long_goal(nest, sum.long_reuses);
    const double for_misses = miss_goal(nest);
    double seen_total = 0;
    double doubt_total = 0;
    for (uint32_t i = 0; i < count; i++) {
        const Stratum *stratum = survey->strata->pdata[i];
        seen_total += spreads[i].pair_variance =
            sqrt(spreads[i].pair_variance / for_pairs + spreads[i].miss_variance / for_misses);
        doubt_total += spreads[i].miss_variance = cbrt(stratum->weight * stratum->weight);
    }
    const double budget = fmax(2 * samples, 6000);
    for (uint32_t i = 0; i < count; i++) {
        const double part = 0.7 * (seen_total > 0 ? spreads[i].pair_variance / seen_total : 0) +
                            0.3 * spreads[i].miss_variance / doubt_total;
        ((Stratum *)survey->strata->pdata[i])->wanted = (uint32_t)(part * budget);
    }
    g_free(spreads);
    return samples < MAX_SAMPLES &&
           (round < 4 || sum.pair_variance > for_pairs || sum.miss_variance > for_misses);
}

/* The variance of the long reuses and misses of a population's strata that comes from their sizes
 * having been drawn, as a part of what can be borne. */
static double size_variance(const Population *population, double for_long, double for_misses)
{
    double variance = 0;
    for (uint32_t i = 0; i < population->strata->len; i++) {
        const Stratum *stratum = population->strata->pdata[i];
        const Spread spread = find_spread(stratum);
        const double others = fmax(0, 1 - stratum->weight / (double)population->accesses);
        variance += others * stratum->weight *
                    (spread.long_reuses / for_long + spread.misses / for_misses) /
                    stratum->members->len;
    }
    return variance;
}

/* Asks for more points for the references whose strata are not yet known well enough in size. */
static void plan_draws(const Survey *survey, const Nest *nest)
{
    double long_reuses = 0;
    for (uint32_t i = 0; i < survey->strata->len; i++)
        long_reuses += find_spread(survey->strata->pdata[i]).long_reuses;
    const uint32_t count = survey->populations->len;
    double *needs = g_new(double, count);
    double all = 0;
    for (uint32_t i = 0; i < count; i++) {
        const Population *population = survey->populations->pdata[i];
        all += needs[i] =
            sqrt(size_variance(population, long_goal(nest, long_reuses), miss_goal(nest)) *
                 population->draws);
    }
    for (uint32_t i = 0; all > 0 && i < count; i++) {
        Population *population = survey->populations->pdata[i];
        population->wanted_draws = (uint32_t)(needs[i] / all * fmin(all * all, MAX_DRAWS));
    }
    g_free(needs);
}

static void take_samples(Survey *survey, Crew *crew)
{
    draw_all(survey, crew);
    g_autoptr(GPtrArray) fresh = g_ptr_array_new();
    for (uint32_t i = 0; i < survey->strata->len; i++) {
        Stratum *stratum = survey->strata->pdata[i];
        const uint32_t had = stratum->samples->len;
        stratum_extend(stratum, MAX(stratum->wanted, PILOT_SAMPLES));
        for (uint32_t s = had; s < stratum->samples->len; s++)
            g_ptr_array_add(fresh, sample_at(stratum, s));
    }
    crew_share_out(crew, fresh, fresh->len > 8 * BATCH ? BATCH : 1, judge);
}

/* Like samples go together, so that rounding their weights in turn keeps each kind's sum. */
static int compare_kinds(const void *left, const void *right)
{
    const Sample *samples[] = {*(const Sample *const *)left, *(const Sample *const *)right};
    uint64_t keys[2];
    for (uint32_t i = 0; i < 2; i++) {
        const Verdict *verdict = &samples[i]->verdict;
        keys[i] = tally_key(samples[i]->point.leaf->reference,
                            verdict->is_long ? verdict->use + 1 : 0, verdict->outcome);
    }
    return (keys[0] > keys[1]) - (keys[0] < keys[1]);
}

/* Lists and weighs the samples. Returns whether enough of them were solved. */
static bool gather(Survey *survey)
{
    double unsolved = 0;
    double misses = 0;
    g_ptr_array_set_size(survey->samples, 0);
    for (uint32_t i = 0; i < survey->strata->len; i++) {
        const Stratum *stratum = survey->strata->pdata[i];
        for (uint32_t s = 0; s < stratum->samples->len; s++) {
            Sample *sample = sample_at(stratum, s);
            sample->weight = stratum->weight / stratum->samples->len;
            unsolved += sample->verdict.is_solved ? 0 : sample->weight;
            misses += sample->verdict.outcome == OUTCOME_HIT ? 0 : sample->weight;
            g_ptr_array_add(survey->samples, sample);
        }
    }
    return unsolved <= MAX_UNSOLVED * misses;
}

/* Takes more samples from the strata that hold pairs whose line use is still in doubt. */
static void sample_for_line_use(Survey *survey, Crew *crew)
{
    measure_doubt(survey->samples, crew);
    double *shortages = g_new0(double, survey->strata->len);
    double extra = 0;
    for (uint32_t i = 0; i < survey->strata->len; i++) {
        const Stratum *stratum = survey->strata->pdata[i];
        for (uint32_t s = 0; s < stratum->samples->len; s++)
            shortages[i] = fmax(shortages[i], sample_at(stratum, s)->shortage);
        extra += shortages[i] * stratum->samples->len;
    }
    for (uint32_t i = 0; extra > 0 && i < survey->strata->len; i++) {
        Stratum *stratum = survey->strata->pdata[i];
        stratum->wanted =
            (uint32_t)(stratum->samples->len * (1 + shortages[i] * fmin(1, MAX_FOR_USE / extra)));
    }
    if (extra > 0)
        take_samples(survey, crew);
    survey->is_solved = gather(survey);
    g_free(shortages);
}

Survey *survey_new(const Nest *nest, uint32_t jobs, Monitor *monitor)
{
    Survey *survey = g_new(Survey, 1);
    *survey = (Survey){strata_list_populations(nest),
                       g_ptr_array_new(),
                       g_ptr_array_new(),
                       g_array_new(FALSE, FALSE, sizeof(Sample)),
                       NULL,
                       0,
                       true};
    Crew crew = {.nest = nest, .jobs = jobs, .monitor = monitor};
    for (uint32_t round = 0; survey->is_solved && round < MAX_ROUNDS; round++) {
        if (round > 0 && (atomic_load(&crew.work) >= MAX_WORK || !plan_round(survey, nest, round)))
            break;
        /* By now it shows where the long reuses are. */
        if (round == 2)
            plan_draws(survey, nest);
        take_samples(survey, &crew);
        survey->is_solved &= gather(survey) && !monitor_is_stopped(monitor);
    }
    if (survey->is_solved && atomic_load(&crew.work) < MAX_WORK)
        sample_for_line_use(survey, &crew);
    if (survey->is_solved) {
        measure_pairs(survey->samples, &crew);
        cold_resample(survey, nest);
        g_ptr_array_sort(survey->samples, compare_kinds);
        survey->witnesses = witnesses_pick(survey->samples, &crew);
    }
    survey->is_solved &= !monitor_is_stopped(monitor);
    return survey;
}

void survey_free(Survey *survey)
{
    if (!survey)
        return;
    g_ptr_array_unref(survey->samples);
    g_clear_pointer(&survey->witnesses, g_array_unref);
    g_array_unref(survey->first_accesses);
    g_ptr_array_unref(survey->strata);
    g_ptr_array_unref(survey->populations);
    g_free(survey);
}

/* Both the measured samples and the size of each stratum, which was drawn too, vary. */
double survey_variance(const Survey *survey,
                       double (*value)(const Sample *sample, const void *context),
                       const void *context)
{
    double variance = 0;
    for (uint32_t i = 0; i < survey->strata->len; i++) {
        const Stratum *stratum = survey->strata->pdata[i];
        const double count = stratum->samples->len;
        double mean = 0;
        double square = 0;
        for (uint32_t s = 0; s < stratum->samples->len; s++) {
            const double x = value(sample_at(stratum, s), context);
            mean += x / count;
            square += x * x / count;
        }
        const double others = 1 - stratum->weight / (double)stratum->population->accesses;
        variance += stratum->weight * stratum->weight *
                    (fmax(0, square - mean * mean) / count +
                     fmax(0, others) * square / stratum->members->len);
    }
    return variance;
}
