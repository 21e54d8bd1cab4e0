/* Gives arrows their lanes beside the code. It knows only their ends, so it can be tested without a
 * screen, and scrolling cannot move a lane. */
#pragma once

#include <stdint.h>

#define LANE_NONE UINT32_MAX

typedef struct {
    uint64_t top, bottom; /* inclusive, in any unit */
    uint32_t lane;        /* 0 lies nearest the code */
} Stretch;

/* The stretches come costliest first, and get lanes in that order as long as `lane_limit` lanes can
 * hold them; the others get LANE_NONE. Shorter ones lie nearer the code where that costs no lane.
 * No two in a lane share a position. Returns the number of lanes used. */
uint32_t lanes_assign(Stretch *stretches, uint32_t count, uint32_t lane_limit);

/* The first lane in which `newcomer` would meet none of the stretches. It may be a new one. */
uint32_t lanes_find_free(const Stretch *stretches, uint32_t count, Stretch newcomer);
