/* Weighs the two estimates for each reference, and scales the chosen one's tallies. */
#include "engine/sampled/blend.h"

#include "engine/estimated.h"

#include <math.h>
#include <stdlib.h>

/* A reference with fewer accesses in the bursts is left to the subset. */
enum { FEWEST_ACCESSES = 64, OCTAVES = 4 };

/* What is known of a reference, and by which factors its counts enter the results. */
typedef struct {
    /* In the bursts: */
    double resolved, unresolved; /* long accesses whose use is in the burst, and the others */
    double resolved_bytes, unresolved_bytes;
    /* In the subset: */
    double longs, distant_longs, distant_shorts;
    double long_bytes, distant_bytes;
    double scatter;          /* of `longs`, if other lines had been picked */
    double octaves[OCTAVES]; /* the reuses in two octaves below the cache's size and two above */
    /* The factors: */
    double from_bursts, from_subset, from_distant, from_distant_shorts; /* for long reuses */
    double shorts;  /* its short reuses in the bursts or, without these, in the subset */
    double missing; /* the part of its long reuses that miss */
    bool has_bursts;
    /* In the results so far: */
    double dealt, dealt_misses[OUTCOME_COUNT];
    uint64_t long_reuses;
} Plan;

typedef struct {
    Locality *locality;
    Memory *memory;
    const Samples *samples;
    Plan *plans;
    uint64_t cache_lines;
} Blender;

static double mean_of(const TallyCell *cell)
{
    return (double)cell->sum / (double)cell->count;
}

static bool is_long_in(const Locality *source, const TallyCell *cell)
{
    return mean_of(cell) >= (double)geometry_lines(source->geometry);
}

/* The mean for a cell of the bursts' stays. One that was cut short would have used no less than the
 * others. */
static double whole_stay(const Locality *bursts, const TallyCell *cell)
{
    const TallyCell *cut = tally_find(&bursts->cut_stays, cell->key);
    return !cut || 4 * cut->count > 3 * cell->count
               ? mean_of(cell)
               : fmax(mean_of(cell),
                      (double)(cell->sum - cut->sum) / (double)(cell->count - cut->count));
}

/* The mean for the pair of a cell in another of the subset's tallies; 0 if it has no
 * long reuses. */
static double stay_in_subset(const Samples *samples, TallyKey key)
{
    const TallyCell *cell =
        tally_find(&samples->subset->stays, tally_key(key.first, key.second, 0));
    return cell ? mean_of(cell) : 0;
}

static void survey(const Blender *blender)
{
    const Samples *samples = blender->samples;
    FOR_EACH_CELL (cell, &samples->bursts->stays) {
        const TallyKey key = tally_split_key(cell->key);
        Plan *plan = &blender->plans[key.second];
        *(key.first == EVENT_NO_ID ? &plan->unresolved : &plan->resolved) += (double)cell->count;
        *(key.first == EVENT_NO_ID ? &plan->unresolved_bytes : &plan->resolved_bytes) +=
            (double)cell->count * whole_stay(samples->bursts, cell);
    }
    FOR_EACH_CELL (cell, &samples->subset->reuses) {
        Plan *plan = &blender->plans[tally_split_key(cell->key).second];
        const double octave = floor(log2((mean_of(cell) + 1e-9) /
                                         (double)geometry_lines(samples->subset->geometry))) +
                              OCTAVES / 2.0;
        if (octave >= 0 && octave < OCTAVES)
            plan->octaves[(size_t)octave] += (double)cell->count;
        if (is_long_in(samples->subset, cell)) {
            plan->longs += (double)cell->count;
            plan->long_bytes +=
                (double)cell->count * stay_in_subset(samples, tally_split_key(cell->key));
            plan->scatter +=
                (double)cell->count / sqrt(fmin(mean_of(cell), (double)cell->count)) / 2;
        }
    }
    FOR_EACH_CELL (cell, &samples->distant->reuses) {
        Plan *plan = &blender->plans[tally_split_key(cell->key).second];
        const bool is_long = is_long_in(samples->subset, cell);
        *(is_long ? &plan->distant_longs : &plan->distant_shorts) += (double)cell->count;
        plan->distant_bytes +=
            is_long * (double)cell->count * stay_in_subset(samples, tally_split_key(cell->key));
    }
}

