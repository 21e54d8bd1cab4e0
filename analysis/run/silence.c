/* Reads a loop's strides off its last two iterations in the ring. */
#include "run/silence.h"

static bool read_walks(Silence *silence, const Channel *channel)
{
    const uint32_t count = silence->walk_count;
    for (uint32_t i = 0; i < count; i++) {
        const Event last = channel->ring[(silence->head - count + i) % CHANNEL_RING_EVENTS];
        const Event before =
            channel->ring[(silence->head - UINT64_C(2) * count + i) % CHANNEL_RING_EVENTS];
        if (event_kind(last) != EVENT_ACCESS || last.tag != before.tag)
            return false;
        const Walk walk = {last, (int64_t)(last.address - before.address)};
        silence->walks[i] = (Walk){walk_access(walk, 1), walk.stride};
    }
    return true;
}

bool silence_feed(Silences *silences, Engine *engine, EngineThread *thread, const Channel *channel,
                  uint64_t head, uint64_t word, bool is_over)
{
    const uint32_t count = event_id((Event){0, word});
    const uint64_t accesses = event_size((Event){0, word});
    if (accesses == 0)
        return true;
    if (count == 0 || count > EVENT_MAX_WALKS || accesses > CHANNEL_MAX_SILENCE)
        return false;
    Silence fresh;
    Silence *silence = silences->items;
    while (silence < silences->items + SILENCE_DEPTH &&
           (silence->fed == 0 || silence->head != head || silence->walk_count != count))
        silence++;
    if (silence == silences->items + SILENCE_DEPTH) {
        silence = is_over ? &fresh : &silences->items[silences->next++ % SILENCE_DEPTH];
        silence->head = head;
        silence->fed = 0;
        silence->walk_count = count;
        if (!read_walks(silence, channel))
            return false;
    }
    if (accesses > silence->fed) {
        Walk rest[EVENT_MAX_WALKS];
        walks_skip(rest, silence->walks, count, silence->fed);
        engine_feed_loop(engine, thread, (EventLoop){rest, count, accesses - silence->fed});
        silence->fed = accesses;
    }
    silence->fed = is_over ? 0 : silence->fed;
    return true;
}
