/* Works a period out on a small list of lines in the order of their use. */
#include "engine/period.h"

#include <string.h>

/* A period of this many iterations wastes little on the lines that it shares with the next. */
enum { WORD = 32, GOOD_ITERATIONS = 32, GOOD_ACCESSES = 256, PLACE_SHIFT = 8 };

static uint64_t magnitude(int64_t number)
{
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

/* The first walk that has the same stride. */
static uint32_t find_like(const Walk *walks, uint32_t index)
{
    uint32_t like = 0;
    while (walks[like].stride != walks[index].stride)
        like++;
    return like;
}

static uint64_t make_key(PeriodKey *key, Geometry geometry, const Walk *walks, uint32_t count)
{
    const uint32_t line_bits = (uint32_t)__builtin_ctz(geometry.line_size);
    uint64_t hash = count;
    key->walk_count = count;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t address = walks[i].first.address;
        const uint64_t apart =
            (address >> line_bits) - (walks[find_like(walks, i)].first.address >> line_bits);
        key->walks[i].tag = walks[i].first.tag;
        key->walks[i].stride = walks[i].stride;
        key->walks[i].place = (address & (geometry.line_size - 1)) | apart << PLACE_SHIFT;
        hash = (hash + key->walks[i].tag + key->walks[i].place) * GOLDEN_RATIO;
        hash ^= hash >> 32;
    }
    return hash;
}

static bool are_same(const PeriodKey *a, const PeriodKey *b)
{
    return a->walk_count == b->walk_count &&
           memcmp(a->walks, b->walks, a->walk_count * sizeof *a->walks) == 0;
}

static uint32_t fewest_iterations(Geometry geometry, const Walk *walks, uint32_t count)
{
    uint64_t strides = geometry.line_size;
    for (uint32_t i = 0; i < count; i++)
        strides |= (uint64_t)walks[i].stride;
    const uint32_t for_lines = geometry.line_size >> __builtin_ctzll(strides);
    const uint32_t for_words = WORD >> __builtin_ctz(count | WORD);
    return for_lines > for_words ? for_lines : for_words;
}

static void count_reuse(Period *period, InnerReuses reuse)
{
    enum { LOOKS = 48 };
    for (uint32_t i = period->reuse_count; i > 0 && period->reuse_count - i < LOOKS; i--) {
        InnerReuses *known = &period->reuses[i - 1];
        if (known->reuse == reuse.reuse && known->use == reuse.use &&
            known->distance == reuse.distance) {
            known->count++;
            return;
        }
    }
    period->reuses[period->reuse_count++] = reuse;
}

typedef struct {
    uint64_t number;
    uint32_t like; /* the first walk with the stride of those that touch it */
    uint32_t touch;
} ListedLine;

/* Each kind of walk may bring its fullest set together with those of the others. */
static bool crowds_a_set(Geometry geometry, const ListedLine *lines, uint32_t count)
{
    const uint64_t sets = geometry_sets(geometry);
    uint32_t fullest[EVENT_MAX_WALKS] = {0};
    uint32_t all = 0;
    for (uint32_t i = 0; i < count && count > geometry.ways; i++) {
        uint32_t rivals = 1;
        for (uint32_t j = 0; j < i; j++) {
            const uint64_t apart = magnitude((int64_t)(lines[i].number - lines[j].number));
            rivals += lines[j].like == lines[i].like &&
                      ((sets & (sets - 1)) == 0 ? apart & (sets - 1) : apart % sets) == 0;
        }
        if (rivals > fullest[lines[i].like]) {
            all += rivals - fullest[lines[i].like];
            fullest[lines[i].like] = rivals;
        }
    }
    return all > geometry.ways;
}

/* Returns false if the period is of no use. */
static bool work_out(Period *period, Geometry geometry, const Walk *walks, uint32_t count)
{
    const uint32_t line_bits = (uint32_t)__builtin_ctz(geometry.line_size);
    ListedLine lines[PERIOD_MAX_TOUCHES]; /* the latest last */
    period->touch_count = period->reuse_count = 0;
    for (uint32_t position = 0; position < period->accesses; position++) {
        const uint32_t walk = position % count;
        const Access access = walk_access(walks[walk], position / count);
        ListedLine line = {access.address >> line_bits, find_like(walks, walk),
                           period->touch_count};
        uint32_t place = period->touch_count;
        while (place > 0 &&
               (lines[place - 1].number != line.number || lines[place - 1].like != line.like))
            place--;
        if (place == 0 && period->touch_count == PERIOD_MAX_TOUCHES)
            return false;
        if (place == 0) {
            period->touches[period->touch_count++] =
                (Touch){.first_reference = event_id(access),
                        .first = (uint16_t)position,
                        .walk = (uint16_t)walk,
                        .iteration = (uint16_t)(position / count)};
        } else {
            line = lines[place - 1];
            count_reuse(period, (InnerReuses){period->touches[line.touch].last_reference,
                                              event_id(access), period->touch_count - place, 1});
            memmove(&lines[place - 1], &lines[place], (period->touch_count - place) * sizeof line);
        }
        lines[period->touch_count - 1] = line;
        Touch *touch = &period->touches[line.touch];
        touch->last = (uint16_t)position;
        touch->last_reference = period->references[position] = event_id(access);
        touch->bytes |= byte_mask(access.address & (geometry.line_size - 1), event_size(access));
    }
    memset(period->live, 0, sizeof period->live);
    for (const Touch *touch = period->touches; touch < period->touches + period->touch_count;
         touch++)
        period->live[touch->last / WORD] |= UINT32_C(1) << touch->last % WORD;
    return !crowds_a_set(geometry, lines, period->touch_count);
}

const Period *period_find(Period *known, uint32_t known_count, Geometry geometry, const Walk *walks,
                          uint32_t walk_count)
{
    PeriodKey key;
    Period *period = &known[make_key(&key, geometry, walks, walk_count) % known_count];
    if (are_same(&period->key, &key))
        return period;
    period->key.walk_count = walk_count;
    memcpy(period->key.walks, key.walks, walk_count * sizeof *key.walks);
    const uint32_t fewest = fewest_iterations(geometry, walks, walk_count);
    period->iterations = fewest;
    while (period->iterations < GOOD_ITERATIONS &&
           2 * period->iterations * walk_count <= GOOD_ACCESSES)
        period->iterations *= 2;
    for (; period->iterations >= fewest; period->iterations /= 2) {
        period->accesses = period->iterations * walk_count;
        if (period->accesses <= PERIOD_MAX_ACCESSES &&
            work_out(period, geometry, walks, walk_count))
            return period;
    }
    period->accesses = 0;
    return period;
}