/* Its lines are a sample, if a well spread one: reuses at a distance come from about as many lines.
 * And reuses that pile up at the cache's size may lie on either side, while those that are spread
 * over it err both ways alike. */
static double subset_variance(const Plan *plan, double rate)
{
    const double near = plan->octaves[1] + plan->octaves[2];
    const double doubt = 0.5 * fmax(0, near - plan->octaves[0] - plan->octaves[3]) + 0.03 * near;
    return rate * rate * (doubt * doubt + plan->scatter * plan->scatter);
}

static void make_plan(const Blender *blender, uint32_t id)
{
    const Samples *samples = blender->samples;
    const Counts *seen = &samples->bursts->references[id];
    const double accesses = (double)samples->accesses[id];
    const double rate = samples->rate;
    const double cold =
        fmin(accesses, rate * (double)samples->subset->references[id].of[OUTCOME_COLD]);
    Plan *plan = &blender->plans[id];
    double *variance = &blender->locality->variances[id];
    blender->locality->references[id].of[OUTCOME_COLD] = (uint64_t)cold;
    plan->has_bursts = counts_accesses(seen) >= FEWEST_ACCESSES;
    plan->missing = plan->resolved + plan->unresolved > 0
                        ? (double)seen->of[OUTCOME_CAPACITY] / (plan->resolved + plan->unresolved)
                        : 1;
    plan->from_subset = plan->longs > 0 ? fmin(rate, (accesses - cold) / plan->longs) : 0;
    *variance = subset_variance(plan, rate);
    if (!plan->has_bursts)
        return;

    /* A burst that has not yet seen a cacheful of lines takes a first touch for cold. */
    const Spread *spread = &samples->spreads[id];
    const double subset_fetches = (double)counts_misses(&samples->subset->references[id]);
    const Projection projection =
        spread_project(spread, (Yield){accesses, 0, samples->are_paired ? subset_fetches : -1});
    const double scale = projection.correction * accesses / (double)counts_accesses(seen);
    const double distant = rate * (plan->distant_longs + plan->distant_shorts) + cold;
    const double doubtful = distant > 0 ? scale * (double)seen->of[OUTCOME_COLD] *
                                              (1 - rate * plan->distant_shorts / distant)
                                        : 0;
    const double can_be_named = plan->distant_longs + plan->distant_shorts > 0;
    const double fetches = scale * plan->unresolved + doubtful;
    const double far = can_be_named * fmin(fmax(0, fetches - cold),
                                           fmax(0, accesses - cold - scale * plan->resolved));
    const double estimate = scale * plan->resolved + far;
    const double unseen = fmin(fmax(0, fabs(estimate - rate * plan->longs) - 3 * sqrt(*variance)),
                               (double)samples->period);
    /* Few bursts may all be alike by chance, and a phase may have fallen between two. */
    const double own_variance =
        projection.variance + pow(0.15 * estimate / spread->bursts, 2) + unseen * unseen / 4;
    if (own_variance > *variance)
        return;
    *variance = own_variance;
    plan->from_subset = 0;
    plan->from_bursts = plan->resolved > 0 ? fmin(scale, (accesses - cold) / plan->resolved) : 0;
    /* What is too much for the subset's long reuses, it has taken for short. */
    const double far_longs =
        plan->distant_shorts > 0 ? fmin(far, 1.5 * rate * plan->distant_longs) : far;
    plan->from_distant = plan->distant_longs > 0 ? far_longs / plan->distant_longs : 0;
    plan->from_distant_shorts =
        plan->distant_shorts > 0 ? (far - far_longs) / plan->distant_shorts : 0;
}

