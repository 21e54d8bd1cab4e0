/* Replays a report's steps: the LRU stack and the cache's sets at any one of them. */
#pragma once

#include "report/report.h"

/* A memory line. They are numbered in the order of their first touch. */
typedef struct {
    uint64_t set;
    uint32_t first_step; /* whose element names the line */
} ReplayLine;

typedef struct {
    const Report *report;
    GArray *lines;           /* ReplayLine */
    uint32_t *line_of;       /* by step */
    uint32_t *element_sizes; /* by object: the size of all its accesses if they agree, else 0 */
} Replay;

Replay *replay_new(const Report *report);
void replay_free(Replay *replay);

static inline const ReplayLine *replay_line(const Replay *replay, uint32_t line)
{
    return &g_array_index(replay->lines, ReplayLine, line);
}

/* The lines touched before a step, as uint32_t, the most recent first. */
GArray *replay_stack(const Replay *replay, uint32_t step);

/* The lines that a set holds, given the stack: up to its ways, the most recent first. */
GArray *replay_set(const Replay *replay, const GArray *stack, uint64_t set);

/* What a step touches, as "B[3][0]" or "nodes[7].x", for the caller to free. The object's name
 * is shortened to make it fit the width; the subscripts and the member never are. */
char *replay_element(const Replay *replay, uint32_t step, int32_t width);

/* One sentence on why a step hit or missed, for the caller to free. */
char *replay_explain(const Replay *replay, uint32_t step);
