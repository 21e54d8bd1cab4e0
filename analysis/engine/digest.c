/* Each line holds the time of its last access, which is live, and a distance is the number of live
 * times after that one.
 *
 * The latest 32 to 64 times are the bits of one register, so a short reuse is a shift and a
 * popcount. Older ones are words of a bitmap. Above it stand three levels of 16 entries, each of
 * which counts the live times under its earlier siblings: a query reads one entry a level, and an
 * update is one vector addition a level.
 *
 * A set of the cache is the times of its lines. A line is still there if its slot holds its time,
 * so a hit moves nothing; a miss takes the slot with the least time. */
#include "engine/digest.h"

#include "engine/bins.h"
#include "engine/tuning.h"

#include <stdalign.h>
#include <stdlib.h>
#include <string.h>
#ifdef __x86_64__
#include <immintrin.h>
#endif

enum {
    TIMES = 1 << 16,
    WORD_TIMES = 32,
    WORDS = TIMES / WORD_TIMES,
    FAN = 16,
    LEVELS = 3,
    BUCKETS = 1 << 16,
    CELL_BITS = 12,
    CELLS = 1 << CELL_BITS,
    /* A set is padded to a multiple of this many slots, with times that are never the least. */
    SLOT_GROUP = 8,
    /* Distances below this have a cell each. */
    NEAR = 64,
};

/* Counts reuses of one pair and one class of distances. */
typedef struct {
    uint64_t key;
    uint64_t total; /* the count, and above 32 bits the sum of the distances */
} Cell;

typedef uint16_t Siblings __attribute__((vector_size(FAN * sizeof(uint16_t)), may_alias));

struct Digester {
    alignas(sizeof(Siblings)) uint16_t earlier[LEVELS][WORDS];
    uint32_t live[WORDS];
    Cell cells[CELLS];
    uint16_t used_cells[CELLS / 2];
    uint32_t used_cell_count;
    uint16_t buckets[BUCKETS];
    uint16_t classes[TIMES]; /* by distance: the least distance that is counted with it */
    uint16_t by_rank[TIMES];

    uint16_t *slots; /* with one set, each line has a slot of its own */
    uint64_t sets;
    uint32_t ways, set_slots;
    uint32_t line_bits, mask_words;
    uint32_t cache_lines;
    bool is_usual; /* lines of 64 bytes, and several sets whose number is a power of two */
    bool has_avx2;

    Chunk *chunk;
    uint32_t now;
    uint64_t window;     /* the live times of the current word and, below it, the one before */
    uint32_t live_below; /* how many times before the window are live */
};

static void classify_distances(Digester *digester, const EngineConfig *config)
{
    Bins bins;
    bins_init(&bins, geometry_lines(config->geometry), config->max_distance);
    for (uint32_t distance = 1; distance < TIMES; distance++) {
        const bool starts_class =
            distance <= NEAR || config->exact_histogram ||
            bins_of_pair(&bins, distance) != bins_of_pair(&bins, distance - 1) ||
            bins_fine(&bins, distance) != bins_fine(&bins, distance - 1);
        digester->classes[distance] =
            starts_class ? (uint16_t)distance : digester->classes[distance - 1];
    }
}

Digester *digester_new(const EngineConfig *config)
{
    const Geometry geometry = config->geometry;
    Digester *digester = aligned_alloc(alignof(Digester), sizeof *digester);
    if (!digester)
        return NULL;
    memset(digester, 0, sizeof *digester);
    digester->sets = geometry_sets(geometry);
    digester->ways = geometry.ways;
    digester->set_slots = geometry.ways <= SLOT_GROUP / 2
                              ? geometry.ways
                              : (geometry.ways + SLOT_GROUP - 1) / SLOT_GROUP * SLOT_GROUP;
    digester->line_bits = (uint32_t)__builtin_ctz(geometry.line_size);
    digester->mask_words = mask_words(geometry);
    digester->cache_lines = (uint32_t)geometry_lines(geometry);
    digester->is_usual = geometry.line_size == 64 && digester->sets > 1 &&
                         (digester->sets & (digester->sets - 1)) == 0;
    digester->has_avx2 = !config->is_portable && processor_has_avx2();
    classify_distances(digester, config);
    digester->slots = calloc(digester->sets > 1 ? digester->sets * digester->set_slots : TIMES,
                             sizeof *digester->slots);
    if (!digester->slots) {
        free(digester);
        return NULL;
    }
    for (uint64_t set = 0;
         digester->sets > 1 && digester->ways < digester->set_slots && set < digester->sets; set++)
        for (uint32_t way = digester->ways; way < digester->set_slots; way++)
            digester->slots[set * digester->set_slots + way] = UINT16_MAX;
    return digester;
}

