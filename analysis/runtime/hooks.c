/* Turns the calls that gcc inserts under -fsanitize=thread into events, and also the library calls
 * that the wrapper diverts (wrapper/assembly.h).
 *
 * reuseview is asked once what a site stands for. */
#include "runtime/hooks.h"

/* The stack pointer of the hook's caller, which tells its call from the others. */
#define FRAME ((uintptr_t)__builtin_dwarf_cfa())
#define ALWAYS_INLINE inline __attribute__((always_inline))

/* gcc announces a struct copy as ranges, and may then carry it out with memcpy. */
typedef struct {
    const void *address;
    size_t size;
    uint64_t head; /* after its event */
} Announcement;

static const Image no_image;
static _Thread_local const Image *recent_image = &no_image;
static _Thread_local Announcement announced;

/* A call is longer than a byte, so the place before a site's own is free for its writing half. */
static ALWAYS_INLINE _Atomic uint32_t *slot_of(const Image *image, uintptr_t site, SiteKind kind)
{
    _Atomic uint32_t *sites = image->sites;
    return &sites[site - image->start - (kind == SITE_WRITE || kind == SITE_COPY_WRITE)];
}

static __attribute__((noinline)) uint32_t look_up_slowly(uintptr_t site, SiteKind kind)
{
    const Image *image = reuseview_find_image(site);
    if (!image)
        return EVENT_NO_ID;
    recent_image = image;
    _Atomic uint32_t *slot = slot_of(image, site, kind);
    Query query = {.address = site - image->bias, .size = kind, .image = image->number};
    if (atomic_load(slot) == 0 && reuseview_ask(QUESTION_SITE, &query, NULL))
        atomic_store(slot, query.answer | SITE_IS_KNOWN);
    return atomic_load(slot) ? atomic_load(slot) : EVENT_NO_ID;
}

static ALWAYS_INLINE uint32_t look_up(uintptr_t site, SiteKind kind)
{
    const Image *image = recent_image;
    const uint32_t answer =
        site - image->start < image->size
            ? atomic_load_explicit(slot_of(image, site, kind), memory_order_relaxed)
            : 0;
    return answer ? answer : look_up_slowly(site, kind);
}

static __attribute__((noinline)) void append_watched(Event event)
{
    append_event(event_make(EVENT_WATCH, 0, 0, 1));
    append_event(event);
    append_event(event_make(EVENT_WATCH, 0, 0, 0));
}

static ALWAYS_INLINE void record(EventKind kind, uint32_t answer, uintptr_t address, size_t size)
{
    const Event event = event_make(kind, answer & EVENT_NO_ID, address, size);
    if (answer & SITE_IS_WATCHED)
        append_watched(event);
    else
        append_event(event);
}

static ALWAYS_INLINE void touch(EventKind event, uintptr_t site, SiteKind kind,
                                const volatile void *address, size_t size)
{
    if (!reuseview_shared)
        return;
    if (size > CHANNEL_PLAIN_RANGE)
        reuseview_vouch(size);
    record(event, look_up(site, kind), (uintptr_t)address, size);
}

void reuseview_touch(uintptr_t site, SiteKind kind, const volatile void *address, size_t size)
{
    touch(EVENT_ACCESS, site, kind, address, size);
}

