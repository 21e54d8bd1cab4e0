/* Works a period out on a small list of lines in the order of their use. */
#include "engine/period.h"

#include <string.h>

/* A period of this many iterations wastes little on the lines that it shares with the next. */
enum { WORD = 32, GOOD_ITERATIONS = 32, GOOD_ACCESSES = 256, LONGEST_ITERATIONS = 64 };

static uint64_t magnitude(int64_t number)
{
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

static bool may_meet(Walk a, Walk b, Geometry geometry, bool by_stride_alone)
{
    return a.stride == b.stride &&
           (by_stride_alone ||
            magnitude((int64_t)(a.first.address - b.first.address)) / LONGEST_ITERATIONS <=
                magnitude(a.stride) + geometry.line_size / LONGEST_ITERATIONS + 1);
}

/* Gives each walk the first of its group, and returns the number of groups. */
static uint32_t group_walks(uint8_t *groups, Geometry geometry, const Walk *walks, uint32_t count,
                            bool by_stride_alone)
{
    uint32_t group_count = count;
    for (uint32_t i = 0; i < count; i++) {
        groups[i] = (uint8_t)i;
        for (uint32_t j = 0; j < i; j++) {
            if (groups[i] == groups[j] || !may_meet(walks[i], walks[j], geometry, by_stride_alone))
                continue;
            const uint8_t kept = groups[i] < groups[j] ? groups[i] : groups[j];
            const uint8_t dropped = groups[i] ^ groups[j] ^ kept;
            for (uint32_t k = 0; k <= i; k++)
                groups[k] = groups[k] == dropped ? kept : groups[k];
            group_count--;
        }
    }
    return group_count;
}

/* Walks that lie far apart are taken separately, so that the period serves whatever their distance;
 * unless there are so many that only their distances show that they leave each other room. */
static uint64_t make_key(PeriodKey *key, Geometry geometry, const Walk *walks, uint32_t count)
{
    const uint32_t line_bits = (uint32_t)__builtin_ctz(geometry.line_size);
    uint8_t groups[EVENT_MAX_WALKS];
    if (group_walks(groups, geometry, walks, count, false) > geometry.ways)
        group_walks(groups, geometry, walks, count, true);
    uint64_t hash = count;
    key->walk_count = count;
    for (uint32_t i = 0; i < count; i++) {
        const uint64_t address = walks[i].first.address;
        key->walks[i] =
            (WalkKey){walks[i].first.tag, walks[i].stride,
                      (address >> line_bits) - (walks[groups[i]].first.address >> line_bits),
                      (uint32_t)address & (geometry.line_size - 1), groups[i]};
        hash = (hash + key->walks[i].tag + (key->walks[i].apart << 8) + key->walks[i].offset) *
               GOLDEN_RATIO;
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
    uint32_t group;
    uint32_t touch;
} ListedLine;

/* Each group may bring its fullest set together with those of the others. */
static bool crowds_a_set(Geometry geometry, const ListedLine *lines, uint32_t count)
{
    const uint64_t sets = geometry_sets(geometry);
    uint32_t fullest[EVENT_MAX_WALKS] = {0};
    uint32_t all = 0;
    for (uint32_t i = 0; i < count && count > geometry.ways; i++) {
        uint32_t rivals = 1;
        for (uint32_t j = 0; j < i; j++) {
            const uint64_t apart = magnitude((int64_t)(lines[i].number - lines[j].number));
            rivals += lines[j].group == lines[i].group &&
                      ((sets & (sets - 1)) == 0 ? apart & (sets - 1) : apart % sets) == 0;
        }
        if (rivals > fullest[lines[i].group]) {
            all += rivals - fullest[lines[i].group];
            fullest[lines[i].group] = rivals;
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
        ListedLine line = {access.address >> line_bits, period->key.walks[walk].group,
                           period->touch_count};
        uint32_t place = period->touch_count;
        while (place > 0 &&
               (lines[place - 1].number != line.number || lines[place - 1].group != line.group))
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
