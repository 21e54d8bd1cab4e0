/* Keeps the sampling schedule of run/pace.h. It is linked into the executable itself, whose code
 * then reaches the thread's state without a register. */
#include "run/pace.h"

#include "runtime/runtime.h"

/* A block's spans grow by one each time, and then vary, so that no two blocks stay in step. */
enum { STEADY_SPAN = 256 };

extern const Schedule reuseview_schedule;
_Thread_local Pace reuseview_pace = {.limit = UINT32_MAX};

static _Thread_local struct {
    Clock clock;
    int64_t left;   /* accesses in this stretch */
    uint32_t known; /* how many scopes reuseview takes to be active */
    uint32_t chance;
    bool is_sifting; /* then the ticks tell the time, and else the events do */
} own;

static __attribute__((noinline)) void begin_stretch(void)
{
    static _Atomic uint32_t periods;
    const Schedule schedule = reuseview_schedule;
    const bool is_opening =
        own.clock.stretches * schedule.stretch_length < SCHEDULE_OPENING_ACCESSES;
    const uint32_t place =
        clock_advance(&own.clock, clock_is_at_period(&own.clock) ? ++periods : 0);
    own.is_sifting = !is_opening && place == SCHEDULE_NO_BURST;
    /* Ticks come in lumps. What is overdue then shortens the next stretch. */
    own.left = (own.is_sifting ? own.left : 0) + schedule.stretch_length;
    reuseview_pace.limit = own.is_sifting ? schedule.limit : UINT32_MAX;
    append_event(event_make(EVENT_STRETCH, place, is_opening, 0));
}

static __attribute__((noinline)) void tell_scopes(void)
{
    Pace *pace = &reuseview_pace;
    const uint32_t depth = pace->depth;
    uint32_t level = pace->told < depth ? pace->told : depth;
    if (level < own.known)
        append_event(event_make(EVENT_UNWIND, 0, 0, level));
    for (; level < depth; level++) {
        const uint32_t scope = pace->scopes[level % PACE_SCOPES];
        const uint32_t loops = scope >> EVENT_ID_BITS;
        append_event(event_make(loops > 0 ? EVENT_LOOP : EVENT_CALL, scope & EVENT_NO_ID, 0,
                                loops - (loops > 0)));
    }
    pace->told = own.known = depth;
}

static inline void append_in_scope(Event event)
{
    if (reuseview_pace.told != own.known || reuseview_pace.depth != own.known)
        tell_scopes();
    append_event(event);
}

static inline void pass_time(uint64_t accesses)
{
    if ((own.left -= (int64_t)accesses) <= 0)
        begin_stretch();
}

void reuseview_pick(uint64_t address, uint64_t tag)
{
    append_in_scope((Event){address, tag});
    if (!own.is_sifting && event_kind((Event){address, tag}) <= EVENT_COPY_TO)
        pass_time(1);
}

void reuseview_pass(uint64_t address, uint64_t tag)
{
    const Event event = {address, tag};
    if (event_kind(event) > EVENT_COPY_TO) {
        append_event(event);
        return;
    }
    if (event_size(event) > CHANNEL_PLAIN_RANGE)
        reuseview_vouch(event_size(event));
    append_in_scope(event);
    const uint64_t lines = (event_size(event) + (1U << reuseview_schedule.line_bits) - 1) >>
                           reuseview_schedule.line_bits;
    pass_time(lines < reuseview_schedule.stretch_length ? lines
                                                        : reuseview_schedule.stretch_length);
}

uint64_t reuseview_tick(Meter *meter, uint64_t accesses)
{
    const uint32_t last = meter->span > 0 ? meter->span : 1;
    own.chance = own.chance * 1664525 + 1013904223;
    const uint32_t next =
        meter->span < STEADY_SPAN ? meter->span + 1U : STEADY_SPAN + (own.chance >> 24);
    *meter = (Meter){(int16_t)(next - 1), (uint16_t)next};
    if (own.is_sifting || own.clock.stretches == 0)
        pass_time(accesses * last);
    return last - last / 2 + next / 2;
}

void reuseview_tally(uint64_t reference, uint64_t runs)
{
    append_event(event_make(EVENT_TALLY, (uint32_t)reference, 0, runs));
}
