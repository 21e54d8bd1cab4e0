/* The engine's plain twin: the definitions, written down as directly as possible, over a list in
 * LRU order. It is slow, and it keeps everything. */
#pragma once

#include "engine/event.h"
#include "engine/geometry.h"

#include <glib.h>
#include <stdbool.h>

typedef struct {
    uint64_t address;
    uint32_t reference;
    Outcome outcome;
    bool is_cold;
    bool is_long;
    uint32_t distance;
    uint32_t use;        /* the reference that touched the line before */
    uint32_t carrier;    /* a scope, or EVENT_NO_ID */
    uint32_t object;     /* or EVENT_NO_ID */
    uint32_t bytes_used; /* during the stay that it began, if it did */
} PlainAccess;

/* Returns a PlainAccess for each access that the events make. With a `watched` scope other than
 * EVENT_NO_ID, only accesses during calls of it exist. */
GArray *plain_measure(const GArray *events, Geometry cache, uint32_t watched);
