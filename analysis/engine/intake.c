/* Turns events into accesses and asides. */
#include "engine/intake.h"

#include "engine/tuning.h"

#ifdef __x86_64__
#include <immintrin.h>
#endif

/* Events come from another core's cache, so they are asked for this far ahead. */
enum { PREFETCH_EVENTS = 128 };

static Range range_of(Event event)
{
    return (Range){event.address, event.address, event_size(event), event_id(event)};
}

static void emit_ranges(Intake *intake, Outlet *outlet)
{
    const uint64_t line_size = outlet->config->geometry.line_size;
    for (; outlet->room > 0 && intake_is_midway(intake); intake->turn ^= 1) {
        Range *range = &intake->ranges[intake->turn];
        if (range->size == 0)
            continue;
        const uint64_t rest = line_size - (range->address & (line_size - 1));
        const uint64_t size = range->size < rest ? range->size : rest;
        const uint64_t behind = range->address - range->start;
        *outlet->next++ = event_make(
            EVENT_ACCESS, range->reference, range->address,
            size | (behind < ACCESS_FAR_BEHIND ? behind : ACCESS_FAR_BEHIND) << ACCESS_SIZE_BITS);
        outlet->room--;
        outlet->chunk->access_count++;
        range->address += size;
        range->size -= size;
    }
}

bool intake_is_open(const Intake *intake, const EngineConfig *config)
{
    return !config->watched || intake->runs_watched_inline || scopes_are_watched(&intake->scopes);
}

static bool take_range(Intake *intake, const EngineConfig *config, Event event)
{
    if (event_id(event) >= config->reference_count || event_size(event) > intake->longest_range)
        return false;
    if (event_kind(event) == EVENT_COPY_FROM) {
        intake->copy_source = event;
    } else if (intake_is_open(intake, config)) {
        const bool is_copy = event_kind(event) == EVENT_COPY_TO;
        intake->ranges[0] = range_of(is_copy ? intake->copy_source : (Event){0});
        intake->ranges[1] = range_of(event);
        intake->turn = 0;
        intake->copy_source = is_copy ? (Event){0} : intake->copy_source;
    }
    return true;
}

static void follow_scopes(Intake *intake, const Outlet *outlet, Event event)
{
    intake->runs_watched_inline &= event_kind(event) != EVENT_RESUME;
    scopes_follow(&intake->scopes, outlet->memory, event,
                  outlet->config->watched[event_id(event)] || intake->runs_watched_inline);
}

static bool takes_unwinding(const EngineConfig *config)
{
    return config->duty != DUTY_WHOLE || config->is_sampled;
}

/* Returns false if the event is invalid. */
static bool take_event(Intake *intake, Outlet *outlet, Event event)
{
    const EngineConfig *config = outlet->config;
    const uint32_t id = event_id(event);
    switch (event_kind(event)) {
    case EVENT_ACCESS:
    case EVENT_COPY_FROM:
    case EVENT_COPY_TO:
        return take_range(intake, config, event);
    case EVENT_CALL:
    case EVENT_RETURN:
    case EVENT_LOOP:
    case EVENT_LOOP_EXIT:
    case EVENT_RESUME:
        if (id >= config->scope_count)
            return false;
        if (config->watched)
            follow_scopes(intake, outlet, event);
        break;
    case EVENT_ADOPT:
    case EVENT_ALLOCATE:
        if (id >= config->object_count)
            return id == EVENT_NO_ID && event_kind(event) == EVENT_ADOPT;
        break;
    case EVENT_UNWIND:
        if (!takes_unwinding(config))
            return false;
        break;
    case EVENT_TALLY:
    case EVENT_STRETCH:
        if (!config->is_sampled || event_size(event) > UINT16_MAX ||
            (event_kind(event) == EVENT_TALLY && id >= config->reference_count))
            return false;
        break;
    case EVENT_FREE:
    case EVENT_RECORD:
        break;
    case EVENT_WATCH:
        intake->runs_watched_inline = event_size(event) == 1;
        return event_size(event) <= 1;
    default:
        return false;
    }
    Chunk *chunk = outlet->chunk;
    chunk->asides[chunk->aside_count++] = (Aside){event, chunk->access_count};
    return true;
}

/* Reads each word once: the events may lie in memory that the program can still write. */
static ALWAYS_INLINE Event read_event(const Event *event)
{
    const volatile Event *shared = event;
    return (Event){shared->address, shared->tag};
}

/* Negative unless it is a valid access that lies in one line. With any other kind, the id seems to
 * be more than any there is. */
static ALWAYS_INLINE int64_t plainness(Event event, uint64_t line_size, uint64_t reference_count)
{
    const uint64_t id = event.tag & ((1U << EVENT_SIZE_SHIFT) - 1);
    const uint64_t size = event_size(event);
    return (int64_t)((reference_count - 1 - id) | (size - 1) |
                     (line_size - size - (event.address & (line_size - 1))));
}

