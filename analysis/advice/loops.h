/* What the rules that change the order of the work share: interchange, tile and fuse. */
#pragma once

#include "advice/advisor.h"

static inline uint32_t line_size_of(const Advisor *advisor)
{
    return advisor->report->cache.line_size;
}

/* Whether the reuse goes through its data in a steady order. */
bool is_swept(const Clue *clue);

/* Whether it comes from an earlier iteration of a loop with other loops inside. Where loops are not
 * known, a reuse within one statement is taken for such. */
bool crosses_iterations(const Advisor *advisor, const Clue *clue);

bool has_same_carrier(const Advisor *advisor, const Clue *lead, const Clue *other);

/* Whether the reference has more misses from a loop inside the clue's carrier. */
bool misses_more_inside(const Advisor *advisor, const Clue *clue);

/* Whether the reference runs in the lead's innermost loop. */
bool runs_with(const Advisor *advisor, const Clue *lead, uint32_t position);

/* Whether tiling its carrier would bring the reuse near. */
bool is_tileable(const Advisor *advisor, const Clue *clue);

/* The side of a tile of that many dimensions which fills half the cache, in whole lines. */
uint32_t tile_side(const Advisor *advisor, double iteration_bytes, uint32_t size,
                   uint32_t dimensions);

Draft draft_at_carrier(const Advisor *advisor, AdviceKind kind, const Clue *lead, uint64_t misses);
void say_carrier(GString *text, const Advisor *advisor, const Draft *draft, const Clue *lead);
void say_inner_loop(GString *text, const Advisor *advisor, const Draft *draft, const Clue *lead);
