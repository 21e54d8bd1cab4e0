/* What an engine is asked to measure, and what the ids in its events stand for. */
#pragma once

#include "engine/chunk.h"

#include <stdbool.h>

/* The offset of a field that comes with an EVENT_RECORD, because it varies. */
#define FIELD_OFFSET_VARIES UINT32_MAX

/* The struct that a reference reads or writes a part of. */
typedef struct {
    uint32_t record;      /* any id that stands for the struct type */
    uint32_t record_size; /* 0 if it is no field */
    uint32_t offset;
} FieldAccess;

/* Which accesses an engine is given: all, or those of one of the parts in sampled/sampler.h. */
typedef enum { DUTY_WHOLE, DUTY_OPENING, DUTY_BURSTS, DUTY_SUBSET } Duty;

typedef struct {
    Geometry geometry;
    bool is_sampled;
    Duty duty;
    bool exact_histogram;
    bool takes_census;
    uint32_t max_distance; /* from which on distances are not told apart; 0 for none */
    uint32_t jobs;         /* the threads that may work at once, the caller's included; 0 is 1 */
    bool is_portable;      /* do without AVX2, even where there is some */
    uint32_t reference_count;
    uint32_t scope_count;
    uint32_t object_count;
    const FieldAccess *fields; /* by reference, or NULL. The engine copies them */
    const bool *watched; /* by scope: accesses exist only while one is active; or NULL. Borrowed */
    /* If set, digested chunks go here, for another engine's engine_feed_chunk, and there are no
     * results. It returns false if it fails. */
    bool (*relay)(void *context, const Chunk *chunk);
    void *relay_context;
} EngineConfig;