static void add_reuses(const Blender *blender, TallyKey key, uint64_t count, double distance)
{
    Locality *locality = blender->locality;
    const uint64_t rounded = (uint64_t)fmin(distance + 0.5, UINT32_MAX);
    if (count == 0)
        return;
    locality_add_hits(locality, blender->memory, key.first, key.second,
                      (DistanceSum){count, count * rounded});
    locality->longest_distance =
        rounded > locality->longest_distance ? (uint32_t)rounded : locality->longest_distance;
}

/* Bursts see where a stay ends, but not whose it is if its use is distant. The subset sees that,
 * but can only guess the end if reuses lie near the cache's size. Then it only ranks the pairs. */
static double bytes_used(const Blender *blender, const Locality *source, TallyKey key)
{
    const Samples *samples = blender->samples;
    const Plan *plan = &blender->plans[key.second];
    const double line_size = blender->locality->geometry.line_size;
    const TallyCell *in_bursts =
        tally_find(&samples->bursts->stays, tally_key(key.first, key.second, 0));
    if (source == samples->bursts && in_bursts)
        return whole_stay(samples->bursts, in_bursts);
    const double own = stay_in_subset(samples, key);
    const bool is_sharp =
        plan->octaves[0] + plan->octaves[1] + plan->octaves[2] < 0.02 * plan->longs;
    if (plan->resolved + plan->unresolved < FEWEST_ACCESSES || (is_sharp && own > 0))
        return own > 0 ? own : in_bursts ? mean_of(in_bursts) : line_size;
    const bool is_distant = source == samples->distant && plan->unresolved > 0;
    const double measured = is_distant ? plan->unresolved_bytes / plan->unresolved
                                       : (plan->resolved_bytes + plan->unresolved_bytes) /
                                             (plan->resolved + plan->unresolved);
    const double bytes = is_distant ? plan->distant_bytes : plan->long_bytes;
    const double count = is_distant ? plan->distant_longs : plan->longs;
    return own > 0 && bytes > 0 ? fmin(line_size, measured * own * count / bytes) : measured;
}

static double factor_for(const Blender *blender, const Locality *source, uint32_t reference,
                         bool is_long)
{
    const Plan *plan = &blender->plans[reference];
    if (source == blender->samples->distant)
        return is_long ? plan->from_distant : plan->from_distant_shorts;
    return !is_long                             ? 0
           : source == blender->samples->bursts ? plan->from_bursts
                                                : plan->from_subset;
}

/* The carriers of a pair share what it has been given. */
static void add_longs(const Blender *blender, const Locality *source, double stretch)
{
    Locality *locality = blender->locality;
    FOR_EACH_CELL (cell, &source->reuses) {
        const TallyKey key = tally_split_key(cell->key);
        Plan *plan = &blender->plans[key.second];
        const bool is_long = is_long_in(
            source == blender->samples->bursts ? source : blender->samples->subset, cell);
        const uint64_t count =
            key.first == EVENT_NO_ID
                ? 0
                : deal_out(&plan->dealt,
                           (double)cell->count * factor_for(blender, source, key.second, is_long));
        if (count == 0)
            continue;
        add_reuses(blender, key, count,
                   fmax((double)blender->cache_lines, stretch * mean_of(cell)));
        tally_add_many(&locality->stays, blender->memory, tally_key(key.first, key.second, 0),
                       count, (uint64_t)((double)count * bytes_used(blender, source, key)));
        plan->long_reuses += count;
    }
    FOR_EACH_CELL (cell, &source->carriers) {
        const TallyKey key = tally_split_key(cell->key);
        const TallyCell *all = tally_find(&locality->stays, tally_key(key.first, key.second, 0));
        const TallyCell *known = tally_find(&locality->carriers, cell->key);
        const double room = all ? (double)(all->count - (known ? known->count : 0)) : 0;
        const double count =
            floor(fmin(room, (double)cell->count * factor_for(blender, source, key.second, true)));
        if (count > 0)
            tally_add_many(&locality->carriers, blender->memory, cell->key, (uint64_t)count,
                           (uint64_t)(count * (source == blender->samples->bursts
                                                   ? mean_of(cell)
                                                   : blender->plans[key.second].missing)));
    }
}

