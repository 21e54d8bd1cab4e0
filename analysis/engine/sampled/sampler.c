/* Keeps each thread's clock, and sends its accesses where they belong at that time. */
#include "engine/sampled/sampler.h"

#include "engine/bands.h"
#include "engine/sampled/blend.h"
#include "engine/sampled/sieve.h"
#include "engine/tuning.h"

#include <stdlib.h>
#include <string.h>

enum { MAX_BANDS = 1 << 10 };

typedef enum { TAP_SUBSET, TAP_BURSTS, TAP_OPENING, TAP_COUNT } TapId;

struct SampledThread {
    Tap taps[TAP_COUNT];
    Scopes scopes;
    Event record;    /* an EVENT_RECORD for the next access, or zeroed */
    bool has_blocks; /* the taps hold changes to them */
    bool is_paced;   /* the program keeps the schedule, and leaves out what no tap takes */
    bool has_accesses;
    Clock clock;
    uint32_t place; /* of this stretch in a burst */
    uint64_t seen;  /* accesses in it */
};

struct Sampler {
    Memory *memory;
    EngineConfig config;
    Engine *engines[TAP_COUNT];
    Schedule schedule;
    uint64_t seen;    /* accesses, in the stretches that have ended */
    uint64_t tallied; /* accesses that programs have counted themselves */
    uint32_t thread_count, periods;
    bool is_opening;

    uint32_t capacity; /* of the tables by reference */
    uint64_t *accesses, *tallies;
    Counts *in_bursts;   /* up to the last one that has ended */
    uint64_t *in_subset; /* its misses when the last burst began to count */
    Spread *spreads;
    const SampledThread *counting; /* in a burst, or NULL */
    bool have_overlapped;          /* another thread has been fed during such a time */

    Band bands[MAX_BANDS]; /* of every `band_spacing`th burst */
    uint32_t band_count;
    uint64_t bursts, band_spacing;
};

static EngineConfig configure(const Sampler *sampler, TapId id)
{
    EngineConfig config = sampler->config;
    config.is_sampled = config.exact_histogram = false;
    config.watched = NULL;
    /* The program has a core of its own. */
    config.jobs = id != TAP_OPENING && config.jobs > 2 ? 2 : 1;
    config.duty = id == TAP_SUBSET ? DUTY_SUBSET : id == TAP_BURSTS ? DUTY_BURSTS : DUTY_OPENING;
    if (id == TAP_SUBSET) {
        const uint32_t lines =
            (uint32_t)((geometry_lines(config.geometry) + sampler->schedule.rate / 2) /
                       sampler->schedule.rate);
        config.geometry = (Geometry){(uint64_t)lines * config.geometry.line_size, lines,
                                     config.geometry.line_size};
        config.max_distance =
            (config.max_distance + sampler->schedule.rate - 1) / sampler->schedule.rate;
    }
    return config;
}

static void *grow(Sampler *sampler, void *items, uint32_t capacity, size_t size)
{
    char *grown = memory_resize(sampler->memory, items, capacity, size);
    memset(grown + sampler->capacity * size, 0, (capacity - sampler->capacity) * size);
    return grown;
}

void sampler_extend(Sampler *sampler, const EngineConfig *config)
{
    sampler->config = *config;
    for (TapId id = 0; id < TAP_COUNT; id++) {
        const EngineConfig own = configure(sampler, id);
        if (sampler->engines[id])
            engine_extend(sampler->engines[id], &own);
        else if (!(sampler->engines[id] = engine_new(&own)))
            memory_give_up(sampler->memory);
    }
    if (config->reference_count <= sampler->capacity)
        return;
    const uint32_t capacity = config->reference_count + sampler->capacity;
    sampler->accesses = grow(sampler, sampler->accesses, capacity, sizeof *sampler->accesses);
    sampler->tallies = grow(sampler, sampler->tallies, capacity, sizeof *sampler->tallies);
    sampler->in_bursts = grow(sampler, sampler->in_bursts, capacity, sizeof(Counts));
    sampler->in_subset = grow(sampler, sampler->in_subset, capacity, sizeof *sampler->in_subset);
    sampler->spreads = grow(sampler, sampler->spreads, capacity, sizeof(Spread));
    sampler->capacity = capacity;
}

