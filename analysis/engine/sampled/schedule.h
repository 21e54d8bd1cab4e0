/* Which lines and which times are sampled. The runtime includes this header too, since a program
 * that was built for sampling keeps the schedule itself. */
#pragma once

#include "engine/event.h"

#include <stdbool.h>

enum {
    /* In each period, a burst has one stretch to warm up and then some that count. */
    SCHEDULE_PERIOD_STRETCHES = 160,
    SCHEDULE_COUNTED_STRETCHES = 3,
    SCHEDULE_NO_BURST = SCHEDULE_COUNTED_STRETCHES + 1,
    SCHEDULE_OPENING_ACCESSES = 1 << 20,
};

#define SCHEDULE_HASH_FACTOR ((uint32_t)(GOLDEN_RATIO >> 32) | 1)

typedef struct {
    uint32_t rate;  /* the subset has one line in so many */
    uint32_t limit; /* of their hashes */
    uint32_t line_bits;
    uint32_t stretch_length; /* time goes by in stretches of this many accesses */
} Schedule;

static inline Schedule schedule_for(uint64_t cache_lines, uint32_t line_size)
{
    enum { RATE = 32, FEWEST_LINES = 16, PER_LINE = 64, SHORTEST = 1 << 15, LONGEST = 1 << 30 };
    uint32_t rate = RATE;
    while (rate > 1 && cache_lines / rate < FEWEST_LINES)
        rate /= 2;
    const uint64_t length = PER_LINE * cache_lines;
    return (Schedule){rate, UINT32_MAX / rate, (uint32_t)__builtin_ctz(line_size),
                      length < SHORTEST  ? SHORTEST
                      : length > LONGEST ? LONGEST
                                         : (uint32_t)length};
}

/* The hash spreads the subset evenly over any range of lines. */
static inline uint32_t schedule_hash(Schedule schedule, uint64_t address)
{
    return (uint32_t)(address >> schedule.line_bits) * SCHEDULE_HASH_FACTOR;
}

static inline bool schedule_picks(Schedule schedule, uint64_t address)
{
    return schedule_hash(schedule, address) <= schedule.limit;
}

/* One thread's time. A zeroed Clock is before its first stretch. */
typedef struct {
    uint64_t stretches; /* that have begun */
    uint64_t burst;     /* the stretch with which the present period's burst begins */
} Clock;

static inline bool clock_is_at_period(const Clock *clock)
{
    return clock->stretches % SCHEDULE_PERIOD_STRETCHES == 0;
}

/* Begins a stretch, and returns its place in a burst: 0 for the warm-up, up to SCHEDULE_NO_BURST.
 * `period` numbers the periods of all threads. It puts a burst anywhere in its period, so that
 * bursts keep in step with no phase of the program. */
static inline uint32_t clock_advance(Clock *clock, uint32_t period)
{
    if (clock_is_at_period(clock))
        clock->burst =
            clock->stretches + ((uint64_t)(uint32_t)(period * SCHEDULE_HASH_FACTOR) *
                                    (SCHEDULE_PERIOD_STRETCHES - SCHEDULE_COUNTED_STRETCHES) >>
                                32);
    const uint64_t place = clock->stretches++ - clock->burst;
    return place < SCHEDULE_NO_BURST ? (uint32_t)place : SCHEDULE_NO_BURST;
}
