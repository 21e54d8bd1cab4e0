/* Converts between pixels and accesses, and counts what a pixel covers. */
#include "tui/pixels.h"

enum { GAP_ROWS = 2 };

/* The stretches of the run that a map shows. */
typedef struct {
    uint64_t length;
    uint64_t spacing;
    uint64_t count;
    int64_t rows; /* for each, with the gap after it */
} Segments;

static uint64_t divide_up(uint64_t number, uint64_t divisor)
{
    return (number + divisor - 1) / divisor;
}

static uint64_t total(const Report *report)
{
    return counts_accesses(&report->counts);
}

/* The accesses in the smallest part that is known everywhere. */
static uint64_t grain(const Report *report)
{
    return report->stream.bucket_count > 0 ? report->stream.bucket_length : 1;
}

static bool uses_buckets(const PixelMap *map)
{
    return map->report->stream.bucket_count > 0 && map->scale >= grain(map->report);
}

bool pixels_have_gaps(const PixelMap *map)
{
    return map->scale < grain(map->report);
}

uint64_t pixels_whole_scale(const Report *report, uint64_t pixels)
{
    return MAX(1, divide_up(divide_up(total(report), grain(report)), MAX(1, pixels))) *
           grain(report);
}

uint64_t pixels_zoom(const PixelMap *map, int32_t direction, uint64_t whole_scale)
{
    const uint64_t unit = grain(map->report);
    /* The first view of the windows gives each a few rows. */
    const uint64_t coarsest_in_windows =
        MAX(1, MIN(unit / 2, map->report->stream.window_length / 1024));
    if (direction > 0 && pixels_have_gaps(map) && map->scale >= coarsest_in_windows)
        return unit;
    if (direction > 0)
        return MIN(2 * map->scale, whole_scale);
    if (map->scale == unit)
        return coarsest_in_windows;
    uint64_t scale = pixels_have_gaps(map) ? 1 : unit;
    while (3 * scale < map->scale)
        scale *= 2;
    return scale;
}

static Segments segments_of(const PixelMap *map)
{
    const Stream *stream = &map->report->stream;
    const uint64_t all = MAX(1, total(map->report));
    Segments segments = {all, all, 1, 0};
    if (pixels_have_gaps(map))
        segments = (Segments){stream->window_length, stream->window_spacing,
                              divide_up(all, stream->window_spacing), GAP_ROWS};
    const int64_t rows =
        (int64_t)divide_up(divide_up(segments.length, map->scale), (uint64_t)map->width);
    segments.rows += rows + (pixels_have_gaps(map) ? rows % 2 : 0);
    return segments;
}

int64_t pixels_rows(const PixelMap *map)
{
    return pixels_locate(map, UINT64_MAX).y + 1;
}

Cover pixels_cover(const PixelMap *map, Point point)
{
    const Segments segments = segments_of(map);
    if (point.x < 0 || point.x >= map->width || point.y < 0)
        return (Cover){0};
    const uint64_t start = (uint64_t)(point.y / segments.rows) * segments.spacing;
    const uint64_t first =
        start + (uint64_t)(point.y % segments.rows * map->width + point.x) * map->scale;
    const uint64_t end = MIN(MIN(first + map->scale, start + segments.length), total(map->report));
    return first < end ? (Cover){first, end} : (Cover){0};
}

Point pixels_locate(const PixelMap *map, uint64_t access)
{
    const Segments segments = segments_of(map);
    access = MIN(access, MAX(1, total(map->report)) - 1);
    uint64_t segment = access / segments.spacing;
    uint64_t within = access % segments.spacing;
    if (within >= segments.length) {
        const bool is_next_nearer =
            within - segments.length > segments.spacing - within && segment + 1 < segments.count;
        segment += is_next_nearer;
        within = is_next_nearer ? 0 : segments.length - 1;
    }
    const int64_t pixel = (int64_t)(within / map->scale);
    return (Point){pixel % map->width, (int64_t)segment * segments.rows + pixel / map->width};
}

