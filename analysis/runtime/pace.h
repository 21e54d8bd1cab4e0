/* What a program that was built for --sample keeps for each thread, so that most of its accesses
 * make no event. run/sift.c inlines the common cases, and runtime/pace.c has the rest.
 *
 *     an access:      if (schedule_hash(address) <= pace.limit) reuseview_pick(event);
 *     a basic block:  if (--meter.left < 0) { n = reuseview_tick(&meter, its accesses);
 *                                             reuseview_tally(each reference, n); }
 *     a call or loop: pace.scopes[depth] = scope; pace.told = min(pace.told, depth);
 *                     pace.depth = depth + 1;
 *
 * The limit lets the subset through, or all in a burst. Calls and loops become events only when an
 * access is picked while they are active. */
#pragma once

#include "engine/sampled/schedule.h"

#define PACE_SYMBOL "reuseview_pace"
#define PACE_SCHEDULE_SYMBOL "reuseview_schedule"
#define PACE_PICK_SYMBOL "reuseview_pick"
#define PACE_PASS_SYMBOL "reuseview_pass"
#define PACE_TICK_SYMBOL "reuseview_tick"
#define PACE_TALLY_SYMBOL "reuseview_tally"

/* `scopes` is a ring. It only has to hold those that were entered since the last event. */
enum { PACE_SCOPES = 256, PACE_MAX_LOOPS = (1 << (32 - EVENT_ID_BITS)) - 1 };

typedef struct {
    uint32_t limit;
    uint32_t depth;               /* of the active calls and loops */
    uint32_t told;                /* the outermost so many have been made events */
    uint32_t scopes[PACE_SCOPES]; /* pace_scope */
} Pace;

/* Counts down the runs of a basic block. A zeroed one ticks at the first. */
typedef struct {
    int32_t left;
    uint32_t span; /* from the last tick to the next */
} Meter;

/* `loops` is 0 for a call, 1 for a loop directly in one, and so on. */
static inline uint32_t pace_scope(uint32_t id, uint32_t loops)
{
    return (loops < PACE_MAX_LOOPS ? loops : PACE_MAX_LOOPS) << EVENT_ID_BITS | id;
}

/* Makes an event that has passed the test. */
void reuseview_pick(uint64_t address, uint64_t tag);
/* Makes any other event. */
void reuseview_pass(uint64_t address, uint64_t tag);
/* Returns how many runs of the block to count now: up to the middle of the span that begins. */
uint64_t reuseview_tick(Meter *meter, uint64_t accesses);
void reuseview_tally(uint64_t reference, uint64_t runs);
