/* Keeps the sampling schedule of runtime/pace.h. It is linked into the executable itself, whose
 * code then reaches the thread's state without a register. */
#include "runtime/pace.h"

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
    uint64_t line;   /* of the last access that was picked while sifting, plus 1; or 0 */
    Event held;      /* stands for the accesses to that line after the first; its tag may be 0 */
} own;

static inline void release_held(void)
{
    if (own.held.tag != 0)
        append_event(own.held);
    own.held.tag = own.line = 0;
}

/* Of accesses to one line in a row, the subset only needs the first, the last one's reference, and
 * the bytes. So they are held back as one, for as long as their bytes adjoin. */
static inline bool hold(Event event)
{
    const uint64_t start = own.held.address;
    const uint64_t end = start + event_size(own.held);
    if (own.held.tag == 0) {
        own.held = event;
        return true;
    }
    const uint64_t new_end = event.address + event_size(event);
    if (event.address > end || new_end < start)
        return false;
    const uint64_t least = start < event.address ? start : event.address;
    own.held =
        event_make(EVENT_ACCESS, event_id(event), least, (end > new_end ? end : new_end) - least);
    return true;
}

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
    release_held();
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

static inline bool scopes_are_told(void)
{
    return reuseview_pace.told == own.known && reuseview_pace.depth == own.known;
}

static inline void append_in_scope(Event event)
{
    release_held();
    if (!scopes_are_told())
        tell_scopes();
    append_event(event);
}

static inline void pass_time(uint64_t accesses)
{
    if ((own.left -= (int64_t)accesses) <= 0)
        begin_stretch();
}

static __attribute__((noinline)) void append_picked(Event event, uint64_t line)
{
    append_in_scope(event);
    own.line = line;
    if (!own.is_sifting && event_kind(event) <= EVENT_COPY_TO)
        pass_time(1);
}

void reuseview_pick(uint64_t address, uint64_t tag)
{
    const Event event = {address, tag};
    if (!own.is_sifting || event_kind(event) != EVENT_ACCESS) {
        append_picked(event, 0);
        return;
    }
    const uint32_t bits = reuseview_schedule.line_bits;
    const uint64_t line =
        address >> bits == (address + event_size(event) - 1) >> bits ? (address >> bits) + 1 : 0;
    if (line == 0 || line != own.line || !scopes_are_told() || !hold(event))
        append_picked(event, line);
}

void reuseview_pass(uint64_t address, uint64_t tag)
{
    const Event event = {address, tag};
    if (event_kind(event) > EVENT_COPY_TO) {
        release_held();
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
    *meter = (Meter){(int32_t)next - 1, next};
    if (own.is_sifting || own.clock.stretches == 0)
        pass_time(accesses * last);
    return last - last / 2 + next / 2;
}

void reuseview_tally(uint64_t reference, uint64_t runs)
{
    append_event(event_make(EVENT_TALLY, (uint32_t)reference, 0, runs));
}
