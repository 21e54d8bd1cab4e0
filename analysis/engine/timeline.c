/* Closes, merges and thins the buckets and windows of the access stream. */
#include "engine/timeline.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

enum {
    MAX_SYMBOLS = TIMELINE_MAX_WINDOWS * TIMELINE_WINDOW_LENGTH,
    /* So that the buckets first fill up when the windows do. */
    FIRST_BUCKET_LENGTH = MAX_SYMBOLS / TIMELINE_MAX_BUCKETS,
};

void timeline_init(Timeline *timeline, Memory *memory, uint32_t reference_count)
{
    *timeline = (Timeline){.bucket_length = FIRST_BUCKET_LENGTH,
                           .window_spacing = TIMELINE_WINDOW_LENGTH,
                           .stride = FIRST_BUCKET_LENGTH,
                           .left = FIRST_BUCKET_LENGTH};
    timeline->buckets = memory_zeroed(memory, TIMELINE_MAX_BUCKETS, sizeof(Bucket));
    timeline->symbols = memory_zeroed(memory, MAX_SYMBOLS, sizeof(uint32_t));
    timeline->misses = memory_zeroed(memory, reference_count, sizeof(uint64_t));
    timeline->missers = memory_zeroed(memory, reference_count, sizeof(uint32_t));
    timeline->next_symbol = timeline->symbols;
}

void timeline_extend(Timeline *timeline, Memory *memory, uint32_t old_count, uint32_t new_count)
{
    timeline->misses = memory_resize(memory, timeline->misses, new_count, sizeof(uint64_t));
    memset(timeline->misses + old_count, 0, (new_count - old_count) * sizeof(uint64_t));
    timeline->missers = memory_resize(memory, timeline->missers, new_count, sizeof(uint32_t));
}

void timeline_clear(Timeline *timeline)
{
    free(timeline->buckets);
    free(timeline->symbols);
    free(timeline->misses);
    free(timeline->missers);
}

void leaders_nominate(Leader *leaders, Leader candidate)
{
    for (Leader *leader = leaders; leader < leaders + TIMELINE_LEADERS; leader++) {
        if (leader->reference == EVENT_NO_ID || leader->misses < candidate.misses) {
            const Leader displaced = *leader;
            *leader = candidate;
            candidate = displaced;
        }
    }
}

static Bucket empty_bucket(void)
{
    Bucket bucket = {0};
    for (uint32_t place = 0; place < TIMELINE_LEADERS; place++)
        bucket.leaders[place].reference = EVENT_NO_ID;
    return bucket;
}

static Bucket merge(Bucket first, Bucket second)
{
    Bucket merged = empty_bucket();
    merged.counts = first.counts;
    counts_add(&merged.counts, &second.counts);
    for (uint32_t i = 0; i < TIMELINE_LEADERS; i++) {
        for (uint32_t j = 0; j < TIMELINE_LEADERS; j++) {
            if (first.leaders[i].reference == second.leaders[j].reference) {
                first.leaders[i].misses += second.leaders[j].misses;
                second.leaders[j] = (Leader){0, EVENT_NO_ID};
            }
        }
    }
    const uint64_t fewest = counts_misses(&merged.counts) > 0;
    for (uint32_t i = 0; i < 2 * TIMELINE_LEADERS; i++) {
        const Leader leader = (i % 2 ? &second : &first)->leaders[i / 2];
        if (leader.reference != EVENT_NO_ID && leader.misses >= fewest)
            leaders_nominate(merged.leaders, leader);
    }
    return merged;
}

static void close_bucket(Timeline *timeline)
{
    Bucket bucket = empty_bucket();
    const uint64_t length = timeline->position - timeline->bucket_count * timeline->bucket_length;
    bucket.counts = timeline->open;
    bucket.counts.of[OUTCOME_HIT] = length - counts_misses(&bucket.counts);
    if (timeline->misser_count == 0)
        leaders_nominate(bucket.leaders, (Leader){0, timeline->last_reference});
    for (uint32_t i = 0; i < timeline->misser_count; i++) {
        const uint32_t reference = timeline->missers[i];
        leaders_nominate(bucket.leaders, (Leader){timeline->misses[reference], reference});
        timeline->misses[reference] = 0;
    }
    timeline->misser_count = 0;
    timeline->open = (Counts){0};
    timeline->buckets[timeline->bucket_count++] = bucket;
}

static void merge_buckets(Timeline *timeline)
{
    timeline->bucket_count /= 2;
    timeline->bucket_length *= 2;
    for (size_t i = 0; i < timeline->bucket_count; i++)
        timeline->buckets[i] = merge(timeline->buckets[2 * i], timeline->buckets[2 * i + 1]);
}

static void thin_windows(Timeline *timeline)
{
    timeline->symbol_count /= 2;
    timeline->window_spacing *= 2;
    for (size_t start = TIMELINE_WINDOW_LENGTH; start < timeline->symbol_count;
         start += TIMELINE_WINDOW_LENGTH)
        memcpy(&timeline->symbols[start], &timeline->symbols[2 * start],
               TIMELINE_WINDOW_LENGTH * sizeof(uint32_t));
}

static void account_for_stride(Timeline *timeline)
{
    const uint32_t length = timeline->stride - timeline->left;
    timeline->position += length;
    if (timeline->next_symbol)
        timeline->symbol_count += length;
}

static void end_stride(Timeline *timeline)
{
    account_for_stride(timeline);
    if ((timeline->position & (timeline->bucket_length - 1)) == 0)
        close_bucket(timeline);
    if (timeline->bucket_count == TIMELINE_MAX_BUCKETS) {
        merge_buckets(timeline);
        thin_windows(timeline);
    }
    const bool in_window = timeline->position % timeline->window_spacing < TIMELINE_WINDOW_LENGTH;
    timeline->next_symbol = in_window ? &timeline->symbols[timeline->symbol_count] : NULL;
    timeline->stride = timeline->bucket_length < TIMELINE_WINDOW_LENGTH
                           ? (uint32_t)timeline->bucket_length
                           : TIMELINE_WINDOW_LENGTH;
    timeline->left = timeline->stride;
}

void timeline_add_hits(Timeline *timeline, const uint32_t *references, uint32_t count)
{
    while (count > 0) {
        if (timeline->left == 0)
            end_stride(timeline);
        const uint32_t taken = count < timeline->left ? count : timeline->left;
        for (uint32_t i = 0; timeline->next_symbol && i < taken; i++)
            *timeline->next_symbol++ = timeline_symbol(references[i], OUTCOME_HIT);
        timeline->last_reference = references[taken - 1];
        timeline->left -= taken;
        references += taken;
        count -= taken;
    }
}

void timeline_make_way(Timeline *timeline, const uint32_t *references, uint32_t hits,
                       Outcome outcome)
{
    timeline_add_hits(timeline, references, hits + 1);
    if (timeline->next_symbol)
        timeline->next_symbol[-1] = timeline_symbol(references[hits], outcome);
}

void timeline_finish(Timeline *timeline)
{
    account_for_stride(timeline);
    if (timeline->position > 0)
        close_bucket(timeline);
}
