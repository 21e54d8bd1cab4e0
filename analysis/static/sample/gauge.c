/* Counts distinct lines: exactly up to the cache's size, in a hashed bitmap, and beyond it by
 * sorting runs. */
#include "static/sample/gauge.h"

#include "static/sample/cover.h"
#include "static/sample/search.h"

#include <string.h>

enum {
    NEAR_EFFORT = 20000,
    FAR_EFFORT = 150000,
    ALL_EFFORT = 300000,
    FAR_STEPS = 8,
    /* How many caches' worth of lines are looked through for rivals in the set. */
    RIVAL_REACH = 16,
    LOOKS_FOR_A_GAP = 64,
};

/* 64 lines. It counts only if its epoch is the current one. */
typedef struct {
    int64_t key;
    uint64_t bits;
    uint64_t epoch;
} Word;

typedef struct {
    RunSink sink;
    Word *words;
    uint32_t word_bits;
    uint64_t epoch;
    uint64_t enough, sets, set;
    uint32_t ways; /* 0 if the set is of no interest */
    uint64_t lines, rivals;
} Near;

typedef struct {
    RunSink sink;
    GArray *runs; /* Interval */
} Far;

struct Gauge {
    const Nest *nest;
    Near near;
    Far far;
    uint64_t work;
};

static void mark_word(Near *near, int64_t key, uint64_t bits)
{
    size_t slot = (size_t)((uint64_t)key * GOLDEN_RATIO >> (64 - near->word_bits));
    while (near->words[slot].epoch == near->epoch && near->words[slot].key != key)
        slot = (slot + 1) & (((size_t)1 << near->word_bits) - 1);
    Word *word = &near->words[slot];
    if (word->epoch != near->epoch)
        *word = (Word){key, 0, near->epoch};
    bits &= ~word->bits;
    word->bits |= bits;
    near->lines += (uint64_t)__builtin_popcountll(bits);
    const uint64_t start = (uint64_t)key * 64;
    const uint64_t behind = (near->sets & (near->sets - 1)) == 0
                                ? (near->set - start) & (near->sets - 1)
                                : (near->set + near->sets - start % near->sets) % near->sets;
    for (uint64_t bit = behind; bits != 0 && near->ways > 0 && bit < 64; bit += near->sets)
        near->rivals += bits >> bit & 1;
}

static bool near_is_settled(const Near *near)
{
    return near->lines >= near->enough &&
           (near->rivals >= near->ways || near->lines >= RIVAL_REACH * near->enough);
}

static bool take_near(RunSink *sink, int64_t first, int64_t last)
{
    Near *near = (Near *)sink;
    for (int64_t key = first >> 6; key <= last >> 6 && !near_is_settled(near); key++) {
        const uint64_t from = key == first >> 6 ? UINT64_MAX << (first & 63) : UINT64_MAX;
        mark_word(near, key, key == last >> 6 ? from & UINT64_MAX >> (63 - (last & 63)) : from);
    }
    return !near_is_settled(near);
}

static bool take_far(RunSink *sink, int64_t first, int64_t last)
{
    GArray *runs = ((Far *)sink)->runs;
    Interval *previous = runs->len > 0 ? &g_array_index(runs, Interval, runs->len - 1) : NULL;
    const Interval run = {first, last};
    if (previous && first >= previous->low && first <= previous->high + 1)
        previous->high = MAX(previous->high, last);
    else
        g_array_append_val(runs, run);
    return true;
}

Gauge *gauge_new(const Nest *nest)
{
    Gauge *gauge = g_new(Gauge, 1);
    const uint64_t lines = geometry_lines(nest->cache);
    /* Each run adds at most two words that are not full, and the runs are limited. */
    const uint64_t most_words =
        MIN(RIVAL_REACH * lines, 2 * (uint64_t)NEAR_EFFORT + 2 * MIN(lines, 1 << 20)) +
        RIVAL_REACH * lines / 64;
    const uint32_t word_bits = g_bit_storage(2 * most_words + 4);
    *gauge = (Gauge){nest,
                     {{.take = take_near},
                      g_new0(Word, (size_t)1 << word_bits),
                      word_bits,
                      .enough = lines,
                      .sets = geometry_sets(nest->cache)},
                     {{.take = take_far}, g_array_new(FALSE, FALSE, sizeof(Interval))},
                     0};
    return gauge;
}

