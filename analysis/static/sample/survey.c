/* Shares the samples out among strata by their variance, round after round. */
#include "static/sample/survey.h"

#include "engine/tally.h"

#include <math.h>
#include <stdatomic.h>

enum {
    PILOT_SAMPLES = 32,
    MAX_SAMPLES = 240000,
    MAX_WORK = 40000000,
    MAX_ROUNDS = 12,
    MAX_DRAWS = 5000000,
    BATCH = 64,
    USE_SAMPLES = 2400,
    MOST_USE_SAMPLES = 700,
    DISTANCE_SAMPLES = 96,
};
/* The 95% margins to reach: as a part of the long reuses, and of the accesses. */
#define LONG_MARGIN 0.008
#define MISS_MARGIN 0.002
#define Z95 1.96
#define MOST_UNSOLVED 0.01

typedef struct Crew Crew;
struct Crew {
    const Nest *nest;
    uint32_t jobs;
    Monitor *monitor;
    GPtrArray *items;
    void (*task)(Crew *crew, Gauge *gauge, void *item);
    uint32_t batch;
    atomic_uint next;
    atomic_uint_fast64_t work;
};

static void *work_through(void *data)
{
    Crew *crew = data;
    Gauge *gauge = gauge_new(crew->nest);
    for (uint32_t first; (first = atomic_fetch_add(&crew->next, crew->batch)) < crew->items->len &&
                         !monitor_is_stopped(crew->monitor);)
        for (uint32_t i = first; i < MIN(first + crew->batch, crew->items->len); i++)
            crew->task(crew, gauge, crew->items->pdata[i]);
    atomic_fetch_add(&crew->work, gauge_work(gauge));
    gauge_free(gauge);
    return NULL;
}

static void share_out(Crew *crew, GPtrArray *items, uint32_t batch,
                      void (*task)(Crew *, Gauge *, void *))
{
    crew->items = items;
    crew->task = task;
    crew->batch = batch;
    atomic_store(&crew->next, 0);
    crew->monitor->progress(crew->monitor, "sampling");
    g_autoptr(GPtrArray) threads = g_ptr_array_new();
    for (uint32_t i = 1; i < MIN(crew->jobs, items->len / batch + 1); i++)
        g_ptr_array_add(threads, g_thread_try_new("sampler", work_through, crew, NULL));
    work_through(crew);
    for (uint32_t i = 0; i < threads->len; i++)
        if (threads->pdata[i])
            g_thread_join(threads->pdata[i]);
}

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

static void measure_use(Crew *crew, Gauge *gauge, void *item)
{
    (void)crew;
    Sample *sample = item;
    sample->bytes_used = gauge_bytes_used(gauge, &sample->point);
}

static void measure_distance(Crew *crew, Gauge *gauge, void *item)
{
    (void)crew;
    Sample *sample = item;
    sample->distance = gauge_long_distance(gauge, &sample->point);
}