void digester_free(Digester *digester)
{
    if (digester)
        free(digester->slots);
    free(digester);
}

void digest_begin(Digester *digester, Chunk *chunk)
{
    digester->chunk = chunk;
    digester->now = CHUNK_FIRST_TIME;
    digester->window = 0;
    digester->live_below = 0;
    chunk->line_count = chunk->note_count = chunk->reuse_count = 0;
    chunk->longest_distance = 0;
    chunk->lines[0] = (ChunkLine){0};
    digester->live[0] = 0;
    for (uint32_t level = 0; level < LEVELS; level++)
        digester->earlier[level][0] = 0;
}

/* Neighbouring lines get neighbouring buckets. */
static ALWAYS_INLINE uint32_t bucket_of(uint64_t number)
{
    return (uint16_t)(number + ((number >> 12) * GOLDEN_RATIO >> 48));
}

static ALWAYS_INLINE uint32_t live_before_word(const Digester *digester, uint32_t word)
{
    return (uint32_t)digester->earlier[0][word] + digester->earlier[1][word / FAN] +
           digester->earlier[2][word / FAN / FAN];
}

/* Moves the window's lower word into the bitmap. */
static ALWAYS_INLINE void store_word(Digester *digester, uint32_t word, uint32_t bits)
{
    const uint32_t below = digester->live_below;
    if (word % (FAN * FAN) == 0)
        digester->earlier[2][word / FAN / FAN] = (uint16_t)below;
    const uint32_t in_top = below - digester->earlier[2][word / FAN / FAN];
    if (word % FAN == 0)
        digester->earlier[1][word / FAN] = (uint16_t)in_top;
    digester->earlier[0][word] = (uint16_t)(in_top - digester->earlier[1][word / FAN]);
    digester->live[word] = bits;
    digester->live_below = below + (uint32_t)__builtin_popcount(bits);
}

/* How many live times there are up to and including one in the bitmap. */
static ALWAYS_INLINE uint32_t rank_of(const Digester *digester, uint32_t time)
{
    const uint32_t word = time / WORD_TIMES;
    return live_before_word(digester, word) +
           (uint32_t)__builtin_popcount(digester->live[word] << (~time % WORD_TIMES));
}

static ALWAYS_INLINE void retire(Digester *digester, uint32_t time)
{
    static const uint16_t later[2 * FAN] = {0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0,
                                            1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1, 1};
    uint32_t entry = time / WORD_TIMES;
    digester->live[entry] ^= UINT32_C(1) << time % WORD_TIMES;
    digester->live_below--;
#pragma GCC unroll 3
    for (uint32_t level = 0; level < LEVELS; level++, entry /= FAN) {
        Siblings ones;
        memcpy(&ones, &later[FAN - 1 - entry % FAN], sizeof ones);
        *(Siblings *)&digester->earlier[level][entry - entry % FAN] -= ones;
    }
}

static void flush_cells(Digester *digester)
{
    Chunk *chunk = digester->chunk;
    for (uint32_t i = 0; i < digester->used_cell_count; i++) {
        Cell *cell = &digester->cells[digester->used_cells[i]];
        const ReuseCount reuses = {(uint32_t)(cell->key >> EVENT_ID_BITS) & EVENT_NO_ID,
                                   (uint32_t)cell->key & EVENT_NO_ID, (uint32_t)cell->total,
                                   (uint32_t)(cell->total >> 32)};
        chunk->reuses[chunk->reuse_count++] = reuses;
        if (reuses.sum / reuses.count > chunk->longest_distance)
            chunk->longest_distance = reuses.sum / reuses.count;
        *cell = (Cell){0};
    }
    digester->used_cell_count = 0;
}

static ALWAYS_INLINE uint32_t home_of(uint64_t key)
{
    return (uint32_t)(key * GOLDEN_RATIO >> (64 - CELL_BITS));
}

static NEVER_INLINE Cell *need_cell(Digester *digester, uint64_t key)
{
    if (digester->used_cell_count == CELLS / 2)
        flush_cells(digester);
    uint32_t place = home_of(key);
    while (digester->cells[place].key != 0 && digester->cells[place].key != key)
        place = (place + 1) % CELLS;
    if (digester->cells[place].key == 0)
        digester->used_cells[digester->used_cell_count++] = (uint16_t)place;
    digester->cells[place].key = key;
    return &digester->cells[place];
}