void sampler_new(Sampler **made, const EngineConfig *config, Memory *memory)
{
    Sampler *sampler = *made = memory_zeroed(memory, 1, sizeof *sampler);
    sampler->memory = memory;
    sampler->schedule = schedule_for(geometry_lines(config->geometry), config->geometry.line_size);
    sampler->is_opening = true;
    sampler->band_spacing = 1;
    sampler_extend(sampler, config);
}

void sampler_free(Sampler *sampler)
{
    if (!sampler)
        return;
    for (TapId id = 0; id < TAP_COUNT; id++)
        engine_free(sampler->engines[id]);
    free(sampler->accesses);
    free(sampler->tallies);
    free(sampler->in_bursts);
    free(sampler->in_subset);
    free(sampler->spreads);
    free(sampler);
}

static void keep_band(Sampler *sampler, const Band *band)
{
    if (sampler->bursts++ % sampler->band_spacing != 0)
        return;
    if (sampler->band_count == MAX_BANDS) {
        sampler->band_count /= 2;
        sampler->band_spacing *= 2;
        for (size_t i = 0; i < sampler->band_count; i++)
            sampler->bands[i] = sampler->bands[2 * i];
    }
    sampler->bands[sampler->band_count++] = *band;
}

static void open_burst(Sampler *sampler, const SampledThread *thread)
{
    const Counts *subset = engine_count(sampler->engines[TAP_SUBSET]);
    for (uint32_t id = 0; subset && id < sampler->config.reference_count; id++)
        sampler->in_subset[id] = counts_misses(&subset[id]);
    sampler->counting = thread;
}

static void close_burst(Sampler *sampler)
{
    const Counts *subset = engine_count(sampler->engines[TAP_SUBSET]);
    const Counts *now = engine_count(sampler->engines[TAP_BURSTS]);
    Band band = band_new();
    sampler->counting = NULL;
    for (uint32_t id = 0; now && subset && id < sampler->config.reference_count; id++) {
        Counts added;
        for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++)
            added.of[outcome] = now[id].of[outcome] - sampler->in_bursts[id].of[outcome];
        const double accesses = (double)counts_accesses(&added);
        const double fetches = (double)(added.of[OUTCOME_COLD] + added.of[OUTCOME_CAPACITY]);
        if (accesses == 0)
            continue;
        spread_add(&sampler->spreads[id],
                   (Yield){accesses, fetches,
                           (double)(counts_misses(&subset[id]) - sampler->in_subset[id])});
        sampler->in_bursts[id] = now[id];
        for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++)
            band.of[outcome] += (double)added.of[outcome];
        leaders_nominate(band.leaders, (Leader){counts_misses(&added), id});
    }
    if (band.leaders[0].reference != EVENT_NO_ID)
        keep_band(sampler, &band);
}

static void flush_taps(SampledThread *thread)
{
    for (TapId id = 0; id < TAP_COUNT; id++)
        tap_flush(&thread->taps[id]);
}

static void begin_stretch(Sampler *sampler, SampledThread *thread, uint32_t place)
{
    Tap *bursts = &thread->taps[TAP_BURSTS];
    thread->place = place < SCHEDULE_NO_BURST && (place == 0 || place == thread->place + 1)
                        ? place
                        : SCHEDULE_NO_BURST;
    if (thread->place == 1)
        open_burst(sampler, thread);
    engine_begin_stretch(sampler->engines[TAP_SUBSET], thread->taps[TAP_SUBSET].thread, false);
    if (thread->place <= 1)
        engine_begin_stretch(bursts->engine, bursts->thread, thread->place == 0);
    bursts->has_gap |= thread->place == 0;
    if (engine_has_failed(sampler->engines[TAP_SUBSET]) || engine_has_failed(bursts->engine))
        memory_give_up(sampler->memory);
}