#ifdef __x86_64__
/* Copies groups of four for as long as all are plain, and returns how many accesses that was. */
static FOR_AVX2 uint32_t copy_plain_groups(Access *next, const Event *events, uint32_t count,
                                           uint64_t line_size, uint64_t reference_count)
{
    typedef uint64_t Words __attribute__((vector_size(32)));
    uint32_t taken = 0;
    for (; taken + 4 <= count; taken += 4) {
        __builtin_prefetch(&events[taken] + PREFETCH_EVENTS);
        __m256i first = _mm256_loadu_si256((const __m256i *)&events[taken]);
        __m256i second = _mm256_loadu_si256((const __m256i *)&events[taken + 2]);
        /* What is checked must be what is stored, so the compiler may not read the events again. */
        __asm__("" : "+x"(first), "+x"(second));
        _mm256_storeu_si256((__m256i *)&next[taken], first);
        _mm256_storeu_si256((__m256i *)&next[taken + 2], second);
        const Words addresses = (Words)_mm256_unpacklo_epi64(first, second);
        const Words tags = (Words)_mm256_unpackhi_epi64(first, second);
        const Words sizes = tags >> EVENT_SIZE_SHIFT;
        const Words signs = (reference_count - 1 - (tags & ((1U << EVENT_SIZE_SHIFT) - 1))) |
                            (sizes - 1) | (line_size - sizes - (addresses & (line_size - 1)));
        const uint32_t others = (uint32_t)_mm256_movemask_pd((__m256d)signs);
        /* The lanes hold events 0, 2, 1 and 3. */
        if (others != 0)
            return taken +
                   (uint32_t)__builtin_ctz((others & 9) | (others & 2) << 1 | (others & 4) >> 1);
    }
    return taken;
}
#endif

/* Copies plain accesses, and calls and loops, for as long as there are no others. Returns how many
 * events that was. */
static uint32_t take_plain(const Intake *intake, Outlet *outlet, const Event *events,
                           uint32_t count)
{
    enum { LONG_RUN = 6 };
    const uint64_t line_size = outlet->config->geometry.line_size;
    const uint32_t reference_count = outlet->config->reference_count;
    const uint32_t scope_count = outlet->config->watched ? 0 : outlet->config->scope_count;
    const uint32_t scope_kinds = ((2U << EVENT_RESUME) - (1U << EVENT_CALL)) |
                                 (uint32_t)takes_unwinding(outlet->config) << EVENT_UNWIND;
    Chunk *chunk = outlet->chunk;
    if (intake->longest_range < line_size)
        return 0;
    Access *next = outlet->next;
    Aside *aside = &chunk->asides[chunk->aside_count];
    const Access *const first = next;
    const Aside *const asides_end = &chunk->asides[CHUNK_MAX_ASIDES - 1];
    const Event *at = events;
    for (uint32_t run = 0; at < events + count; at++) {
        __builtin_prefetch(at + PREFETCH_EVENTS);
        const Event event = read_event(at);
        if (plainness(event, line_size, reference_count) >= 0) {
            *next++ = event;
#ifdef __x86_64__
            if (++run == LONG_RUN && outlet->has_avx2) {
                const uint32_t copied = copy_plain_groups(
                    next, at + 1, (uint32_t)(events + count - at - 1), line_size, reference_count);
                next += copied;
                at += copied;
            }
#endif
        } else if ((scope_kinds >> event_kind(event) & 1) && event_id(event) < scope_count &&
                   aside < asides_end) {
            *aside++ = (Aside){event, chunk->access_count + (uint32_t)(next - first)};
            run = 0;
        } else {
            break;
        }
    }
    outlet->next = next;
    outlet->room -= (uint32_t)(next - first);
    chunk->access_count += (uint32_t)(next - first);
    chunk->aside_count = (uint32_t)(aside - chunk->asides);
    return (uint32_t)(at - events);
}

static size_t skip_accesses(const Event *events, size_t count, uint32_t reference_count)
{
    size_t skipped = 0;
    while (skipped < count &&
           (events[skipped].tag & ((1U << EVENT_SIZE_SHIFT) - 1)) < reference_count)
        skipped++;
    return skipped;
}

size_t intake_take(Intake *intake, Outlet *outlet, const Event *events, size_t count)
{
    size_t taken = 0;
    emit_ranges(intake, outlet);
    while (taken < count && outlet->room > 0 && outlet->chunk->aside_count < CHUNK_MAX_ASIDES) {
        const size_t left = count - taken;
        taken += intake_is_open(intake, outlet->config)
                     ? take_plain(intake, outlet, events + taken,
                                  left < outlet->room ? (uint32_t)left : outlet->room)
                     : skip_accesses(events + taken, left, outlet->config->reference_count);
        if (taken == count || outlet->room == 0)
            break;
        const Event event = read_event(&events[taken]);
        outlet->is_paused = event_kind(event) == EVENT_PAUSE;
        if (outlet->is_paused)
            break;
        taken++;
        if (take_event(intake, outlet, event))
            emit_ranges(intake, outlet);
        else if (event_id(event) == EVENT_NO_ID && event_kind(event) <= EVENT_FREE)
            outlet->unnamed_events++;
        else
            outlet->invalid_events++;
    }
    return taken;
}

bool intake_accepts_whole(const Intake *intake, const EngineConfig *config, EventLoop loop)
{
    enum { SAFE_BITS = 62 };
    const uint64_t line_size = config->geometry.line_size;
    for (const Walk *walk = loop.walks; walk < loop.walks + loop.walk_count; walk++) {
        /* Every address lies as the first does in a stretch of this many bytes. */
        const uint64_t bits = (uint64_t)walk->stride | line_size;
        uint64_t length = 0;
        if (plainness(walk->first, bits & -bits, config->reference_count) < 0 ||
            intake->longest_range < line_size ||
            __builtin_mul_overflow(walk->stride < 0 ? -(uint64_t)walk->stride
                                                    : (uint64_t)walk->stride,
                                   loop.accesses, &length) ||
            (length | walk->first.address) >> SAFE_BITS != 0 ||
            walk_access(*walk, (loop.accesses - 1) / loop.walk_count).address >> SAFE_BITS != 0)
            return false;
    }
    return true;
}
