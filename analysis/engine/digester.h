/* The state behind digest.h, and the steps that single accesses and whole loops share.
 *
 * Each line holds the time of its last access, which is live, and a distance is the number of live
 * times after that one. The latest 32 to 64 times are the bits of one register, so a near reuse is
 * a shift and a popcount. Older ones are in times.h.
 *
 * A set of the cache is the times of its lines. A line is still there if its slot holds its time,
 * so a hit moves nothing; a miss takes the slot with the least time. */
#pragma once

#include "engine/counters.h"
#include "engine/digest.h"
#include "engine/memory.h"
#include "engine/period.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    BUCKETS = 1 << 16,
    /* A set is padded to a multiple of this many slots, with times that are never the least. */
    SLOT_GROUP = 8,
    BATCH = 256,
    /* Keeps arrays from lying a multiple of 4 KiB apart, which processors take for a dependence. */
    SKEW = 40,
    KNOWN_PERIODS = 128,
};

/* What the passes hand on. An access's place is its time modulo BATCH. */
typedef struct {
    uint64_t numbers[BATCH + SKEW];
    uint64_t bytes[BATCH + SKEW]; /* as a mask, if that has one word */
    uint64_t keys[BATCH + SKEW], increments[BATCH + SKEW];
    uint64_t buckets[BATCH + SKEW];
    uint32_t lines[BATCH + SKEW];
    uint32_t uses[BATCH + SKEW];
    uint32_t distances[BATCH + SKEW]; /* and above 16 bits, their excess over their class */
    uint32_t homes[BATCH + SKEW];
    const Access *accesses;
    uint32_t start; /* the time of the first of those */
} Batch;

/* The chunk's lines, by their indices. Index 0 is no line. */
typedef struct {
    uint64_t numbers[TIMES + SKEW];
    uint64_t masks[TIMES + SKEW]; /* a mask of one word stays here for as long as it grows */
    uint32_t slots[TIMES + SKEW];
    uint32_t references[TIMES + SKEW]; /* EVENT_NO_ID until its first access is measured */
    uint16_t times[TIMES + SKEW];      /* 0 until then */
    uint16_t stays[TIMES + SKEW];
    uint16_t next[TIMES + SKEW]; /* in its bucket */
} LineTable;

struct Digester {
    Times times;
    Batch batch;
    Counters counters;
    uint16_t buckets[BUCKETS];
    LineTable lines;
    uint16_t by_rank[TIMES];
    Period periods[KNOWN_PERIODS];

    Pages pages; /* in which it lies */
    Geometry geometry;
    uint64_t sets;
    uint32_t ways, set_slots;
    uint32_t line_bits, mask_words;
    uint32_t cache_lines;
    bool is_usual; /* lines of 64 bytes, and a power of two of sets that have SLOT_GROUP slots */
    bool has_avx2;

    Chunk *chunk;
    uint32_t touched; /* the lines that have been measured; more may have been found */
    uint32_t now;
    uint64_t window; /* the live times of the current word and, below it, the one before */

    uint16_t slots[]; /* with one set, each line has a slot of its own */
};

/* What a hot loop is compiled for. */
typedef struct {
    bool is_usual, has_avx2, notes_all;
} Variant;

/* Neighbouring lines get neighbouring buckets. */
#define BUCKET_FACTOR ((uint32_t)(GOLDEN_RATIO >> 32))
static ALWAYS_INLINE uint32_t bucket_of(uint64_t number)
{
    return ((uint32_t)number + ((uint32_t)(number >> 12) * BUCKET_FACTOR >> 16)) % BUCKETS;
}

static ALWAYS_INLINE uint32_t need_line(Digester *digester, uint64_t number, size_t bucket,
                                        uint32_t *line_count, Variant variant)
{
    LineTable *const lines = &digester->lines;
    const uint16_t first = digester->buckets[bucket];
    uint32_t line = first;
    if (LIKELY(lines->numbers[line] == number && (variant.is_usual || line != 0)))
        return line;
    while (line != 0 && lines->numbers[line] != number)
        line = lines->next[line];
    if (line != 0)
        return line;
    line = ++*line_count;
    lines->numbers[line] = number;
    lines->references[line] = EVENT_NO_ID;
    lines->next[line] = first;
    digester->buckets[bucket] = (uint16_t)line;
    return line;
}

static ALWAYS_INLINE uint32_t find_oldest(const Digester *digester, const uint16_t *times)
{
    uint32_t least = UINT32_MAX;
    uint32_t oldest = 0;
    for (uint32_t way = 0; way < digester->ways; way++) {
        oldest = times[way] < least ? way : oldest;
        least = times[way] < least ? times[way] : least;
    }
    return oldest;
}