static void end_stretch(Sampler *sampler, SampledThread *thread, bool is_last)
{
    flush_taps(thread);
    sampler->seen += thread->seen;
    thread->has_accesses |= thread->seen > 0;
    thread->seen = 0;
    sampler->is_opening &= sampler->seen < SCHEDULE_OPENING_ACCESSES;
    if (thread->place == SCHEDULE_COUNTED_STRETCHES ||
        (is_last && thread->place < SCHEDULE_NO_BURST))
        close_burst(sampler);
}

static uint32_t next_place(Sampler *sampler, SampledThread *thread)
{
    sampler->periods += clock_is_at_period(&thread->clock);
    return clock_advance(&thread->clock, sampler->periods);
}

/* How many more accesses this stretch can have. */
static uint64_t room_in_stretch(const Sampler *sampler, const SampledThread *thread)
{
    return thread->is_paced ? UINT64_MAX : sampler->schedule.stretch_length - thread->seen;
}

static void pass_time(Sampler *sampler, SampledThread *thread, uint64_t accesses)
{
    thread->seen += accesses;
    sampler->have_overlapped |= sampler->counting && sampler->counting != thread;
    if (room_in_stretch(sampler, thread) > 0)
        return;
    end_stretch(sampler, thread, false);
    begin_stretch(sampler, thread, next_place(sampler, thread));
}

static void follow_pace(Sampler *sampler, SampledThread *thread, Event event)
{
    if (event_kind(event) == EVENT_TALLY) {
        sampler->tallies[event_id(event)] += event_size(event);
        sampler->tallied += event_size(event);
        return;
    }
    end_stretch(sampler, thread, false);
    thread->is_paced = true;
    sampler->is_opening &= event.address == 1;
    begin_stretch(sampler, thread, event_id(event));
}

void sampler_start(Sampler *sampler, SampledThread **made, SampledThread *sibling,
                   SampledThread *parent)
{
    SampledThread *thread = *made = memory_zeroed(sampler->memory, 1, sizeof *thread);
    for (TapId id = 0; id < TAP_COUNT; id++) {
        Engine *engine = thread->taps[id].engine = sampler->engines[id];
        if (sibling || parent)
            tap_flush(&(sibling ? sibling : parent)->taps[id]);
        thread->taps[id].thread = parent    ? engine_fork(engine, parent->taps[id].thread)
                                  : sibling ? engine_start_thread(engine, sibling->taps[id].thread)
                                            : engine_start_process(engine);
        thread->taps[id].has_stale = parent != NULL;
    }
    if (parent)
        scopes_inherit(&thread->scopes, sampler->memory, &parent->scopes);
    thread->is_paced = parent && parent->is_paced;
    thread->place = SCHEDULE_NO_BURST;
    begin_stretch(sampler, thread,
                  thread->is_paced ? SCHEDULE_NO_BURST : next_place(sampler, thread));
}

void sampler_end(Sampler *sampler, SampledThread *thread)
{
    if (!thread)
        return;
    end_stretch(sampler, thread, true);
    sampler->thread_count += thread->has_accesses;
    for (TapId id = 0; id < TAP_COUNT; id++)
        engine_end_thread(thread->taps[id].engine, thread->taps[id].thread);
    scopes_clear(&thread->scopes);
    free(thread);
}

/* Whether a tap other than the subset's takes every access at present. */
static bool takes_all(const Sampler *sampler, const SampledThread *thread, TapId id)
{
    return id == TAP_BURSTS ? thread->place < SCHEDULE_NO_BURST : sampler->is_opening;
}