/* They get the accesses that are left. */
static void add_shorts(const Blender *blender)
{
    const Samples *samples = blender->samples;
    const Locality *sources[] = {samples->subset, samples->bursts};
    for (uint32_t pass = 0; pass < 4; pass++) {
        const Locality *source = sources[pass % 2];
        FOR_EACH_CELL (cell, &source->reuses) {
            const TallyKey key = tally_split_key(cell->key);
            Plan *plan = &blender->plans[key.second];
            const uint64_t left = samples->accesses[key.second] -
                                  blender->locality->references[key.second].of[OUTCOME_COLD] -
                                  plan->long_reuses;
            if (plan->has_bursts != pass % 2 || is_long_in(source, cell))
                continue;
            if (pass < 2)
                plan->shorts += (double)cell->count;
            else
                add_reuses(
                    blender, key,
                    deal_out(&plan->dealt, (double)cell->count * (double)left / plan->shorts),
                    fmin((double)blender->cache_lines - 1,
                         mean_of(cell) * (plan->has_bursts ? 1 : samples->rate)));
        }
        for (uint32_t id = 0; id < blender->locality->reference_count && pass == 1; id++)
            blender->plans[id].dealt = 0;
    }
}

static void count_outcomes(const Blender *blender, uint32_t id)
{
    const Samples *samples = blender->samples;
    const Plan *plan = &blender->plans[id];
    const Counts *seen = &samples->bursts->references[id];
    Counts *counts = &blender->locality->references[id];
    const uint64_t left = samples->accesses[id] - counts->of[OUTCOME_COLD] - plan->long_reuses;
    const double conflicts = plan->has_bursts
                                 ? (double)seen->of[OUTCOME_CONFLICT] *
                                       (double)samples->accesses[id] / (double)counts_accesses(seen)
                                 : 0;
    counts->of[OUTCOME_CAPACITY] = (uint64_t)(plan->missing * (double)plan->long_reuses);
    counts->of[OUTCOME_CONFLICT] = (uint64_t)fmin(conflicts, (double)left);
    counts->of[OUTCOME_HIT] = samples->accesses[id] - counts_misses(counts);
}

/* The factor from a source's misses of that kind to the results', or 0 if the other source gives
 * them. */
static double miss_factor(const Blender *blender, const Locality *source, uint32_t id,
                          Outcome outcome)
{
    const Samples *samples = blender->samples;
    const bool is_in_subset = outcome == OUTCOME_COLD ||
                              (outcome == OUTCOME_CAPACITY && blender->plans[id].from_subset > 0) ||
                              samples->bursts->references[id].of[outcome] == 0;
    const uint64_t seen = source->references[id].of[outcome];
    return is_in_subset == (source == samples->subset) && seen > 0
               ? (double)blender->locality->references[id].of[outcome] / (double)seen
               : 0;
}

static void add_misses(const Blender *blender, const Locality *source)
{
    FOR_EACH_CELL (cell, &source->misses) {
        const TallyKey key = tally_split_key(cell->key);
        const uint64_t count = deal_out(
            &blender->plans[key.second].dealt_misses[key.third],
            (double)cell->count * miss_factor(blender, source, key.second, (Outcome)key.third));
        if (count > 0)
            tally_add_many(&blender->locality->misses, blender->memory, cell->key, count, 0);
    }
    FOR_EACH_CELL (cell, &source->conflicts) {
        const double count = floor(
            (double)cell->count *
            miss_factor(blender, source, tally_split_key(cell->key).second, OUTCOME_CONFLICT));
        if (count > 0)
            tally_add_many(&blender->locality->conflicts, blender->memory, cell->key,
                           (uint64_t)count, (uint64_t)(count * mean_of(cell)));
    }
}

