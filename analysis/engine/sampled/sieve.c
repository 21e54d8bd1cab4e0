/* Goes through a loop line by line, notes the positions of the accesses in a bitmap, and reads
 * that. */
#include "engine/sampled/sieve.h"

#include <string.h>

static void note(uint64_t *chosen, uint32_t position)
{
    chosen[position / 64] |= UINT64_C(1) << position % 64;
}

/* Of a walk that stands still, the first and last accesses are enough. */
static void sieve_walk(Schedule schedule, EventLoop loop, uint32_t index, uint64_t *chosen)
{
    const Walk walk = loop.walks[index];
    const uint32_t step = loop.walk_count;
    const uint32_t count = ((uint32_t)loop.accesses - index + step - 1) / step;
    const int64_t line_size = INT64_C(1) << schedule.line_bits;
    if (walk.stride == 0 && schedule_picks(schedule, walk.first.address)) {
        note(chosen, index);
        note(chosen, index + (count - 1) * step);
    } else if (walk.stride >= line_size || walk.stride <= -line_size) {
        uint64_t address = walk.first.address;
        for (uint32_t i = 0; i < count; i++, address += (uint64_t)walk.stride)
            if (__builtin_expect(schedule_picks(schedule, address), 0))
                note(chosen, index + i * step);
    } else if (walk.stride != 0) {
        /* Counted in the walk's direction, from the start of its first line. */
        const uint32_t stride = (uint32_t)(walk.stride < 0 ? -walk.stride : walk.stride);
        const uint32_t offset =
            (uint32_t)(walk.stride < 0 ? ~walk.first.address : walk.first.address) &
            (uint32_t)(line_size - 1);
        const uint32_t lines = ((offset + (count - 1) * stride) >> schedule.line_bits) + 1;
        const uint32_t hash_step = walk.stride < 0 ? -SCHEDULE_HASH_FACTOR : SCHEDULE_HASH_FACTOR;
        uint32_t hash = schedule_hash(schedule, walk.first.address);
        for (uint32_t line = 0; line < lines; line++, hash += hash_step) {
            if (__builtin_expect(hash > schedule.limit, 1))
                continue;
            uint32_t i =
                line == 0 ? 0 : ((line << schedule.line_bits) - offset + stride - 1) / stride;
            for (; i < count && (offset + i * stride) >> schedule.line_bits == line; i++)
                note(chosen, index + i * step);
        }
    }
}

void sieve_loop(Schedule schedule, EventLoop loop, Tap *tap, const Scopes *scopes)
{
    uint64_t chosen[SIEVE_MAX_LOOP / 64];
    if (loop.walk_count == 0)
        return;
    const uint32_t words = ((uint32_t)loop.accesses + 63) / 64;
    memset(chosen, 0, words * sizeof *chosen);
    for (uint32_t index = 0; index < loop.walk_count && index < loop.accesses; index++)
        sieve_walk(schedule, loop, index, chosen);
    for (uint32_t word = 0; word < words; word++) {
        for (uint64_t bits = chosen[word]; bits != 0; bits &= bits - 1) {
            const uint32_t position = 64 * word + (uint32_t)__builtin_ctzll(bits);
            tap_catch_up(tap, scopes);
            tap_put(tap, walk_access(loop.walks[position % loop.walk_count],
                                     position / loop.walk_count));
        }
    }
}