/* The threads share their blocks, so no tap may hold an allocation back. */
static ALWAYS_INLINE void take_aside(Sampler *sampler, SampledThread *thread, Event event)
{
    if (event_kind(event) == EVENT_RECORD) {
        thread->record = event;
    } else if (event_kind(event) >= EVENT_TALLY) {
        follow_pace(sampler, thread, event);
    } else if (event_kind(event) <= EVENT_RESUME || event_kind(event) == EVENT_UNWIND) {
        scopes_apply(&thread->scopes, sampler->memory, event, 0);
        const size_t kept = thread->scopes.count -
                            (event_kind(event) == EVENT_CALL || event_kind(event) == EVENT_LOOP);
        for (TapId id = 0; id < TAP_COUNT; id++)
            tap_keep_scopes(&thread->taps[id], kept);
    } else {
        for (TapId id = 0; id < TAP_COUNT; id++)
            if (id != TAP_OPENING || sampler->is_opening)
                tap_put(&thread->taps[id], event);
        thread->has_blocks = true;
    }
}

static ALWAYS_INLINE void give(SampledThread *thread, TapId id, Access access, bool is_first)
{
    Tap *tap = &thread->taps[id];
    tap_catch_up(tap, &thread->scopes);
    if (is_first && thread->record.tag != 0)
        tap_put(tap, thread->record);
    tap_put(tap, access_event(access));
}

static void give_all(SampledThread *thread, TapId id, const Access *accesses, size_t count)
{
    Tap *tap = &thread->taps[id];
    give(thread, id, accesses[0], true);
    for (size_t done = 1; done < count;) {
        const size_t room = TAP_EVENTS - tap->count;
        const size_t part = count - done < room ? count - done : room;
        Event *events = &tap->events[tap->count];
        for (size_t i = 0; i < part; i++)
            events[i] = access_event(accesses[done + i]);
        done += part;
        if ((tap->count += (uint32_t)part) == TAP_EVENTS)
            tap_flush(tap);
    }
}

/* Takes accesses that have no aside between them, and lie in one stretch. */
static ALWAYS_INLINE void take_accesses(Sampler *sampler, SampledThread *thread,
                                        const Access *accesses, size_t count)
{
    const Schedule schedule = sampler->schedule;
    uint64_t *const counts = sampler->accesses;
    for (size_t i = 0; i < count; i++) {
        counts[event_id(accesses[i])]++;
        /* A program tallies one access for a range, and sends all those of several lines. */
        if (UNLIKELY(access_behind(accesses[i]) > 0))
            sampler->tallies[event_id(accesses[i])]++;
        if (UNLIKELY(schedule_picks(schedule, accesses[i].address)))
            give(thread, TAP_SUBSET, accesses[i], i == 0);
    }
    for (TapId id = TAP_BURSTS; id < TAP_COUNT; id++)
        if (takes_all(sampler, thread, id))
            give_all(thread, id, accesses, count);
    thread->record = (Event){0};
}

void sampler_take(Sampler *sampler, SampledThread *thread, const Chunk *chunk)
{
    const Aside *aside = chunk->asides;
    const Aside *const asides_end = aside + chunk->aside_count;
    for (uint32_t position = 0;;) {
        for (; aside < asides_end && aside->position == position; aside++)
            take_aside(sampler, thread, aside->event);
        const uint32_t run =
            (aside < asides_end ? aside->position : chunk->access_count) - position;
        const uint64_t room = room_in_stretch(sampler, thread);
        const uint32_t count = run < room ? run : (uint32_t)room;
        if (count == 0)
            break;
        take_accesses(sampler, thread, &chunk->accesses[position], count);
        position += count;
        pass_time(sampler, thread, count);
    }
    if (thread->has_blocks)
        flush_taps(thread);
    thread->has_blocks = false;
}