/* The subset has too few of a walk's accesses to show its stride, or how soon its loop comes round,
 * so a burst's witness of the same reference tells those. */
static void add_from_subset(const Blender *blender, Witness witness, uint32_t turn)
{
    const Locality *sources[] = {blender->samples->bursts, blender->samples->opening};
    Locality *locality = blender->locality;
    witness.distance =
        (uint32_t)fmin((double)witness.distance * blender->samples->rate, UINT32_MAX);
    witness.short_loops = 0;
    for (const Locality **source = sources; source < sources + 2; source++) {
        for (uint32_t i = 0; i < (*source)->witness_count; i++) {
            const Witness *other = &(*source)->witnesses[(turn + i) % (*source)->witness_count];
            if (other->reuse != witness.reuse)
                continue;
            witness.stride = other->stride;
            witness.short_loops = other->short_loops;
            locality->witnesses[locality->witness_count++] = witness;
            return;
        }
    }
    /* Whole lines are used by a sweep. Any other walk is unknown, which matters little for a reuse
     * between two loops or calls. */
    witness.stride = locality->geometry.line_size;
    if (witness.from != EVENT_NO_ID || 2 * bytes_used(blender, blender->samples->subset,
                                                      (TallyKey){witness.use, witness.reuse, 0}) >
                                           (double)witness.stride)
        locality->witnesses[locality->witness_count++] = witness;
}

static void add_witnesses(const Blender *blender)
{
    const Samples *samples = blender->samples;
    Locality *locality = blender->locality;
    locality->witnesses =
        memory_zeroed(blender->memory, UINT64_C(2) * WITNESS_COUNT, sizeof(Witness));
    for (uint32_t i = 0; i < samples->bursts->witness_count; i++)
        if (samples->bursts->witnesses[i].use != EVENT_NO_ID)
            locality->witnesses[locality->witness_count++] = samples->bursts->witnesses[i];
    for (uint32_t i = 0; i < samples->subset->witness_count; i++) {
        const Witness *witness = &samples->subset->witnesses[i];
        const uint64_t key = tally_key(witness->use, witness->reuse, witness->carrier);
        const TallyCell *near = tally_find(&samples->bursts->carriers, key);
        const TallyCell *all = tally_find(&locality->carriers, key);
        const double scale =
            (double)samples->accesses[witness->reuse] /
            fmax(1, (double)counts_accesses(&samples->bursts->references[witness->reuse]));
        if (all && (!near || 2 * scale * (double)near->count < (double)all->count))
            add_from_subset(blender, *witness, i);
    }
}

void blend(Locality *locality, Memory *memory, const Samples *samples)
{
    const uint32_t count = samples->subset->reference_count;
    locality->reference_count = count;
    locality->references = memory_zeroed(memory, count, sizeof(Counts));
    locality->variances = memory_zeroed(memory, count, sizeof(double));
    const Blender blender = {locality, memory, samples, memory_zeroed(memory, count, sizeof(Plan)),
                             geometry_lines(locality->geometry)};
    survey(&blender);
    for (uint32_t id = 0; id < count; id++)
        make_plan(&blender, id);
    add_longs(&blender, samples->bursts, 1);
    add_longs(&blender, samples->subset, samples->rate);
    add_longs(&blender, samples->distant, samples->rate);
    add_shorts(&blender);
    for (uint32_t id = 0; id < count; id++)
        count_outcomes(&blender, id);
    add_misses(&blender, samples->bursts);
    add_misses(&blender, samples->subset);
    for (size_t i = 0; i < samples->subset->layouts.count; i++)
        layouts_add_scaled(&locality->layouts, memory, &samples->subset->layouts.items[i],
                           samples->rate);
    add_witnesses(&blender);
    free(blender.plans);
}
