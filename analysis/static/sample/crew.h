/* Threads that work through a list, each with a Gauge of its own. */
#pragma once

#include "common/monitor.h"
#include "static/sample/gauge.h"

#include <stdatomic.h>

typedef struct Crew Crew;
struct Crew {
    const Nest *nest;
    uint32_t jobs;
    Monitor *monitor;
    atomic_uint_fast64_t work; /* of all gauges so far */
    /* The list in hand: */
    GPtrArray *items;
    void (*task)(Crew *crew, Gauge *gauge, void *item);
    uint32_t batch;
    atomic_uint next;
};

/* Does the task for every item, `batch` items to a thread at a time, unless it is interrupted. */
void crew_share_out(Crew *crew, GPtrArray *items, uint32_t batch,
                    void (*task)(Crew *, Gauge *, void *));