static inline FOR_AVX2 uint32_t find_oldest_with_avx2(const Digester *digester,
                                                      const uint16_t *times, bool is_usual)
{
#ifdef __x86_64__
    if (is_usual)
        return (uint32_t)_mm_extract_epi16(
            _mm_minpos_epu16(_mm_loadu_si128((const __m128i *)times)), 1);
    if (LIKELY(digester->set_slots >= SLOT_GROUP)) {
        uint32_t least = UINT32_MAX;
        uint32_t oldest = 0;
        for (uint32_t way = 0; way < digester->set_slots; way += SLOT_GROUP) {
            const uint32_t found = (uint32_t)_mm_cvtsi128_si32(
                _mm_minpos_epu16(_mm_loadu_si128((const __m128i *)&times[way])));
            oldest = (uint16_t)found < least ? way + (found >> 16) : oldest;
            least = (uint16_t)found < least ? (uint16_t)found : least;
        }
        return oldest;
    }
#endif
    (void)is_usual;
    return find_oldest(digester, times);
}

/* Gives the line the oldest slot of its set. Returns whether that was in use. */
static ALWAYS_INLINE bool fetch(Digester *digester, size_t line, uint32_t until, Variant variant)
{
    size_t slot = line;
    if (variant.is_usual || digester->sets > 1) {
        const uint64_t number = digester->lines.numbers[line];
        const size_t first = variant.is_usual ? (number & (digester->sets - 1)) * SLOT_GROUP
                                              : number % digester->sets * digester->set_slots;
        slot = first + (variant.has_avx2 ? find_oldest_with_avx2(digester, &digester->slots[first],
                                                                 variant.is_usual)
                                         : find_oldest(digester, &digester->slots[first]));
    }
    const bool was_used = digester->slots[slot] != 0;
    digester->lines.slots[line] = (uint32_t)slot;
    digester->slots[slot] = (uint16_t)until;
    return was_used;
}

static ALWAYS_INLINE bool has_long_masks(const Digester *digester, Variant variant)
{
    return !variant.is_usual && digester->mask_words > 1;
}

static ALWAYS_INLINE void end_stay(const Digester *digester, size_t line, Variant variant)
{
    if (!has_long_masks(digester, variant))
        digester->chunk->masks[digester->lines.stays[line]] = digester->lines.masks[line];
}

/* An access at time `now` to a line that was last touched at `before`, or never if that is 0. */
typedef struct {
    size_t line;
    uint32_t before, now;
    uint32_t until; /* the time that the line is to have afterwards */
    uint32_t distance;
} Visit;

static ALWAYS_INLINE void take_note(Digester *digester, Visit visit, Access access, Variant variant)
{
    Chunk *chunk = digester->chunk;
    LineTable *lines = &digester->lines;
    const uint32_t index = chunk->note_count++;
    const bool is_first = visit.before == 0;
    const bool is_long = visit.distance >= digester->cache_lines;
    uint64_t flags = is_first ? NOTE_IS_FIRST : NOTE_MISSES;
    if (is_first || digester->slots[lines->slots[visit.line]] != visit.before) {
        flags |= fetch(digester, visit.line, visit.until, variant) ? NOTE_MISSES : 0;
    } else {
        digester->slots[lines->slots[visit.line]] = (uint16_t)visit.until;
        flags = !variant.is_usual && digester->sets == 1 && is_long ? NOTE_MISSES : 0;
    }
    if (is_long)
        end_stay(digester, visit.line, variant);
    if (is_first || is_long) {
        lines->stays[visit.line] = (uint16_t)index;
        lines->masks[visit.line] = 0;
        if (has_long_masks(digester, variant))
            memset(&chunk->masks[(size_t)index * digester->mask_words], 0,
                   digester->mask_words * sizeof(uint64_t));
    }
    Note *note = &chunk->notes[index];
    note->access = access;
    note->time = (uint16_t)visit.now;
    note->use_time = (uint16_t)visit.before;
    note->distance = (uint16_t)visit.distance;
    note->line = (uint16_t)visit.line;
    note->use = lines->references[visit.line];
    note->flags = (uint32_t)flags;
}

/* For a line whose time has left the window, or that has none: sets the distance, and retires the
 * time. Returns whether the access is a plain hit, which needs no note. */
static ALWAYS_INLINE bool measure_far(Digester *digester, Visit *visit)
{
    if (visit->before == 0) {
        digester->touched++;
        return false;
    }
    visit->distance = digester->touched - times_rank(&digester->times, visit->before);
    times_retire(&digester->times, visit->before);
    uint16_t *slot = &digester->slots[digester->lines.slots[visit->line]];
    if (visit->distance >= digester->cache_lines || *slot != visit->before)
        return false;
    *slot = (uint16_t)visit->until;
    return true;
}
