/* Composes a report's steps and access stream. */
#include "report/composer.h"
#include "report/packing.h"

#include <string.h>

/* What the windows of a long run may add to the JSON. An irregular run keeps fewer of them. */
enum { WINDOW_BUDGET_BYTES = 500000 };

static void compose_steps(Composer *composer)
{
    Report *report = composer->report;
    report->step_count = composer->locality->step_count;
    report->steps = report_allocate(report, report->step_count, sizeof(Step));
    for (uint32_t i = 0; i < report->step_count; i++) {
        Step step = composer->locality->steps[i];
        step.reference = composer->references[step.reference];
        step.object = composer->objects[composer_object_slot(composer, step.object)];
        report->steps[i] = step;
    }
}

static void compose_buckets(Composer *composer)
{
    const Timeline *timeline = &composer->locality->timeline;
    Stream *stream = &composer->report->stream;
    stream->bucket_length = timeline->bucket_length;
    stream->bucket_count = timeline->bucket_count;
    stream->buckets = report_allocate(composer->report, stream->bucket_count, sizeof(StreamBucket));
    for (uint32_t i = 0; i < stream->bucket_count; i++) {
        stream->buckets[i].counts = timeline->buckets[i].counts;
        for (uint32_t place = 0; place < TIMELINE_LEADERS; place++) {
            const uint32_t id = timeline->buckets[i].leaders[place].reference;
            stream->buckets[i].leaders[place] =
                id == EVENT_NO_ID ? REPORT_NONE : composer->references[id];
        }
    }
}

static void drop_every_other_window(Stream *stream)
{
    uint32_t kept = 0;
    for (uint32_t start = 0; start < stream->symbol_count; start += 2 * stream->window_length) {
        const uint32_t length = MIN(stream->window_length, stream->symbol_count - start);
        memmove(&stream->symbols[kept], &stream->symbols[start], length * sizeof *stream->symbols);
        kept += length;
    }
    stream->symbol_count = kept;
    stream->window_spacing *= 2;
}

static bool exceeds_budget(const Stream *stream)
{
    g_autofree char *packed = pack_symbols(stream);
    return strlen(packed) > WINDOW_BUDGET_BYTES;
}

void compose_stream(Composer *composer)
{
    compose_steps(composer);
    const Timeline *timeline = &composer->locality->timeline;
    Stream *stream = &composer->report->stream;
    stream->window_length = TIMELINE_WINDOW_LENGTH;
    stream->window_spacing = timeline->window_spacing;
    stream->symbol_count = timeline->symbol_count;
    stream->symbols = report_allocate(composer->report, stream->symbol_count, sizeof(uint32_t));
    for (uint32_t i = 0; i < stream->symbol_count; i++) {
        const uint32_t symbol = timeline->symbols[i];
        stream->symbols[i] =
            timeline_symbol(composer->references[symbol_reference(symbol)], symbol_outcome(symbol));
    }
    if (stream->window_spacing == stream->window_length)
        return;
    compose_buckets(composer);
    while (exceeds_budget(stream))
        drop_every_other_window(stream);
}