void gauge_free(Gauge *gauge)
{
    g_free(gauge->near.words);
    g_array_unref(gauge->far.runs);
    g_free(gauge);
}

uint64_t gauge_work(const Gauge *gauge)
{
    return gauge->work;
}

static int compare_runs(const void *left, const void *right)
{
    const Interval *a = left;
    const Interval *b = right;
    return (a->low > b->low) - (a->low < b->low);
}

/* Sorts the runs and joins those that overlap. Returns their lines. */
static uint64_t merge_runs(Gauge *gauge)
{
    GArray *runs = gauge->far.runs;
    g_array_sort(runs, compare_runs);
    gauge->work += 2 * (uint64_t)runs->len;
    uint64_t lines = 0;
    uint32_t kept = 0;
    int64_t end = INT64_MIN;
    for (uint32_t i = 0; i < runs->len; i++) {
        Interval run = g_array_index(runs, Interval, i);
        if (run.high < end)
            continue;
        run.low = MAX(run.low, end);
        end = run.high + 1;
        lines += (uint64_t)(end - run.low);
        g_array_index(runs, Interval, kept++) = run;
    }
    g_array_set_size(runs, kept);
    return lines;
}

/* With ever fewer steps, until the effort is bearable. */
static uint64_t count_far(Gauge *gauge, const Point *earlier, const Point *later)
{
    uint64_t most = 0;
    for (int64_t steps = FAR_STEPS; steps > 0; steps /= FAR_STEPS) {
        g_array_set_size(gauge->far.runs, 0);
        Covering covering = {&gauge->far.sink, steps, FAR_EFFORT, 0};
        const bool is_done = cover_between(&covering, earlier, later, gauge->nest) == COVER_DONE;
        const uint64_t lines = merge_runs(gauge);
        gauge->work += covering.effort / 4;
        if (is_done)
            return MAX(lines, most);
        most = MAX(most, lines);
    }
    return most;
}

static int64_t line_of(const Gauge *gauge, const Point *point)
{
    return point_address(point) >> gauge->nest->line_bits;
}

/* Leaves the counts in `near`. */
static void count_near(Gauge *gauge, const Point *earlier, const Point *later, bool asks_for_set)
{
    Near *near = &gauge->near;
    near->epoch++;
    near->lines = near->rivals = 0;
    near->set = (uint64_t)line_of(gauge, later) % near->sets;
    near->ways = asks_for_set && near->sets > 1 ? gauge->nest->cache.ways : 0;
    Covering covering = {&near->sink, 0, NEAR_EFFORT + 2 * MIN(near->enough, 1 << 19), 0};
    if (cover_between(&covering, earlier, later, gauge->nest) == COVER_TOO_HARD &&
        near->lines < near->enough) {
        const uint64_t lines = count_far(gauge, earlier, later);
        near->lines = MAX(near->lines, lines);
        near->rivals = MAX(near->rivals, near->lines / near->sets);
    }
    gauge->work += 1 + covering.effort / 2;
}

static Interval line_bytes(const Gauge *gauge, const Point *point)
{
    const int64_t start = line_of(gauge, point) * gauge->nest->cache.line_size;
    return (Interval){start, start + gauge->nest->cache.line_size - 1};
}

static SearchResult find_on_line(Gauge *gauge, const Point *from, int32_t direction, Point *found)
{
    return search_nearest(gauge->nest, from, direction, line_bytes(gauge, from), found,
                          &gauge->work);
}

