/* Finds the level that reaches back far enough, and shares its fetches out. */
#include "engine/fetches.h"

/* Of as many fetches as fill the cache, about PICKS are kept. */
enum { FEWEST_FIRSTS = 8, PICKS = 32 };

void fetches_add(Fetches *fetches, uint64_t cache_lines, Fetch fetch)
{
    fetches->phase += GOLDEN_RATIO;
    const uint32_t top = (uint32_t)__builtin_clzll(fetches->phase | UINT64_C(1) << 32) / 2;
    for (uint32_t level = 0; level <= top; level++)
        fetches->kept[level][fetches->counts[level]++ % FETCHES_KEPT] = fetch;
    fetches->to_skip = (uint32_t)(fetches->phase >> 16) * (2 * cache_lines / PICKS) >> 32;
}

void fetches_tell(const Fetches *fetches, uint64_t use_time, Witness *witness)
{
    uint32_t level = 0;
    while (level + 1 < FETCHES_LEVELS && fetches->counts[level] > FETCHES_KEPT &&
           fetches->kept[level][fetches->counts[level] % FETCHES_KEPT].time > use_time)
        level++;
    const Fetch *kept = fetches->kept[level];
    uint32_t all = 0;
    uint32_t firsts = 0;
    for (uint32_t i = 0; i < FETCHES_KEPT; i++) {
        all += kept[i].time > use_time;
        firsts += kept[i].time > use_time && kept[i].use_time <= use_time;
    }
    const bool takes_all = firsts < FEWEST_FIRSTS;
    for (uint32_t i = 0; i < FETCHES_KEPT; i++)
        if (kept[i].time > use_time && (takes_all || kept[i].use_time <= use_time))
            witness_add_fetcher(witness, (Fetcher){kept[i].reference, kept[i].object,
                                                   1 / (float)(takes_all ? all : firsts)});
}