static void draw_all(Survey *survey, Crew *crew)
{
    share_out(crew, survey->populations, 1, draw_strata);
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
static bool plan_round(const Survey *survey, const Nest *nest, uint32_t round, uint32_t *wanted)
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
        const double left =
            stratum->samples->len < stratum_capacity(stratum) ? 1.0 / stratum->samples->len : 0;
        sum.pair_variance += spreads[i].pair_variance * left;
        sum.miss_variance += spreads[i].miss_variance * left;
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
        wanted[i] = (uint32_t)(part * budget);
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

/* Draws more points for the references whose strata are not yet known well enough in size. */
static void draw_more(Survey *survey, Crew *crew)
{
    double long_reuses = 0;
    for (uint32_t i = 0; i < survey->strata->len; i++)
        long_reuses += find_spread(survey->strata->pdata[i]).long_reuses;
    const uint32_t count = survey->populations->len;
    double *needs = g_new(double, count);
    double all = 0;
    for (uint32_t i = 0; i < count; i++) {
        const Population *population = survey->populations->pdata[i];
        all += needs[i] = sqrt(
            size_variance(population, long_goal(crew->nest, long_reuses), miss_goal(crew->nest)) *
            population->draws);
    }
    for (uint32_t i = 0; all > 0 && i < count; i++) {
        Population *population = survey->populations->pdata[i];
        population->wanted_draws = (uint32_t)(needs[i] / all * fmin(all * all, MAX_DRAWS));
    }
    g_free(needs);
    draw_all(survey, crew);
}

static void take_samples(Survey *survey, Crew *crew, const uint32_t *wanted)
{
    g_autoptr(GPtrArray) fresh = g_ptr_array_new();
    for (uint32_t i = 0; i < survey->strata->len; i++) {
        Stratum *stratum = survey->strata->pdata[i];
        const uint32_t had = stratum->samples->len;
        stratum_extend(stratum,
                       MIN(MAX(wanted ? wanted[i] : 0, PILOT_SAMPLES), stratum_capacity(stratum)));
        for (uint32_t s = had; s < stratum->samples->len; s++)
            g_ptr_array_add(fresh, sample_at(stratum, s));
    }
    share_out(crew, fresh, fresh->len > 8 * BATCH ? BATCH : 1, judge);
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
    return unsolved <= MOST_UNSOLVED * misses;
}

static uint64_t pair_of(const Sample *sample)
{
    return tally_key(sample->verdict.use, sample->point.leaf->reference, 0);
}

static int compare_pairs(const void *left, const void *right)
{
    const uint64_t a = pair_of(*(const Sample *const *)left);
    const uint64_t b = pair_of(*(const Sample *const *)right);
    return (a > b) - (a < b);
}

/* The long samples of one pair, and those of them that are measured in full. */
typedef struct {
    Sample **samples;
    uint32_t count;
    GPtrArray *for_use, *for_distance; /* with repeats, in proportion to the weights */
} Group;

static GPtrArray *pick_evenly(const Group *group, double weight, double picks)
{
    GPtrArray *picked = g_ptr_array_new();
    const double spacing = weight / ceil(picks);
    double next = spacing / 2;
    for (uint32_t i = 0; i < group->count; i++)
        for (next -= group->samples[i]->weight; next < 0; next += spacing)
            g_ptr_array_add(picked, group->samples[i]);
    return picked;
}

static void add_distinct(GPtrArray *list, const GPtrArray *picked)
{
    for (uint32_t i = 0; i < picked->len; i++)
        if (i == 0 || picked->pdata[i] != picked->pdata[i - 1])
            g_ptr_array_add(list, picked->pdata[i]);
}

/* Each sample gets the pair's mean line use, and the distance of the pick that stands for it. */
static void spread_measures(const Group *group)
{
    double bytes = 0;
    for (uint32_t i = 0; i < group->for_use->len; i++)
        bytes += ((const Sample *)group->for_use->pdata[i])->bytes_used / group->for_use->len;
    double weight = 0;
    for (uint32_t i = 0; i < group->count; i++)
        weight += group->samples[i]->weight;
    double passed = 0;
    for (uint32_t i = 0; i < group->count; i++) {
        Sample *sample = group->samples[i];
        const uint32_t pick =
            (uint32_t)((passed + sample->weight / 2) / weight * group->for_distance->len);
        passed += sample->weight;
        sample->bytes_used = bytes;
        if (sample->distance == 0)
            sample->distance =
                ((const Sample *)
                     group->for_distance->pdata[MIN(pick, group->for_distance->len - 1)])
                    ->distance;
    }
    g_ptr_array_unref(group->for_use);
    g_ptr_array_unref(group->for_distance);
}

/* Line use and long distances cost more, so fewer samples are measured for them. */
static void measure_pairs(Survey *survey, Crew *crew)
{
    g_autoptr(GPtrArray) longs = g_ptr_array_new();
    double all = 0;
    for (uint32_t i = 0; i < survey->samples->len; i++) {
        Sample *sample = survey->samples->pdata[i];
        all += sample->verdict.is_long ? sample->weight : 0;
        if (sample->verdict.is_long)
            g_ptr_array_add(longs, sample);
    }
    g_ptr_array_sort(longs, compare_pairs);
    g_autoptr(GArray) groups = g_array_new(FALSE, FALSE, sizeof(Group));
    g_autoptr(GPtrArray) for_use = g_ptr_array_new();
    g_autoptr(GPtrArray) for_distance = g_ptr_array_new();
    for (uint32_t first = 0; first < longs->len;) {
        Group group = {.samples = (Sample **)&longs->pdata[first]};
        double weight = 0;
        for (; first < longs->len && pair_of(longs->pdata[first]) == pair_of(group.samples[0]);
             first++)
            weight += group.samples[group.count++]->weight;
        const double share = weight / all;
        group.for_use = pick_evenly(
            &group, weight, share >= 0.005 ? fmin(MOST_USE_SAMPLES, USE_SAMPLES * sqrt(share)) : 8);
        group.for_distance =
            pick_evenly(&group, weight, fmax(share >= 0.005 ? 4 : 1, DISTANCE_SAMPLES * share));
        add_distinct(for_use, group.for_use);
        add_distinct(for_distance, group.for_distance);
        g_array_append_val(groups, group);
    }
    share_out(crew, for_use, 8, measure_use);
    share_out(crew, for_distance, 1, measure_distance);
    for (uint32_t i = 0; i < groups->len; i++)
        spread_measures(&g_array_index(groups, Group, i));
}

Survey *survey_new(const Nest *nest, uint32_t jobs, Monitor *monitor)
{
    Survey *survey = g_new(Survey, 1);
    *survey =
        (Survey){strata_list_populations(nest), g_ptr_array_new(), g_ptr_array_new(), 0, true};
    Crew crew = {.nest = nest, .jobs = jobs, .monitor = monitor};
    draw_all(survey, &crew);
    for (uint32_t round = 0; survey->is_solved && round < MAX_ROUNDS; round++) {
        uint32_t *wanted = g_new0(uint32_t, survey->strata->len);
        const bool goes_on = round == 0 || (atomic_load(&crew.work) < MAX_WORK &&
                                            plan_round(survey, nest, round, wanted));
        if (goes_on)
            take_samples(survey, &crew, wanted);
        /* By now it shows where the long reuses are. Strata that only now turn up get their pilot.
         */
        if (goes_on && round == 1) {
            draw_more(survey, &crew);
            take_samples(survey, &crew, NULL);
        }
        g_free(wanted);
        survey->is_solved = gather(survey) && !monitor_is_stopped(monitor);
        if (!goes_on)
            break;
    }
    if (survey->is_solved) {
        measure_pairs(survey, &crew);
        g_ptr_array_sort(survey->samples, compare_kinds);
        Gauge *gauge = gauge_new(nest);
        survey->lines = gauge_all_lines(gauge);
        gauge_free(gauge);
    }
    survey->is_solved &= !monitor_is_stopped(monitor);
    return survey;
}

void survey_free(Survey *survey)
{
    if (!survey)
        return;
    g_ptr_array_unref(survey->samples);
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