Verdict gauge_judge(Gauge *gauge, const Point *point)
{
    Point use;
    const SearchResult result = find_on_line(gauge, point, -1, &use);
    if (result == SEARCH_NOTHING)
        return (Verdict){.is_solved = true, .outcome = OUTCOME_COLD};
    if (result == SEARCH_TOO_HARD)
        return (Verdict){.is_long = true,
                         .outcome = OUTCOME_CAPACITY,
                         .use = point->leaf->reference,
                         .carrier = EVENT_NO_ID};
    count_near(gauge, &use, point, true);
    const Near *near = &gauge->near;
    const Activation *carrier = points_carrier(&use, point);
    const bool is_long = near->lines >= near->enough;
    const bool misses = near->sets == 1 ? is_long : near->rivals >= near->ways;
    return (Verdict){true,
                     is_long,
                     !misses   ? OUTCOME_HIT
                     : is_long ? OUTCOME_CAPACITY
                               : OUTCOME_CONFLICT,
                     (uint32_t)MIN(near->lines, near->enough),
                     use.leaf->reference,
                     carrier ? carrier->scope : EVENT_NO_ID};
}

uint64_t gauge_long_distance(Gauge *gauge, const Point *point)
{
    Point use;
    const uint64_t lines =
        find_on_line(gauge, point, -1, &use) == SEARCH_FOUND ? count_far(gauge, &use, point) : 0;
    return MAX(lines, gauge->near.enough);
}

static bool is_long(Gauge *gauge, const Point *use, const Point *reuse)
{
    count_near(gauge, use, reuse, false);
    return gauge->near.lines >= gauge->near.enough;
}

/* Whether the line leaves the cache between two of its accesses: the time between them is halved
 * until a long reuse turns up, or each part is too short for one, or the looks are used up. */
static bool leaves_between(Gauge *gauge, const Point *first, const Point *last, uint32_t looks)
{
    Point use;
    Point reuse;
    if (looks == 0 || points_compare(first, last) >= 0 || !is_long(gauge, first, last) ||
        search_halfway(first, last, line_bytes(gauge, first), &use, &gauge->work) != SEARCH_FOUND ||
        find_on_line(gauge, &use, 1, &reuse) != SEARCH_FOUND)
        return false;
    const bool has_before = points_compare(first, &use) < 0;
    const bool has_after = points_compare(&reuse, last) < 0;
    const uint32_t each = has_before && has_after ? looks / 2 : looks - 1;
    return (!has_before && !has_after) || is_long(gauge, &use, &reuse) ||
           leaves_between(gauge, first, &use, each) || leaves_between(gauge, &reuse, last, each);
}

/* The first access after `from` that touches a byte of the line that is not used yet. */
static bool find_fresh_access(Gauge *gauge, const Point *from, const bool *is_used, Point *nearest)
{
    const int64_t size = gauge->nest->cache.line_size;
    const int64_t start = line_bytes(gauge, from).low;
    bool has_any = false;
    for (int64_t first = 0, end = 0; first < size; first = end + 1) {
        for (end = first; end < size && !is_used[end];)
            end++;
        Point found;
        if (end > first &&
            search_nearest(gauge->nest, from, 1, (Interval){start + first, start + end - 1}, &found,
                           &gauge->work) == SEARCH_FOUND &&
            (!has_any || points_compare(&found, nearest) < 0)) {
            *nearest = found;
            has_any = true;
        }
    }
    return has_any;
}

uint32_t gauge_bytes_used(Gauge *gauge, const Point *point)
{
    const int64_t size = gauge->nest->cache.line_size;
    bool is_used[GEOMETRY_MAX_LINE_SIZE];
    memset(is_used, 0, (size_t)size);
    uint32_t used = 0;
    for (Point current = *point, next;; current = next) {
        const int64_t first = point_address(&current) & (size - 1);
        for (int64_t byte = first;
             byte < MIN(size, first + expr_value(current.leaf->size, current.at)); byte++) {
            used += !is_used[byte];
            is_used[byte] = true;
        }
        if (!find_fresh_access(gauge, &current, is_used, &next) ||
            leaves_between(gauge, &current, &next, LOOKS_FOR_A_GAP))
            return used;
    }
}

const GArray *gauge_all_lines(Gauge *gauge)
{
    g_array_set_size(gauge->far.runs, 0);
    Covering covering = {&gauge->far.sink, 0, ALL_EFFORT, 0};
    const bool is_done = cover_all(&covering, gauge->nest) == COVER_DONE;
    if (!is_done)
        g_array_set_size(gauge->far.runs, 0);
    merge_runs(gauge);
    return gauge->far.runs;
}
