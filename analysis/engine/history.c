/* Looks a chunk's lines up in the table of all lines, and keeps their stamps. */
#include "engine/history.h"

#include <stdlib.h>

/* Stamps are asked for this far ahead, their lines twice as far, and the buckets three times. */
enum { AHEAD = 12, SMALL_TABLE = 1 << 14 };

void history_init(History *history, Memory *memory, Geometry geometry, uint32_t horizon)
{
    history->now = 1;
    history->cache_lines = geometry_lines(geometry);
    history->horizon = horizon;
    history->sets = (Sets){NULL, geometry_sets(geometry), geometry.ways};
    if (history->sets.count > 1)
        history->sets.slots = memory_zeroed(memory, geometry_lines(geometry), sizeof(uint32_t));
    recency_restart(&history->recency, memory, 0);
}

void history_clear(History *history)
{
    lines_clear(&history->lines);
    recency_clear(&history->recency);
    tally_clear(&history->forgotten.groups);
    free(history->sets.slots);
    *history = (History){0};
}

void history_restart(History *history, Memory *memory)
{
    lines_empty(&history->lines);
    recency_restart(&history->recency, memory, 0);
    if (history->sets.slots)
        memset(history->sets.slots, 0, history->cache_lines * sizeof *history->sets.slots);
    history->restarted = history->now;
}

static void renumber(History *history, Memory *memory)
{
    const Lines *lines = &history->lines;
    uint32_t *counts = recency_count_words(&history->recency, memory);
    for (uint32_t index = 1; index < lines->end; index++)
        lines->items[index].stamp =
            recency_rank(&history->recency, counts, lines->items[index].stamp);
    free(counts);
    recency_restart(&history->recency, memory, lines->count);
}

static NEVER_INLINE void recall(History *history, uint64_t number, Origin *origin)
{
    if (!forgotten_find(&history->forgotten, number, &origin->last_access))
        return;
    origin->distance = history->horizon;
    history->recalled++;
}

static ALWAYS_INLINE void resolve(History *history, const Chunk *chunk, Origin *origins)
{
    Lines lines = history->lines;
    Recency recency = history->recency;
    RecencyCursor cursor = {0};
    recency_move(&recency, &cursor, 0);
    const uint32_t count = chunk->line_count;
    const uint64_t cache_lines = history->cache_lines;
    const uint64_t start = history->now - CHUNK_FIRST_TIME;
    for (uint32_t i = 1; i <= count; i++) {
        const ChunkLine *touched = &chunk->lines[i];
        if (i + 3 * AHEAD <= count && lines.count > SMALL_TABLE) {
            __builtin_prefetch(lines_bucket(&lines, touched[3 * AHEAD].number));
            __builtin_prefetch(&lines.items[*lines_bucket(&lines, touched[2 * AHEAD].number)]);
            recency_prefetch(&recency,
                             lines.items[*lines_bucket(&lines, touched[AHEAD].number)].stamp);
        }
        const uint32_t index = lines_need(&lines, touched->number);
        Line *line = &lines.items[index];
        Origin origin = {line->last_access, index, line->entry, line->stay, ORIGIN_COLD};
        /* The lines before it in the chunk have given up their stamps, and so count only once. */
        if (line->stamp != 0)
            origin.distance = recency_retire(&recency, &cursor, line->stamp) + i - 1;
        origins[i] = origin;
        if (UNLIKELY(line->stamp == 0 && history->horizon > 0))
            recall(history, touched->number, &origins[i]);
        line->entry =
            touched->returns || origins[i].distance >= cache_lines ? touched->entry : origin.entry;
        line->stamp = recency.latest + touched->rank;
        line->last_access = line_access(touched->reference, start + touched->time);
    }
    recency_move(&recency, &cursor, 0);
    history->lines = lines;
    history->recency.latest += count;
}

static FOR_AVX2 void resolve_with_avx2(History *history, const Chunk *chunk, Origin *origins)
{
    resolve(history, chunk, origins);
}

void history_resolve(History *history, Memory *memory, const Chunk *chunk, Origin *origins,
                     bool has_avx2)
{
    if (history->recency.last - history->recency.latest < chunk->line_count)
        renumber(history, memory);
    lines_reserve(&history->lines, memory, chunk->line_count);
    if (has_avx2)
        resolve_with_avx2(history, chunk, origins);
    else
        resolve(history, chunk, origins);
}

void history_advance(History *history, const Chunk *chunk, const Origin *origins)
{
    for (uint32_t i = 0; i < chunk->resident_count; i++)
        sets_touch(&history->sets, chunk->lines[chunk->residents[i]].number,
                   origins[chunk->residents[i]].index);
    history->now += chunk->access_count;
}

bool history_is_crowded(const History *history)
{
    return history->horizon > 0 &&
           history->lines.count > 3 * (uint64_t)history->horizon + CHUNK_MAX_ACCESSES;
}

void history_forget(History *history, Memory *memory)
{
    Recency *recency = &history->recency;
    const uint32_t oldest_kept = recency_horizon(recency, history->horizon) + 1;
    for (uint32_t index = 1; index < history->lines.end; index++) {
        Line *line = &history->lines.items[index];
        if (line->stamp == 0 || line->stamp >= oldest_kept ||
            (history->sets.slots && sets_hold(&history->sets, line->number, index)))
            continue;
        forgotten_add(&history->forgotten, memory, line->number, line->last_access);
        /* The tree is built anew below. */
        recency->retired[line->stamp / 64] |= UINT64_C(1) << line->stamp % 64;
        line->stamp = 0;
    }
    lines_drop_unstamped(&history->lines);
    renumber(history, memory);
}
