/* Measures accesses one by one. A batch of them takes several passes: those that only compute are
 * vector code, and each of the others is short enough to keep its state in registers. */
#include "engine/digester.h"

/* Takes the batch's accesses up to a time, all of which lie in one word. */
typedef void MeasureWord(Digester *digester, uint32_t end);
/* Takes an access that is not a near hit, and returns the window. */
typedef uint64_t MeasureOther(Digester *digester, uint32_t now, uint64_t window);

static ALWAYS_INLINE void split_access(Digester *digester, Access access, uint32_t now,
                                       uint32_t line_bits)
{
    Batch *batch = &digester->batch;
    const uint64_t offset = access.address & ((UINT64_C(1) << line_bits) - 1);
    batch->numbers[now % BATCH] = access.address >> line_bits;
    batch->buckets[now % BATCH] = bucket_of(access.address >> line_bits);
    batch->bytes[now % BATCH] = byte_mask(offset % 64, event_size(access));
    digester->chunk->references[now] = event_id(access);
}

/* The same for groups of four, with lines of 64 bytes. Returns how many it has taken. */
static inline FOR_AVX2 uint32_t split_groups(Digester *digester, const Access *accesses,
                                             uint32_t count)
{
    uint32_t i = 0;
#ifdef __x86_64__
    typedef uint64_t Words __attribute__((vector_size(32), aligned(8), may_alias));
    enum { IN_ORDER = 0xD8 };
    Batch *batch = &digester->batch;
    uint32_t *references = &digester->chunk->references[digester->now];
    for (size_t place = digester->now % BATCH; i + 4 <= count; i += 4, place += 4) {
        const __m256i first = _mm256_loadu_si256((const __m256i *)&accesses[i]);
        const __m256i second = _mm256_loadu_si256((const __m256i *)&accesses[i + 2]);
        const Words addresses =
            (Words)_mm256_permute4x64_epi64(_mm256_unpacklo_epi64(first, second), IN_ORDER);
        const Words tags =
            (Words)_mm256_permute4x64_epi64(_mm256_unpackhi_epi64(first, second), IN_ORDER);
        const Words mixed =
            (Words)_mm256_mul_epu32((__m256i)(addresses >> 18), _mm256_set1_epi64x(BUCKET_FACTOR));
        *(Words *)&batch->numbers[place] = addresses >> 6;
        *(Words *)&batch->buckets[place] = ((addresses >> 6) + (mixed >> 16)) & (BUCKETS - 1);
        *(Words *)&batch->bytes[place] = ~(Words){0} >> (-(tags >> EVENT_SIZE_SHIFT) & 63)
                                                            << (addresses & 63);
        _mm_storeu_si128(
            (__m128i *)&references[i],
            _mm256_castsi256_si128(_mm256_permutevar8x32_epi32(
                (__m256i)(tags & EVENT_NO_ID), _mm256_setr_epi32(0, 2, 4, 6, 0, 0, 0, 0))));
    }
#else
    (void)digester, (void)accesses, (void)count;
#endif
    return i;
}

static ALWAYS_INLINE void find_lines(Digester *digester, size_t first, size_t end, Variant variant)
{
    Batch *const batch = &digester->batch;
    uint32_t line_count = digester->chunk->line_count;
#pragma GCC unroll 2
    for (size_t i = first; i < end; i++)
        batch->lines[i] =
            need_line(digester, batch->numbers[i], batch->buckets[i], &line_count, variant);
    digester->chunk->line_count = line_count;
}

static void touch_long_mask(const Digester *digester, size_t line, Access access)
{
    uint32_t length = access_size(access);
    uint32_t first = (uint32_t)access.address & ((1U << digester->line_bits) - 1);
    uint64_t *word =
        &digester->chunk
             ->masks[(size_t)digester->lines.stays[line] * digester->mask_words + first / 64];
    for (first %= 64; first + length > 64; first = 0) {
        *word++ |= UINT64_MAX << first;
        length -= 64 - first;
    }
    *word |= byte_mask(first, length);
}

static ALWAYS_INLINE uint32_t window_start(uint32_t now)
{
    return now - now % WORD_TIMES - WORD_TIMES;
}

static ALWAYS_INLINE uint64_t measure_other(Digester *digester, uint32_t now, uint64_t window,
                                            Variant variant)
{
    Batch *const batch = &digester->batch;
    const size_t line = batch->lines[now % BATCH];
    Visit visit = {line, digester->lines.times[line], now, now, 0};
    bool is_plain = false;
    if (visit.before >= window_start(now)) {
        window ^= UINT64_C(1) << (visit.before - window_start(now));
        visit.distance =
            (uint32_t)__builtin_popcountll(window >> (visit.before - window_start(now)));
    } else {
        is_plain = measure_far(digester, &visit);
    }
    batch->distances[now % BATCH] =
        visit.distance + TIMES * digester->counters.excess[visit.distance];
    /* A plain hit has renewed its slot already, which a note would take for a miss. */
    if (variant.notes_all && is_plain)
        digester->slots[digester->lines.slots[line]] = (uint16_t)visit.before;
    if (variant.notes_all || !is_plain)
        take_note(digester, visit, batch->accesses[now - batch->start], variant);
    return window;
}

