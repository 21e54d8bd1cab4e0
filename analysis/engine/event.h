/* The events that the engine consumes, whatever produces them.
 *
 * An event is two words, so that a probe writes it with two stores and an address keeps all of its
 * 64 bits. The second word packs a kind, an id and a size; for a plain access it is a constant.
 * Ids index the tables of references, scopes and objects that the producer describes separately.
 * The runtime includes this header, so it needs nothing but libc. */
#pragma once

#include <stdint.h>

typedef enum {
    /* Reference `id` touches `size` bytes at `address`, line by line. */
    EVENT_ACCESS,
    /* The reading half of a copy. It takes effect with the EVENT_COPY_TO that follows. */
    EVENT_COPY_FROM,
    EVENT_COPY_TO,
    /* The next access lies in the struct that starts at `address`. */
    EVENT_RECORD,
    /* Function `id` is called. `address` identifies the call if an EVENT_RESUME may name it. */
    EVENT_CALL,
    /* The latest call of function `id` returns. */
    EVENT_RETURN,
    /* Loop `id` begins, inside `size` other loops of the current call. */
    EVENT_LOOP,
    /* Only the outermost `size` loops of the current call go on. */
    EVENT_LOOP_EXIT,
    /* setjmp returns in call `address` of function `id`, inside `size` loops. */
    EVENT_RESUME,
    /* The `size` bytes at `address` now belong to object `id`. */
    EVENT_ALLOCATE,
    /* The block at `address` passes to object `id`: an allocation wrapper has returned it. With
     * EVENT_NO_ID, the function has turned out to be no wrapper. */
    EVENT_ADOPT,
    /* The block at `address` is released. */
    EVENT_FREE,
    /* Inlined code of a watched function begins if `size` is 1, and ends if it is 0. */
    EVENT_WATCH,
    /* engine_feed stops at this one, whose meaning is the producer's own. */
    EVENT_PAUSE,
    /* Only the outermost `size` calls and loops go on. */
    EVENT_UNWIND,
    /* From a program that samples itself: reference `id` has made about `size` more accesses. */
    EVENT_TALLY,
    /* Likewise: a stretch begins, at place `id` in a burst. `address` is 1 in the opening. */
    EVENT_STRETCH,
} EventKind;

enum {
    EVENT_ID_BITS = 21,
    EVENT_KIND_BITS = 5,
    EVENT_SIZE_SHIFT = EVENT_ID_BITS + EVENT_KIND_BITS,
    /* Ids are below this value, which itself means "none". */
    EVENT_NO_ID = (1 << EVENT_ID_BITS) - 1,
};

/* 2^64 divided by the golden ratio: a factor that spreads numbers evenly. */
#define GOLDEN_RATIO UINT64_C(0x9E3779B97F4A7C15)

typedef struct {
    uint64_t address;
    uint64_t tag;
} Event;

static inline Event event_make(EventKind kind, uint32_t id, uint64_t address, uint64_t size)
{
    return (Event){address, size << EVENT_SIZE_SHIFT | (uint64_t)kind << EVENT_ID_BITS | id};
}

static inline uint32_t event_id(Event event)
{
    return (uint32_t)event.tag & EVENT_NO_ID;
}

static inline uint32_t event_kind(Event event)
{
    return (uint32_t)(event.tag >> EVENT_ID_BITS) & ((1U << EVENT_KIND_BITS) - 1);
}

static inline uint64_t event_size(Event event)
{
    return event.tag >> EVENT_SIZE_SHIFT;
}
