/* Groups the long samples by pair, and measures a pilot of each and then as many as it needs. */
#include "static/sample/measure.h"

#include "engine/tally.h"

#include <math.h>

enum { PILOT_PICKS = 128, MAX_PICKS = 2500, FEWEST_PICKS = 8, DISTANCE_PICKS = 96 };
/* The standard error of utilization to reach, for pairs with at least this share. */
#define USE_ERROR 0.007
#define NOTABLE_SHARE 0.006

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

/* The long samples of one pair. */
typedef struct {
    GPtrArray *samples;
    double weight, share;
    GPtrArray *picked; /* with repeats, in proportion to the weights */
} Group;

static void clear_group(void *data)
{
    Group *group = data;
    g_ptr_array_unref(group->samples);
    g_ptr_array_unref(group->picked);
}

static Group *group_at(const GArray *groups, uint32_t index)
{
    return &g_array_index(groups, Group, index);
}

static GArray *list_groups(const GPtrArray *samples)
{
    g_autoptr(GPtrArray) longs = g_ptr_array_new();
    double all = 0;
    for (uint32_t i = 0; i < samples->len; i++) {
        Sample *sample = samples->pdata[i];
        all += sample->verdict.is_long ? sample->weight : 0;
        if (sample->verdict.is_long)
            g_ptr_array_add(longs, sample);
    }
    g_ptr_array_sort(longs, compare_pairs);
    GArray *groups = g_array_new(FALSE, FALSE, sizeof(Group));
    g_array_set_clear_func(groups, clear_group);
    for (uint32_t next = 0; next < longs->len;) {
        Group group = {g_ptr_array_new(), 0, 0, g_ptr_array_new()};
        const uint64_t pair = pair_of(longs->pdata[next]);
        for (; next < longs->len && pair_of(longs->pdata[next]) == pair; next++) {
            g_ptr_array_add(group.samples, longs->pdata[next]);
            group.weight += ((const Sample *)longs->pdata[next])->weight;
        }
        group.share = group.weight / all;
        g_array_append_val(groups, group);
    }
    return groups;
}

/* Picks evenly by weight, and adds each sample that was picked to `list` once. */
static void pick(Group *group, double picks, GPtrArray *list)
{
    const double spacing = group->weight / ceil(picks);
    double next = spacing / 2;
    g_ptr_array_set_size(group->picked, 0);
    for (uint32_t i = 0; i < group->samples->len; i++) {
        Sample *sample = group->samples->pdata[i];
        if ((next -= sample->weight) < 0)
            g_ptr_array_add(list, sample);
        while (next < 0) {
            g_ptr_array_add(group->picked, sample);
            next += spacing;
        }
    }
}

static void measure_use(Crew *crew, Gauge *gauge, void *item)
{
    (void)crew;
    Sample *sample = item;
    if (sample->bytes_used == 0)
        sample->bytes_used = gauge_bytes_used(gauge, &sample->point);
}

static void measure_distance(Crew *crew, Gauge *gauge, void *item)
{
    (void)crew;
    Sample *sample = item;
    sample->distance = gauge_long_distance(gauge, &sample->point);
}

static double mean_use(const Group *group, double power)
{
    double sum = 0;
    for (uint32_t i = 0; i < group->picked->len; i++)
        sum += pow(((const Sample *)group->picked->pdata[i])->bytes_used, power);
    return sum / group->picked->len;
}

static void measure_pilots(const GArray *groups, Crew *crew)
{
    g_autoptr(GPtrArray) list = g_ptr_array_new();
    for (uint32_t i = 0; i < groups->len; i++)
        pick(group_at(groups, i),
             group_at(groups, i)->share >= NOTABLE_SHARE ? PILOT_PICKS : FEWEST_PICKS, list);
    crew_share_out(crew, list, FEWEST_PICKS, measure_use);
}

/* How many samples the pair's line use needs, going by its pilot. */
static double count_needed(const Group *group, const Nest *nest)
{
    const double variance = mean_use(group, 2) - pow(mean_use(group, 1), 2);
    const double needed = variance / pow(ldexp(USE_ERROR, (int)nest->line_bits), 2);
    return group->share < NOTABLE_SHARE ? 0 : fmin(MAX_PICKS, needed);
}

void measure_doubt(GPtrArray *samples, Crew *crew)
{
    g_autoptr(GArray) groups = list_groups(samples);
    measure_pilots(groups, crew);
    for (uint32_t i = 0; i < groups->len; i++) {
        const Group *group = group_at(groups, i);
        const double shortage = count_needed(group, crew->nest) / group->samples->len - 1;
        for (uint32_t s = 0; s < group->samples->len; s++)
            ((Sample *)group->samples->pdata[s])->shortage = fmax(0, shortage);
    }
}

/* Each sample gets the distance of the pick that stands for it. */
static void spread_distances(const Group *group)
{
    double passed = 0;
    for (uint32_t i = 0; i < group->samples->len; i++) {
        Sample *sample = group->samples->pdata[i];
        const uint32_t index =
            (uint32_t)((passed + sample->weight / 2) / group->weight * group->picked->len);
        passed += sample->weight;
        if (sample->distance == 0)
            sample->distance =
                ((const Sample *)group->picked->pdata[MIN(index, group->picked->len - 1)])
                    ->distance;
    }
}

void measure_pairs(GPtrArray *samples, Crew *crew)
{
    g_autoptr(GArray) groups = list_groups(samples);
    g_autoptr(GPtrArray) for_use = g_ptr_array_new();
    g_autoptr(GPtrArray) for_distance = g_ptr_array_new();
    measure_pilots(groups, crew);
    for (uint32_t i = 0; i < groups->len; i++) {
        Group *group = group_at(groups, i);
        const double needed = count_needed(group, crew->nest);
        if (needed > PILOT_PICKS)
            pick(group, needed, for_use);
    }
    crew_share_out(crew, for_use, FEWEST_PICKS, measure_use);
    for (uint32_t i = 0; i < groups->len; i++) {
        Group *group = group_at(groups, i);
        const double bytes = mean_use(group, 1);
        for (uint32_t s = 0; s < group->samples->len; s++)
            ((Sample *)group->samples->pdata[s])->bytes_used = bytes;
        pick(group, fmax(group->share >= NOTABLE_SHARE ? 4 : 1, DISTANCE_PICKS * group->share),
             for_distance);
    }
    crew_share_out(crew, for_distance, 1, measure_distance);
    for (uint32_t i = 0; i < groups->len; i++)
        spread_distances(group_at(groups, i));
}