void sampler_take_loop(Sampler *sampler, SampledThread *thread, EventLoop loop)
{
    Walk walks[EVENT_MAX_WALKS];
    const uint64_t iterations = loop.accesses / loop.walk_count;
    for (uint32_t i = 0; i < loop.walk_count; i++)
        sampler->accesses[event_id(loop.walks[i].first)] +=
            iterations + (i < loop.accesses % loop.walk_count);
    for (uint64_t done = 0; done < loop.accesses;) {
        const uint64_t left = room_in_stretch(sampler, thread);
        const uint64_t room = left < SIEVE_MAX_LOOP ? left : SIEVE_MAX_LOOP;
        const EventLoop part = {walks, loop.walk_count,
                                loop.accesses - done < room ? loop.accesses - done : room};
        walks_skip(walks, loop.walks, loop.walk_count, done);
        sieve_loop(sampler->schedule, part, &thread->taps[TAP_SUBSET], &thread->scopes);
        for (TapId id = TAP_BURSTS; id < TAP_COUNT; id++) {
            Tap *tap = &thread->taps[id];
            if (!takes_all(sampler, thread, id))
                continue;
            tap_catch_up(tap, &thread->scopes);
            tap_flush(tap);
            engine_feed_loop(tap->engine, tap->thread, part);
        }
        done += part.accesses;
        pass_time(sampler, thread, part.accesses);
    }
}

uint64_t sampler_progress(const Sampler *sampler)
{
    return sampler->tallied > sampler->seen ? sampler->tallied : sampler->seen;
}

/* A burst takes a cold access for long, so each band gets its main reference's mix of the two. */
static void tell_cold_from_long(Sampler *sampler, const Locality *locality)
{
    for (Band *band = sampler->bands; band < sampler->bands + sampler->band_count; band++) {
        const Counts *counts = &locality->references[band->leaders[0].reference];
        const double fetches = band->of[OUTCOME_COLD] + band->of[OUTCOME_CAPACITY];
        const double all = (double)(counts->of[OUTCOME_COLD] + counts->of[OUTCOME_CAPACITY]);
        band->of[OUTCOME_HIT] += all > 0 ? 0 : fetches;
        band->of[OUTCOME_COLD] = all > 0 ? fetches * (double)counts->of[OUTCOME_COLD] / all : 0;
        band->of[OUTCOME_CAPACITY] = all > 0 ? fetches - band->of[OUTCOME_COLD] : 0;
    }
}

const Locality *sampler_finish(Sampler *sampler, Locality *estimate)
{
    const Locality *results[TAP_COUNT];
    for (TapId id = 0; id < TAP_COUNT; id++)
        if (!(results[id] = engine_finish(sampler->engines[id])))
            memory_give_up(sampler->memory);
    const Locality *opening = results[TAP_OPENING];
    if (sampler->is_opening)
        return opening;
    uint64_t total = 0;
    for (uint32_t id = 0; id < sampler->config.reference_count; id++) {
        if (sampler->tallies[id] > sampler->accesses[id])
            sampler->accesses[id] = sampler->tallies[id];
        total += sampler->accesses[id];
    }
    estimate->geometry = opening->geometry;
    estimate->bins = opening->bins;
    estimate->thread_count = sampler->thread_count;
    estimate->recalled = results[TAP_SUBSET]->recalled;
    estimate->samples = engine_progress(sampler->engines[TAP_SUBSET]) +
                        engine_progress(sampler->engines[TAP_BURSTS]);
    blend(estimate, sampler->memory,
          &(Samples){opening, results[TAP_BURSTS], results[TAP_SUBSET],
                     results[TAP_SUBSET]->distant, sampler->accesses, sampler->spreads,
                     sampler->schedule.rate, !sampler->have_overlapped,
                     (uint64_t)SCHEDULE_PERIOD_STRETCHES * sampler->schedule.stretch_length});
    tell_cold_from_long(sampler, estimate);
    bands_fill_in(estimate, sampler->memory, opening, sampler->bands, sampler->band_count, total);
    return estimate;
}