#define ACCESS_HOOK(name, kind, size)                                                              \
    HOOK(void, reuseview_##name##size, "__tsan_" #name #size, const void *address)                 \
    {                                                                                              \
        touch(EVENT_ACCESS, SITE, kind, address, size);                                            \
    }
#define ACCESS_HOOKS(size)                                                                         \
    ACCESS_HOOK(read, SITE_READ, size)                                                             \
    ACCESS_HOOK(write, SITE_WRITE, size)                                                           \
    ACCESS_HOOK(volatile_read, SITE_READ, size)                                                    \
    ACCESS_HOOK(volatile_write, SITE_WRITE, size)

ACCESS_HOOKS(1)
ACCESS_HOOKS(2)
ACCESS_HOOKS(4)
ACCESS_HOOKS(8)
ACCESS_HOOKS(16)

static void touch_range(uintptr_t site, SiteKind kind, const void *address, size_t size)
{
    reuseview_touch(site, kind, address, size);
    announced = (Announcement){address, size, atomic_load(&reuseview_channel->head)};
}

HOOK(void, reuseview_read_range, "__tsan_read_range", const void *address, size_t size)
{
    touch_range(SITE, SITE_READ, address, size);
}

HOOK(void, reuseview_write_range, "__tsan_write_range", const void *address, size_t size)
{
    touch_range(SITE, SITE_WRITE, address, size);
}

HOOK(void, reuseview_set_vptr, "__tsan_vptr_update", const void *address, const void *table)
{
    (void)table;
    reuseview_touch(SITE, SITE_WRITE, address, sizeof table);
}

/* The image's own constructor has done all that is needed. */
HOOK(void, reuseview_init, "__tsan_init", void)
{
}

HOOK(void, reuseview_enter, "__tsan_func_entry", const void *caller)
{
    if (!reuseview_shared)
        return;
    uint32_t answer = look_up(SITE, SITE_FUNCTION);
    if (reuseview_has_function)
        answer |= look_up((uintptr_t)caller, SITE_CALLER) & SITE_IS_WATCHED;
    record(EVENT_CALL, answer, FRAME, 0);
    if (answer & SITE_IS_REGION)
        reuseview_enter_region();
}

HOOK(void, reuseview_leave, "__tsan_func_exit", void)
{
    if (reuseview_shared)
        record(EVENT_RETURN, look_up(SITE, SITE_FUNCTION), 0, 0);
}

/* These surround a library call that calls back, such as qsort. If it is made from an inlined copy
 * of the watched function, they make it a watched call. The second passes the result on. */
HOOK(void, reuseview_call_out, "reuseview_call_out", uintptr_t site)
{
    const uint32_t answer = reuseview_has_function ? look_up(site, SITE_CALLER) : 0;
    if (answer & SITE_IS_WATCHED)
        record(EVENT_CALL, answer, 0, 0);
}

HOOK(uint64_t, reuseview_come_back, "reuseview_come_back", uint64_t result)
{
    const uint32_t answer = reuseview_has_function ? look_up(SITE, SITE_CALLER) : 0;
    if (answer & SITE_IS_WATCHED)
        record(EVENT_RETURN, answer, 0, 0);
    return result;
}

/* Follows each return of setjmp, and passes its result on. */
HOOK(int, reuseview_resume, "reuseview_resume", int result)
{
    if (reuseview_shared)
        record(EVENT_RESUME, look_up(SITE, SITE_FUNCTION), FRAME, 0);
    return result;
}

/* A diverted call brings its three arguments, and then the function that it was for. */
typedef void *(*Original)(void *first, void *second, size_t third);
#define DIVERSION(name)                                                                            \
    HOOK(void *, name, #name, void *first, void *second, size_t third, Original original)

static bool is_announced(const void *address, size_t size)
{
    return announced.address == address && announced.size == size &&
           announced.head == atomic_load(&reuseview_channel->head);
}

DIVERSION(reuseview_copy)
{
    const bool is_recorded = is_announced(first, third) || is_announced(second, third);
    void *result = original(first, second, third);
    if (!is_recorded) {
        touch(EVENT_COPY_FROM, SITE, SITE_COPY_READ, second, third);
        touch(EVENT_COPY_TO, SITE, SITE_COPY_WRITE, first, third);
    }
    return result;
}

DIVERSION(reuseview_fill)
{
    const bool is_recorded = is_announced(first, third);
    void *result = original(first, second, third);
    if (!is_recorded)
        touch(EVENT_ACCESS, SITE, SITE_COPY_WRITE, first, third);
    return result;
}

static void *note_block(uintptr_t site, void *block, size_t size)
{
    if (reuseview_shared)
        record(EVENT_ALLOCATE, look_up(site, SITE_ALLOCATION), (uintptr_t)block, size);
    return block;
}

static void note_release(const void *block)
{
    if (reuseview_shared)
        append_event(event_make(EVENT_FREE, 0, (uintptr_t)block, 0));
}

DIVERSION(reuseview_malloc)
{
    return note_block(SITE, original(first, second, third), (size_t)first);
}

DIVERSION(reuseview_calloc)
{
    return note_block(SITE, original(first, second, third), (size_t)first * (size_t)second);
}

DIVERSION(reuseview_memalign)
{
    return note_block(SITE, original(first, second, third), (size_t)second);
}

DIVERSION(reuseview_posix_memalign)
{
    void *result = original(first, second, third);
    if ((int)(uintptr_t)result == 0)
        note_block(SITE, *(void **)first, third);
    return result;
}

DIVERSION(reuseview_realloc)
{
    note_release(first);
    return note_block(SITE, original(first, second, third), (size_t)second);
}

DIVERSION(reuseview_free)
{
    note_release(first);
    return original(first, second, third);
}
