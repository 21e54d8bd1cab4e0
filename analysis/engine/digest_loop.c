/* Measures a loop period by period. Only each line's first access in a period is measured, and the
 * line then gets the time of its last. The reuses inside the periods are multiplied. */
#include "engine/digester.h"

/* The loop from where it has got to. */
typedef struct {
    Walk walks[EVENT_MAX_WALKS];
    uint32_t walk_count;
    uint32_t left; /* accesses */
} Rest;

static void skip(Rest *rest, uint32_t count)
{
    Walk walks[EVENT_MAX_WALKS];
    memcpy(walks, rest->walks, rest->walk_count * sizeof *walks);
    walks_skip(rest->walks, walks, rest->walk_count, count);
    rest->left -= count;
}

static void add_singly(Digester *digester, Rest *rest, uint32_t count)
{
    Access accesses[BATCH];
    for (uint32_t size = 0; count > 0; count -= size) {
        size = count < BATCH ? count : BATCH;
        walks_spell_out(accesses, rest->walks, rest->walk_count, size);
        digest_add(digester, accesses, size);
        skip(rest, size);
    }
}

/* The lines between a walk's first access and that of its last iteration. */
typedef struct {
    uint64_t low, high;
} Reach;

static Reach reach_of(const Digester *digester, Walk walk, uint64_t iterations)
{
    const uint64_t first = walk.first.address >> digester->line_bits;
    const uint64_t last = walk_access(walk, iterations - 1).address >> digester->line_bits;
    return walk.stride < 0 ? (Reach){last, first} : (Reach){first, last};
}

/* Whether walks of different strides stay off each other's lines for that long. */
static bool keep_apart(const Digester *digester, const Rest *rest, uint64_t iterations)
{
    Reach reaches[EVENT_MAX_WALKS];
    for (uint32_t i = 0; i < rest->walk_count; i++) {
        reaches[i] = reach_of(digester, rest->walks[i], iterations);
        for (uint32_t j = 0; j < i; j++)
            if (rest->walks[i].stride != rest->walks[j].stride &&
                reaches[i].low <= reaches[j].high && reaches[j].low <= reaches[i].high)
                return false;
    }
    return true;
}

static ALWAYS_INLINE void visit_line(Digester *digester, const Touch *touch, Access access,
                                     uint32_t *line_count, Variant variant)
{
    LineTable *const lines = &digester->lines;
    const uint64_t number = access.address >> (variant.is_usual ? 6 : digester->line_bits);
    const size_t line = need_line(digester, number, bucket_of(number), line_count, variant);
    Visit visit = {line, lines->times[line], digester->now + touch->first,
                   digester->now + touch->last, 0};
    if (!measure_far(digester, &visit))
        take_note(digester, visit, access, variant);
    if (visit.before != 0) {
        const uint32_t class = visit.distance - digester->counters.excess[visit.distance];
        counters_add(&digester->counters,
                     counters_key(lines->references[line], touch->first_reference, class),
                     counters_home(lines->references[line], touch->first_reference, class),
                     counters_increment(visit.distance));
        if (UNLIKELY(visit.distance > digester->chunk->longest_distance))
            digester->chunk->longest_distance = visit.distance;
    }
    lines->references[line] = touch->last_reference;
    lines->times[line] = (uint16_t)visit.until;
    lines->masks[line] |= touch->bytes;
}

/* The time must be a word's first, so that the window holds only the word before. */
static ALWAYS_INLINE void visit_periods(Digester *digester, const Rest *rest, const Period *period,
                                        uint32_t count, Variant variant)
{
    Chunk *chunk = digester->chunk;
    uint32_t line_count = chunk->line_count;
    times_store_word(&digester->times, digester->now / WORD_TIMES - 1, (uint32_t)digester->window);
    for (uint64_t iteration = 0; count > 0; count--, iteration += period->iterations) {
        for (const Touch *touch = period->touches; touch < period->touches + period->touch_count;
             touch++)
            visit_line(digester, touch,
                       walk_access(rest->walks[touch->walk], iteration + touch->iteration),
                       &line_count, variant);
        for (size_t word = 0; word < period->accesses / WORD_TIMES;
             word++, digester->now += WORD_TIMES) {
            memcpy(&chunk->references[digester->now], &period->references[word * WORD_TIMES],
                   WORD_TIMES * sizeof *period->references);
            times_store_word(&digester->times, digester->now / WORD_TIMES, period->live[word]);
        }
    }
    digester->window = times_take_word(&digester->times, digester->now / WORD_TIMES - 1);
    chunk->line_count = line_count;
}

static FOR_AVX2 void visit_usual_periods(Digester *digester, const Rest *rest, const Period *period,
                                         uint32_t count)
{
    visit_periods(digester, rest, period, count, (Variant){.is_usual = true, .has_avx2 = true});
}

static void add_periods(Digester *digester, Rest *rest, const Period *period, uint32_t count)
{
    if (digester->is_usual && digester->has_avx2)
        visit_usual_periods(digester, rest, period, count);
    else
        visit_periods(digester, rest, period, count, (Variant){0});
    for (const InnerReuses *reuses = period->reuses; reuses < period->reuses + period->reuse_count;
         reuses++) {
        const uint32_t class = reuses->distance - digester->counters.excess[reuses->distance];
        counters_add(&digester->counters, counters_key(reuses->use, reuses->reuse, class),
                     counters_home(reuses->use, reuses->reuse, class),
                     counters_increment(reuses->distance) * reuses->count * count);
        if (reuses->distance > digester->chunk->longest_distance)
            digester->chunk->longest_distance = reuses->distance;
    }
    skip(rest, count * period->accesses);
}

void digest_add_loop(Digester *digester, EventLoop loop)
{
    Rest rest;
    rest.walk_count = loop.walk_count;
    rest.left = (uint32_t)loop.accesses;
    memcpy(rest.walks, loop.walks, loop.walk_count * sizeof *loop.walks);
    const uint32_t to_word = -digester->now % WORD_TIMES;
    if (digester->mask_words == 1 && digester->chunk->step_count == 0 &&
        rest.left >= to_word + WORD_TIMES) {
        add_singly(digester, &rest, to_word);
        const Period *period = period_find(digester->periods, KNOWN_PERIODS, digester->geometry,
                                           rest.walks, rest.walk_count);
        /* Where the walks meet, the stretch is halved until it is found out where. */
        for (uint32_t most = UINT32_MAX; period->accesses > 0 && rest.left >= period->accesses;) {
            const uint32_t count =
                rest.left / period->accesses < most ? rest.left / period->accesses : most;
            if (keep_apart(digester, &rest, (uint64_t)count * period->iterations))
                add_periods(digester, &rest, period, count);
            else if (count == 1)
                add_singly(digester, &rest, period->accesses);
            else
                most = count / 2;
        }
    }
    add_singly(digester, &rest, rest.left);
}
