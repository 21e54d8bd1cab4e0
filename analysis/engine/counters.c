/* Classifies distances, finds counters and empties them. */
#include "engine/counters.h"

#include "engine/bins.h"

void counters_init(Counters *counters, const EngineConfig *config)
{
    Bins bins;
    bins_init(&bins, geometry_lines(config->geometry), config->max_distance);
    for (uint32_t distance = 1; distance < TIMES; distance++) {
        const bool starts_class =
            distance <= COUNTERS_NEAR || config->exact_histogram ||
            bins_of_pair(&bins, distance) != bins_of_pair(&bins, distance - 1) ||
            bins_fine(&bins, distance) != bins_fine(&bins, distance - 1);
        counters->excess[distance] = starts_class ? 0 : counters->excess[distance - 1] + 1;
    }
}

void counters_flush(Counters *counters)
{
    Chunk *chunk = counters->chunk;
    for (uint32_t i = 0; i < counters->used_count; i++) {
        const uint32_t place = counters->used[i];
        const uint64_t key = counters->keys[place];
        const ReuseCount reuses = {
            (uint32_t)key & EVENT_NO_ID, (uint32_t)(key >> EVENT_ID_BITS) & EVENT_NO_ID,
            (uint32_t)counters->totals[place], (uint32_t)(counters->totals[place] >> 32)};
        counters->keys[place] = counters->totals[place] = 0;
        if (reuses.use != EVENT_NO_ID)
            chunk->reuses[chunk->reuse_count++] = reuses;
    }
    counters->used_count = 0;
}

size_t counters_need(Counters *counters, uint64_t key, size_t home)
{
    if (counters->used_count == COUNTERS / 2)
        counters_flush(counters);
    size_t place = home;
    while (counters->keys[place] != 0 && counters->keys[place] != key)
        place = (place + 1) % COUNTERS;
    if (counters->keys[place] == 0)
        counters->used[counters->used_count++] = (uint16_t)place;
    counters->keys[place] = key;
    return place;
}
