/* Reads a witness's scopes and strides off the loop model. */
#include "static/sample/witnesses.h"

#include "engine/tally.h"
#include "engine/witness.h"
#include "static/sample/cover.h"
#include "static/sample/search.h"
#include "static/sample/strata.h"

#include <stdlib.h>

/* Finding what lies between a use and its reuse is costly, so it is done for a few of each kind. */
enum { PICKS = WITNESS_COUNT / 2, MAX_LOOKS = 48, STEPS = 2, EFFORT = 20000 };

typedef struct {
    const Sample *sample;
    bool looks_between;
    Witness witness;
} Pick;

static bool is_candidate(const Sample *sample)
{
    return sample->verdict.is_solved &&
           (sample->verdict.is_long || sample->verdict.outcome == OUTCOME_CONFLICT);
}

/* How far the access moves with one iteration at that level, from `offset` iterations on. */
static int64_t step_at(const Point *point, uint32_t level, int64_t offset)
{
    Point moved = *point;
    moved.at[level] += offset;
    const int64_t before = point_address(&moved);
    moved.at[level]++;
    return point_address(&moved) - before;
}

static int64_t find_stride(const Nest *nest, const Point *point)
{
    for (uint32_t level = point->leaf->depth; level-- > 0;) {
        const int64_t step = step_at(point, level, 0);
        const int64_t before = step_at(point, level, point->at[level] > 0 ? -1 : 1);
        if (step != 0 || before != 0)
            return llabs(step - before) >= nest->cache.line_size
                       ? 0
                       : MAX(llabs(step), nest->cache.line_size);
    }
    /* Its loop was followed one iteration at a time, as a short one is. */
    return nest->cache.line_size;
}

/* The activation directly inside the carrier, or NULL. */
static const Activation *find_part(const Point *point, const Activation *carrier)
{
    const Activation *part = point->leaf->activation;
    while (part && part->parent != carrier)
        part = part->parent;
    return part;
}

/* Only the loops of the model have a count; the others are short, or they would be there too. */
static uint32_t count_short_loops(const Point *point, const Activation *carrier)
{
    uint32_t count = 0;
    uint32_t level = point->leaf->depth;
    double iterations = 1;
    for (const Activation *active = point->leaf->activation; active && active != carrier;
         active = active->parent) {
        for (; level > active->level; level--) {
            const Part *loop = point->leaf->loops[level - 1];
            iterations *= (double)expr_value(loop->count, point->at);
            if (iterations * (loop->end_leaf - loop->first_leaf) > WITNESS_SHORT_LOOP)
                return count;
        }
        count += active->is_loop;
    }
    return count;
}

static void list_scopes(const Point *use, const Point *reuse, Witness *witness)
{
    const Activation *carrier = points_carrier(use, reuse);
    const Activation *from = find_part(use, carrier);
    const Activation *to = find_part(reuse, carrier);
    bool is_inside = true;
    for (const Activation *active = reuse->leaf->activation; active; active = active->parent) {
        is_inside &= active != carrier;
        witness->depth += is_inside;
        if (witness->scope_count < WITNESS_SCOPES)
            witness->scopes[witness->scope_count++] = active->scope;
    }
    bool in_one_loop = false;
    points_part_at(use, reuse, &in_one_loop);
    witness->short_loops = count_short_loops(reuse, carrier);
    witness->to = to ? to->scope : EVENT_NO_ID;
    witness->from = carrier && from && to && !in_one_loop && from->iteration == to->iteration
                        ? from->scope
                        : EVENT_NO_ID;
}

static int32_t find_shift(const Nest *nest, const Point *use, const Point *reuse)
{
    bool in_one_loop = false;
    const uint32_t level = points_part_at(use, reuse, &in_one_loop);
    const int64_t shift = in_one_loop ? step_at(reuse, level, -1)
                          : use->leaf->reference == reuse->leaf->reference &&
                                  find_stride(nest, reuse) > nest->cache.line_size
                              ? point_address(reuse) - point_address(use)
                              : 0;
    return llabs(shift) < nest->cache.line_size ? (int32_t)shift : 0;
}

/* Looks for a line of the reuse's set. */
typedef struct {
    RunSink sink;
    int64_t line, sets;
    const Part *rival;
    int64_t rival_line;
} RivalSearch;

static bool take_rival(RunSink *sink, int64_t first, int64_t last)
{
    RivalSearch *search = (RivalSearch *)sink;
    int64_t line = first + ((search->line - first) % search->sets + search->sets) % search->sets;
    line += line == search->line ? search->sets : 0;
    if (line > last)
        return true;
    search->rival = sink->leaf;
    search->rival_line = line;
    return false;
}

static void find_rival(const Nest *nest, const Point *use, const Point *reuse, Witness *witness)
{
    RivalSearch search = {{.take = take_rival},
                          point_address(reuse) >> nest->line_bits,
                          (int64_t)geometry_sets(nest->cache),
                          NULL,
                          0};
    cover_between(&(Covering){&search.sink, 0, EFFORT, 0}, use, reuse, nest);
    const Part *rival = search.rival ? search.rival : reuse->leaf;
    witness->rival = rival->object;
    if (search.rival && rival->object == witness->object &&
        rival->hull.low <= reuse->leaf->hull.high && rival->hull.high >= reuse->leaf->hull.low)
        witness->gap = (uint64_t)llabs(search.rival_line - search.line) << nest->line_bits;
}

typedef struct {
    Interval lines;
    const Part *leaf;
} Run;

