/* Pours bands into the buckets of a timeline. */
#include "engine/bands.h"

#include "engine/estimated.h"

#include <string.h>

enum { BUCKETS = 1 << 14 };

Band band_new(void)
{
    Band band = {0};
    for (uint32_t place = 0; place < TIMELINE_LEADERS; place++)
        band.leaders[place].reference = EVENT_NO_ID;
    return band;
}

static void fill_bucket(Bucket *bucket, const Band *band, uint64_t length, double *dealt)
{
    double all = 0;
    for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++)
        all += band->of[outcome];
    bucket->counts.of[OUTCOME_HIT] = length;
    for (Outcome outcome = OUTCOME_COLD; all > 0 && outcome <= OUTCOME_CONFLICT; outcome++) {
        const uint64_t misses = deal_out(&dealt[outcome], band->of[outcome] / all * (double)length);
        const uint64_t room = bucket->counts.of[OUTCOME_HIT];
        bucket->counts.of[outcome] = misses < room ? misses : room;
        bucket->counts.of[OUTCOME_HIT] -= bucket->counts.of[outcome];
    }
    memcpy(bucket->leaders, band->leaders, sizeof band->leaders);
}

void bands_fill_in(Locality *estimate, Memory *memory, const Locality *opening, const Band *bands,
                   uint32_t band_count, uint64_t accesses)
{
    const uint32_t window =
        accesses < TIMELINE_WINDOW_LENGTH ? (uint32_t)accesses : TIMELINE_WINDOW_LENGTH;
    Timeline *timeline = &estimate->timeline;
    estimate->step_count = opening->step_count;
    memcpy(estimate->steps, opening->steps, sizeof estimate->steps);
    timeline_init(timeline, memory, 0);
    timeline->symbol_count =
        opening->timeline.symbol_count >= window && band_count > 0 ? window : 0;
    memcpy(timeline->symbols, opening->timeline.symbols,
           timeline->symbol_count * sizeof *timeline->symbols);
    if (accesses <= TIMELINE_WINDOW_LENGTH || band_count == 0)
        return;
    timeline->window_spacing = accesses;
    timeline->bucket_length = (accesses + BUCKETS - 1) / BUCKETS;
    timeline->bucket_count =
        (uint32_t)((accesses + timeline->bucket_length - 1) / timeline->bucket_length);
    double dealt[OUTCOME_COUNT] = {0};
    for (uint32_t i = 0; i < timeline->bucket_count; i++) {
        const uint64_t left = accesses - i * timeline->bucket_length;
        fill_bucket(&timeline->buckets[i],
                    &bands[(uint64_t)i * band_count / timeline->bucket_count],
                    left < timeline->bucket_length ? left : timeline->bucket_length, dealt);
    }
}