static ALWAYS_INLINE void measure_word(Digester *digester, uint32_t end, Variant variant,
                                       MeasureOther *other)
{
    Batch *const batch = &digester->batch;
    LineTable *const lines = &digester->lines;
    const uint32_t start = window_start(digester->now);
    const uint32_t *const references = digester->chunk->references;
    uint64_t window = digester->window;
    for (uint32_t now = digester->now; now < end; now++) {
        const size_t i = now % BATCH;
        const size_t line = batch->lines[i];
        const uint32_t time = lines->times[line];
        uint16_t *slot = &digester->slots[lines->slots[line]];
        const uint64_t later = window >> ((time - start) % 64) >> 1;
        if (LIKELY(time >= start && *slot == time && !variant.notes_all &&
                   (variant.is_usual ||
                    (uint32_t)__builtin_popcountll(later) < digester->cache_lines))) {
            batch->distances[i] = (uint32_t)__builtin_popcountll(later);
            window ^= UINT64_C(1) << ((time - start) % 64);
            *slot = (uint16_t)now;
        } else {
            window = other(digester, now, window);
        }
        window |= UINT64_C(1) << ((now - start) % 64);
        batch->uses[i] = lines->references[line];
        lines->references[line] = references[now];
        lines->times[line] = (uint16_t)now;
        lines->masks[line] |= batch->bytes[i];
        if (has_long_masks(digester, variant))
            touch_long_mask(digester, line, batch->accesses[now - batch->start]);
    }
    if (end % WORD_TIMES == 0) {
        times_store_word(&digester->times, start / WORD_TIMES, (uint32_t)window);
        window >>= WORD_TIMES;
    }
    digester->window = window;
    digester->now = end;
}

/* Returns the longest distance. */
static ALWAYS_INLINE uint32_t make_keys(Batch *restrict batch, const uint32_t *restrict references,
                                        size_t first, size_t end)
{
    uint32_t longest = 0;
    for (size_t i = first; i < end; i++) {
        const uint32_t distance = batch->distances[i] % TIMES;
        const uint32_t class = distance - batch->distances[i] / TIMES;
        batch->keys[i] = counters_key(batch->uses[i], references[i], class);
        batch->homes[i] = counters_home(batch->uses[i], references[i], class);
        batch->increments[i] = counters_increment(distance);
        longest = distance > longest ? distance : longest;
    }
    return longest;
}

static ALWAYS_INLINE void count_reuses(Digester *digester, size_t first, size_t end)
{
    const Batch *const batch = &digester->batch;
#pragma GCC unroll 2
    for (size_t i = first; i < end; i++)
        counters_add(&digester->counters, batch->keys[i], batch->homes[i], batch->increments[i]);
}

static ALWAYS_INLINE void measure(Digester *digester, const Access *accesses, uint32_t count,
                                  Variant variant, MeasureWord *measure_part)
{
    Chunk *chunk = digester->chunk;
    for (uint32_t size = 0; count > 0; count -= size, accesses += size) {
        const uint32_t start = digester->now;
        const uint32_t first = start % BATCH;
        size = count < BATCH - first ? count : BATCH - first;
        digester->batch.accesses = accesses;
        digester->batch.start = start;
        for (uint32_t i = variant.is_usual ? split_groups(digester, accesses, size) : 0; i < size;
             i++)
            split_access(digester, accesses[i], start + i, digester->line_bits);
        find_lines(digester, first, first + size, variant);
        while (digester->now < start + size) {
            const uint32_t end = window_start(digester->now) + 2 * WORD_TIMES;
            measure_part(digester, end < start + size ? end : start + size);
        }
        const uint32_t longest =
            make_keys(&digester->batch, &chunk->references[start - first], first, first + size);
        chunk->longest_distance =
            longest > chunk->longest_distance ? longest : chunk->longest_distance;
        count_reuses(digester, first, first + size);
    }
}

#define DEFINE_VARIANT(name, attribute, ...)                                                       \
    static NEVER_INLINE attribute uint64_t measure_##name##_other(Digester *digester,              \
                                                                  uint32_t now, uint64_t window)   \
    {                                                                                              \
        return measure_other(digester, now, window, (Variant){__VA_ARGS__});                       \
    }                                                                                              \
    static NEVER_INLINE attribute void measure_##name##_word(Digester *digester, uint32_t end)     \
    {                                                                                              \
        measure_word(digester, end, (Variant){__VA_ARGS__}, measure_##name##_other);               \
    }                                                                                              \
    static attribute void measure_##name(Digester *digester, const Access *accesses,               \
                                         uint32_t count)                                           \
    {                                                                                              \
        measure(digester, accesses, count, (Variant){__VA_ARGS__}, measure_##name##_word);         \
    }

DEFINE_VARIANT(steps, , .notes_all = true)
DEFINE_VARIANT(portable, , .is_usual = false)
DEFINE_VARIANT(unusual, FOR_AVX2, .has_avx2 = true)
DEFINE_VARIANT(usual, FOR_AVX2, .is_usual = true, .has_avx2 = true)

void digest_add(Digester *digester, const Access *accesses, uint32_t count)
{
    const uint32_t position = digester->now - CHUNK_FIRST_TIME;
    const uint32_t steps_left =
        digester->chunk->step_count > position ? digester->chunk->step_count - position : 0;
    const uint32_t steps = count < steps_left ? count : steps_left;
    if (steps > 0)
        measure_steps(digester, accesses, steps);
    (!digester->has_avx2  ? measure_portable
     : digester->is_usual ? measure_usual
                          : measure_unusual)(digester, accesses + steps, count - steps);
}