typedef struct {
    RunSink sink;
    GArray *runs;
} RunList;

static bool take_run(RunSink *sink, int64_t first, int64_t last)
{
    g_array_append_val(((RunList *)sink)->runs, ((Run){{first, last}, sink->leaf}));
    return true;
}

static int compare_runs(const void *left, const void *right)
{
    const Run *a = left;
    const Run *b = right;
    return (a->lines.low > b->lines.low) - (a->lines.low < b->lines.low);
}

/* Where runs overlap, the lines count for the one that starts lowest. */
static void find_fetchers(const Nest *nest, const Point *use, const Point *reuse, Witness *witness)
{
    g_autoptr(GArray) runs = g_array_new(FALSE, FALSE, sizeof(Run));
    RunList list = {{.take = take_run}, runs};
    if (cover_between(&(Covering){&list.sink, STEPS, EFFORT, 0}, use, reuse, nest) != COVER_DONE)
        return;
    g_array_sort(runs, compare_runs);
    int64_t end = INT64_MIN;
    double all = 0;
    for (uint32_t i = 0; i < runs->len; i++) {
        const Run run = g_array_index(runs, Run, i);
        if (run.lines.high < end)
            continue;
        const double lines = (double)(run.lines.high + 1 - MAX(run.lines.low, end));
        witness_add_fetcher(witness,
                            (Fetcher){run.leaf->reference, run.leaf->object, (float)lines});
        all += lines;
        end = run.lines.high + 1;
    }
    for (uint32_t i = 0; i < witness->fetcher_count; i++)
        witness->fetchers[i].share = (float)(witness->fetchers[i].share / all);
}

static void examine(Crew *crew, Gauge *gauge, void *item)
{
    Pick *pick = item;
    const Sample *sample = pick->sample;
    const Point *reuse = &sample->point;
    Witness *witness = &pick->witness;
    *witness =
        (Witness){.use = sample->verdict.use,
                  .reuse = reuse->leaf->reference,
                  .carrier = sample->verdict.carrier,
                  .object = reuse->leaf->object,
                  .block_size = reuse->leaf->block_size,
                  .size = (uint32_t)expr_value(reuse->leaf->size, reuse->at),
                  .distance = sample->verdict.is_long ? (uint32_t)MIN(sample->distance, UINT32_MAX)
                                                      : sample->verdict.distance,
                  .is_conflict = !sample->verdict.is_long,
                  .to = EVENT_NO_ID,
                  .from = EVENT_NO_ID,
                  .stride = find_stride(crew->nest, reuse),
                  .rival = EVENT_NO_ID};
    (void)gauge;
    const int64_t start = point_address(reuse) & -(int64_t)crew->nest->cache.line_size;
    Point use;
    uint64_t work = 0;
    if (search_nearest(crew->nest, reuse, -1,
                       (Interval){start, start + crew->nest->cache.line_size - 1}, &use,
                       &work) != SEARCH_FOUND)
        return;
    list_scopes(&use, reuse, witness);
    witness->shift = find_shift(crew->nest, &use, reuse);
    if (witness->is_conflict)
        find_rival(crew->nest, &use, reuse, witness);
    else if (pick->looks_between)
        find_fetchers(crew->nest, &use, reuse, witness);
}

/* The kinds with the most picks get their looks first. */
static void choose_looks(GArray *picks)
{
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    uint32_t looks = 0;
    for (uint32_t rarity = PICKS / 8; rarity > 0; rarity /= 4) {
        g_hash_table_remove_all(seen);
        for (uint32_t i = 0; i < picks->len && looks < MAX_LOOKS; i++) {
            Pick *pick = &g_array_index(picks, Pick, i);
            const Verdict *verdict = &pick->sample->verdict;
            void *const kind = GSIZE_TO_POINTER(
                tally_key(verdict->use, pick->sample->point.leaf->reference, verdict->carrier));
            const uint32_t count =
                GPOINTER_TO_UINT(g_hash_table_lookup(seen, kind)) + verdict->is_long;
            g_hash_table_insert(seen, kind, GUINT_TO_POINTER(count));
            if (verdict->is_long && count == rarity && !pick->looks_between) {
                pick->looks_between = true;
                looks++;
            }
        }
    }
}

GArray *witnesses_pick(const GPtrArray *samples, Crew *crew)
{
    double weight = 0;
    for (uint32_t i = 0; i < samples->len; i++)
        weight += is_candidate(samples->pdata[i]) ? ((const Sample *)samples->pdata[i])->weight : 0;
    g_autoptr(GArray) picks = g_array_new(FALSE, FALSE, sizeof(Pick));
    double next = weight / PICKS / 2;
    for (uint32_t i = 0; weight > 0 && i < samples->len; i++) {
        const Sample *sample = samples->pdata[i];
        next -= is_candidate(sample) ? sample->weight : 0;
        while (next < 0 && picks->len < PICKS) {
            g_array_append_val(picks, ((Pick){.sample = sample}));
            next += weight / PICKS;
        }
    }
    choose_looks(picks);
    g_autoptr(GPtrArray) list = g_ptr_array_new();
    for (uint32_t i = 0; i < picks->len; i++)
        g_ptr_array_add(list, &g_array_index(picks, Pick, i));
    crew_share_out(crew, list, 8, examine);
    GArray *witnesses = g_array_new(FALSE, FALSE, sizeof(Witness));
    for (uint32_t i = 0; i < picks->len; i++)
        g_array_append_val(witnesses, g_array_index(picks, Pick, i).witness);
    return witnesses;
}
