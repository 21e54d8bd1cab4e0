/* Sets up and frees the merger and the threads' caches. */
#include "engine/merge.h"

#include <stdlib.h>
#include <string.h>

void merger_init(Merger *merger, const EngineConfig *config)
{
    Locality *locality = &merger->locality;
    locality->geometry = config->geometry;
    merger->cache_lines = geometry_lines(config->geometry);
    merger->duty = config->duty;
    if (config->duty == DUTY_SUBSET)
        locality->distant = memory_zeroed(&merger->memory, 1, sizeof(Locality));
    if (config->takes_census)
        locality->census = memory_zeroed(&merger->memory, 1, sizeof(Census));
    merger->exact_histogram = config->exact_histogram;
    merger->has_avx2 = !config->is_portable && processor_has_avx2();
    merger->origins = memory_zeroed(&merger->memory, CHUNK_MAX_ACCESSES + 1, sizeof(Origin));
    locality->witnesses = memory_zeroed(&merger->memory, WITNESS_COUNT, sizeof(Witness));
    bins_init(&locality->bins, merger->cache_lines, config->max_distance);
    timeline_init(&locality->timeline, &merger->memory, 0);
    merger_extend(merger, config);
}

void merger_extend(Merger *merger, const EngineConfig *config)
{
    Memory *memory = &merger->memory;
    Locality *locality = &merger->locality;
    const uint32_t old = merger->reference_capacity;
    if (config->relay)
        return;
    if (config->reference_count > old) {
        const uint32_t capacity = config->reference_count + old;
        locality->references =
            memory_resize(memory, locality->references, capacity, sizeof(Counts));
        memset(locality->references + old, 0, (capacity - old) * sizeof(Counts));
        merger->trails = memory_resize(memory, merger->trails, capacity, sizeof(Trail));
        timeline_extend(&locality->timeline, memory, old, capacity);
        merger->reference_capacity = capacity;
    }
    for (uint32_t id = locality->reference_count; id < config->reference_count; id++)
        merger->trails[id] =
            (Trail){.field = config->fields ? config->fields[id] : (FieldAccess){0}};
    locality->reference_count = config->reference_count;
}

void merger_clear(Merger *merger)
{
    free(merger->trails);
    free(merger->origins);
    locality_clear(&merger->locality);
}

void cache_init(Cache *cache, Merger *merger, const Cache *sibling, const Cache *parent)
{
    Memory *memory = &merger->memory;
    const Geometry geometry = merger->locality.geometry;
    cache->space = sibling ? sibling->space : memory_zeroed(memory, 1, sizeof(AddressSpace));
    cache->space->thread_count++;
    history_init(&cache->history, memory, geometry, merger->locality.bins.horizon);
    stays_init(&cache->stays, geometry.line_size);
    cache->last_misses = memory_zeroed(memory, geometry_sets(geometry), sizeof(uint64_t));
    if (parent) {
        blocks_copy(&cache->space->blocks, memory, &parent->space->blocks);
        scopes_inherit(&cache->scopes, memory, &parent->scopes);
    }
}

void cache_clear(Cache *cache)
{
    if (cache->space && --cache->space->thread_count == 0) {
        blocks_clear(&cache->space->blocks);
        free(cache->space);
    }
    history_clear(&cache->history);
    stays_clear(&cache->stays);
    scopes_clear(&cache->scopes);
    free(cache->last_misses);
}