static ALWAYS_INLINE void count_reuse(Digester *digester, uint32_t use, uint32_t reuse,
                                      uint32_t class, uint32_t distance)
{
    const uint64_t key = (((uint64_t) class + 1) << EVENT_ID_BITS | use) << EVENT_ID_BITS | reuse;
    Cell *cell = &digester->cells[home_of(key)];
    if (UNLIKELY(cell->key != key))
        cell = need_cell(digester, key);
    cell->total += (uint64_t)distance << 32 | 1;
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

static FOR_AVX2 inline uint32_t find_oldest_with_avx2(const Digester *digester,
                                                      const uint16_t *times)
{
#ifdef __x86_64__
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
    return find_oldest(digester, times);
}

/* What the hot loop is compiled for. */
typedef struct {
    bool is_usual, has_avx2, notes_all;
} Variant;

/* Gives the line the oldest slot of its set. Returns whether that was in use. */
static ALWAYS_INLINE bool fetch(Digester *digester, ChunkLine *line, Variant variant)
{
    if (!variant.is_usual && digester->sets == 1) {
        line->slot = (uint32_t)(line - digester->chunk->lines);
        return false;
    }
    const uint64_t set =
        variant.is_usual ? line->number & (digester->sets - 1) : line->number % digester->sets;
    const uint32_t first = (uint32_t)set * digester->set_slots;
    const uint16_t *times = &digester->slots[first];
    line->slot = first + (variant.has_avx2 ? find_oldest_with_avx2(digester, times)
                                           : find_oldest(digester, times));
    return digester->slots[line->slot] != 0;
}

static ALWAYS_INLINE void begin_stay(const Digester *digester, ChunkLine *line, Variant variant)
{
    Chunk *chunk = digester->chunk;
    line->stay = (uint16_t)chunk->note_count;
    if (variant.is_usual)
        chunk->masks[line->stay] = 0;
    else
        memset(&chunk->masks[(size_t)line->stay * digester->mask_words], 0,
               digester->mask_words * sizeof *chunk->masks);
}

static ALWAYS_INLINE ChunkLine *add_line(Digester *digester, const Access *access, uint64_t number,
                                         uint32_t now, Variant variant)
{
    Chunk *chunk = digester->chunk;
    const uint16_t index = (uint16_t)++chunk->line_count;
    ChunkLine *line = &chunk->lines[index];
    line->number = number;
    line->next = digester->buckets[bucket_of(number)];
    digester->buckets[bucket_of(number)] = index;
    const bool misses = fetch(digester, line, variant);
    begin_stay(digester, line, variant);
    Note *note = &chunk->notes[chunk->note_count++];
    note->access = *access;
    note->time = (uint16_t)now;
    note->line = index;
    note->flags = NOTE_IS_FIRST | (misses ? NOTE_MISSES : 0);
    return line;
}

static ALWAYS_INLINE void note_reuse(Digester *digester, const Access *access, ChunkLine *line,
                                     uint32_t now, uint32_t distance, Variant variant)
{
    Chunk *chunk = digester->chunk;
    const bool is_long = distance >= digester->cache_lines;
    const bool misses = !variant.is_usual && digester->sets == 1
                            ? is_long
                            : digester->slots[line->slot] != line->time;
    if (misses)
        fetch(digester, line, variant);
    if (is_long)
        begin_stay(digester, line, variant);
    Note *note = &chunk->notes[chunk->note_count++];
    note->access = *access;
    note->use = line->reference;
    note->time = (uint16_t)now;
    note->use_time = line->time;
    note->distance = (uint16_t)distance;
    note->line = (uint16_t)(line - chunk->lines);
    note->flags = misses ? NOTE_MISSES : 0;
}

static ALWAYS_INLINE void touch_bytes(const Digester *digester, uint64_t *masks, uint32_t stay,
                                      Access access, Variant variant)
{
    uint32_t length = access_size(access);
    if (variant.is_usual) {
        masks[stay] |= UINT64_MAX >> (-length % 64) << access.address % 64;
        return;
    }
    uint32_t first = (uint32_t)access.address & ((1U << digester->line_bits) - 1);
    uint64_t *word = &masks[(size_t)stay * digester->mask_words + first / 64];
    for (first %= 64; first + length > 64; first = 0) {
        *word++ |= UINT64_MAX << first;
        length -= 64 - first;
    }
    *word |= UINT64_MAX >> (64 - length) << first;
}

/* Takes accesses whose times lie in one word. */
static ALWAYS_INLINE void measure_word(Digester *digester, const Access *access, uint32_t count,
                                       Variant variant)
{
    ChunkLine *const lines = digester->chunk->lines;
    uint64_t *const masks = digester->chunk->masks;
    uint32_t *const references = digester->chunk->references;
    uint16_t *const slots = digester->slots;
    uint64_t window = digester->window;
    uint32_t now = digester->now;
    const uint32_t start = now - now % WORD_TIMES - WORD_TIMES;
    for (const Access *end = access + count; access < end; access++, now++) {
        const uint64_t number = access->address >> (variant.is_usual ? 6 : digester->line_bits);
        const uint32_t reference = event_id(*access);
        ChunkLine *line = &lines[digester->buckets[bucket_of(number)]];
        while (UNLIKELY(line->number != number) && line != lines)
            line = &lines[line->next];
        const uint32_t time = line->time;
        if (LIKELY(time >= start)) {
            window ^= UINT64_C(1) << (time - start);
            const uint32_t distance = (uint32_t)__builtin_popcountll(window >> (time - start));
            count_reuse(digester, line->reference, reference, distance, distance);
            if (UNLIKELY(slots[line->slot] != time || variant.notes_all ||
                         (!variant.is_usual && distance >= digester->cache_lines)))
                note_reuse(digester, access, line, now, distance, variant);
        } else if (line == lines) {
            line = add_line(digester, access, number, now, variant);
        } else {
            const uint32_t distance = digester->chunk->line_count - rank_of(digester, time);
            retire(digester, time);
            count_reuse(digester, line->reference, reference, digester->classes[distance],
                        distance);
            if (distance > digester->chunk->longest_distance)
                digester->chunk->longest_distance = distance;
            if (slots[line->slot] != time || variant.notes_all || distance >= digester->cache_lines)
                note_reuse(digester, access, line, now, distance, variant);
        }
        window |= UINT64_C(1) << (now - start);
        line->time = slots[line->slot] = (uint16_t)now;
        line->reference = references[now - CHUNK_FIRST_TIME] = reference;
        touch_bytes(digester, masks, line->stay, *access, variant);
    }
    if (now % WORD_TIMES == 0) {
        store_word(digester, start / WORD_TIMES, (uint32_t)window);
        window >>= WORD_TIMES;
    }
    digester->window = window;
    digester->now = now;
}

static ALWAYS_INLINE void measure(Digester *digester, const Access *accesses, uint32_t count,
                                  Variant variant)
{
    while (count > 0) {
        const uint32_t room = WORD_TIMES - digester->now % WORD_TIMES;
        const uint32_t taken = count < room ? count : room;
        measure_word(digester, accesses, taken, variant);
        accesses += taken;
        count -= taken;
    }
}

static void measure_steps(Digester *digester, const Access *accesses, uint32_t count)
{
    measure(digester, accesses, count, (Variant){.notes_all = true});
}

static void measure_portably(Digester *digester, const Access *accesses, uint32_t count)
{
    measure(digester, accesses, count, (Variant){0});
}

static FOR_AVX2 void measure_with_avx2(Digester *digester, const Access *accesses, uint32_t count)
{
    if (digester->is_usual && digester->cache_lines >= NEAR)
        measure(digester, accesses, count, (Variant){.is_usual = true, .has_avx2 = true});
    else
        measure(digester, accesses, count, (Variant){.has_avx2 = true});
}

void digest_add(Digester *digester, const Access *accesses, uint32_t count)
{
    const uint32_t position = digester->now - CHUNK_FIRST_TIME;
    const uint32_t steps_left =
        digester->chunk->step_count > position ? digester->chunk->step_count - position : 0;
    const uint32_t steps = count < steps_left ? count : steps_left;
    measure_steps(digester, accesses, steps);
    (digester->has_avx2 ? measure_with_avx2 : measure_portably)(digester, accesses + steps,
                                                                count - steps);
}

/* The lines leave the tables as they are ranked. */
void digest_end(Digester *digester)
{
    Chunk *chunk = digester->chunk;
    flush_cells(digester);
    const uint32_t word = digester->now / WORD_TIMES;
    store_word(digester, word - 1, (uint32_t)digester->window);
    store_word(digester, word, (uint32_t)(digester->window >> WORD_TIMES));
    uint64_t is_resident[TIMES / 64] = {0};
    for (uint32_t index = 1; index <= chunk->line_count; index++) {
        ChunkLine *line = &chunk->lines[index];
        line->rank = (uint16_t)rank_of(digester, line->time);
        digester->buckets[bucket_of(line->number)] = 0;
        if (digester->slots[line->slot] != line->time)
            continue;
        digester->slots[line->slot] = 0;
        digester->by_rank[line->rank] = (uint16_t)index;
        is_resident[line->rank / 64] |= UINT64_C(1) << line->rank % 64;
    }
    chunk->resident_count = 0;
    for (uint32_t i = 0; digester->sets > 1 && i <= chunk->line_count / 64; i++)
        for (uint64_t bits = is_resident[i]; bits != 0; bits &= bits - 1)
            chunk->residents[chunk->resident_count++] =
                digester->by_rank[64 * i + (uint32_t)__builtin_ctzll(bits)];
}