/* The symbols of a cover, which lies within one window unless the windows adjoin. */
static const uint32_t *symbols_of(const PixelMap *map, Cover cover)
{
    const Stream *stream = &map->report->stream;
    return &stream->symbols[cover.first / stream->window_spacing * stream->window_length +
                            cover.first % stream->window_spacing];
}

static const StreamBucket *buckets_of(const PixelMap *map, Cover cover, uint64_t *count)
{
    const Stream *stream = &map->report->stream;
    *count = divide_up(cover.end - cover.first, stream->bucket_length);
    return &stream->buckets[cover.first / stream->bucket_length];
}

Counts pixels_count(const PixelMap *map, Cover cover)
{
    Counts counts = {0};
    uint64_t count = cover.end - cover.first;
    if (uses_buckets(map)) {
        const StreamBucket *buckets = buckets_of(map, cover, &count);
        for (uint64_t i = 0; i < count; i++)
            counts_add(&counts, &buckets[i].counts);
    } else {
        const uint32_t *symbols = symbols_of(map, cover);
        for (uint64_t i = 0; i < count; i++)
            counts.of[symbol_outcome(symbols[i])]++;
    }
    return counts;
}

bool pixels_has_reference(const PixelMap *map, Cover cover, const bool *is_wanted)
{
    uint64_t count = cover.end - cover.first;
    const StreamBucket *buckets = uses_buckets(map) ? buckets_of(map, cover, &count) : NULL;
    const uint32_t *symbols = buckets ? NULL : symbols_of(map, cover);
    for (uint64_t i = 0; i < count * (buckets ? TIMELINE_LEADERS : 1); i++) {
        const uint32_t reference = buckets
                                       ? buckets[i / TIMELINE_LEADERS].leaders[i % TIMELINE_LEADERS]
                                       : symbol_reference(symbols[i]);
        if (reference != REPORT_NONE && is_wanted[reference])
            return true;
    }
    return false;
}

/* A Contributor, and how much it weighs. */
typedef struct {
    Contributor contributor;
    double weight;
} Candidate;

static Candidate *need_candidate(GArray *candidates, uint32_t reference)
{
    for (uint32_t i = 0; i < candidates->len; i++)
        if (g_array_index(candidates, Candidate, i).contributor.reference == reference)
            return &g_array_index(candidates, Candidate, i);
    const Candidate candidate = {.contributor.reference = reference};
    g_array_append_val(candidates, candidate);
    return &g_array_index(candidates, Candidate, candidates->len - 1);
}

static int compare_candidates(const void *left, const void *right)
{
    const double a = ((const Candidate *)left)->weight;
    const double b = ((const Candidate *)right)->weight;
    return (a < b) - (a > b);
}

GArray *pixels_contributors(const PixelMap *map, Cover cover)
{
    /* One miss outweighs any number of hits. */
    static const double hit_weight = 1e-12;
    g_autoptr(GArray) candidates = g_array_new(FALSE, FALSE, sizeof(Candidate));
    uint64_t count = cover.end - cover.first;
    const StreamBucket *buckets = uses_buckets(map) ? buckets_of(map, cover, &count) : NULL;
    for (uint64_t i = 0; buckets && i < count; i++)
        for (uint32_t place = 0;
             place < TIMELINE_LEADERS && buckets[i].leaders[place] != REPORT_NONE; place++)
            need_candidate(candidates, buckets[i].leaders[place])->weight +=
                ((double)counts_misses(&buckets[i].counts) + hit_weight) / (1 << 2 * place);
    for (uint64_t i = 0; !buckets && i < count; i++) {
        const uint32_t symbol = symbols_of(map, cover)[i];
        Candidate *candidate = need_candidate(candidates, symbol_reference(symbol));
        candidate->contributor.counts.of[symbol_outcome(symbol)]++;
        candidate->weight += symbol_outcome(symbol) == OUTCOME_HIT ? hit_weight : 1;
    }
    g_array_sort(candidates, compare_candidates);
    GArray *contributors = g_array_new(FALSE, FALSE, sizeof(Contributor));
    for (uint32_t i = 0; i < candidates->len; i++)
        g_array_append_val(contributors, g_array_index(candidates, Candidate, i).contributor);
    return contributors;
}
