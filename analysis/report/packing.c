/* Packs and unpacks the bulk of a report. */
#include "report/packing.h"

#define ZLIB_CONST
#include <zlib.h>

enum {
    MAX_NUMBER_BYTES = 10,
    BUCKET_COLUMNS = OUTCOME_COUNT - 1 + TIMELINE_LEADERS,
    STEP_NUMBERS = 7
};

static void put(GByteArray *bytes, uint64_t number)
{
    do {
        const uint8_t byte = (uint8_t)(number & 0x7F) | (number > 0x7F ? 0x80 : 0);
        g_byte_array_append(bytes, &byte, 1);
        number >>= 7;
    } while (number > 0);
}

static char *finish(const GByteArray *bytes)
{
    uLongf size = compressBound(bytes->len);
    uint8_t *compressed = g_malloc(size);
    if (compress2(compressed, &size, bytes->data, bytes->len, Z_DEFAULT_COMPRESSION) != Z_OK)
        g_error("out of memory while compressing the report");
    char *text = g_base64_encode(compressed, size);
    g_free(compressed);
    return text;
}

char *pack_symbols(const Stream *stream)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (uint32_t i = 0; i < stream->symbol_count; i++)
        put(bytes, stream->symbols[i]);
    return finish(bytes);
}

/* Column by column, since like numbers compress better together. REPORT_NONE + 1 is 0. */
char *pack_buckets(const Stream *stream)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (uint32_t outcome = OUTCOME_COLD; outcome < OUTCOME_COUNT; outcome++)
        for (uint32_t i = 0; i < stream->bucket_count; i++)
            put(bytes, stream->buckets[i].counts.of[outcome]);
    for (uint32_t place = 0; place < TIMELINE_LEADERS; place++)
        for (uint32_t i = 0; i < stream->bucket_count; i++)
            put(bytes, (uint32_t)(stream->buckets[i].leaders[place] + 1));
    return finish(bytes);
}

char *pack_steps(const Report *report)
{
    g_autoptr(GByteArray) bytes = g_byte_array_new();
    for (const Step *step = report->steps; step < report->steps + report->step_count; step++) {
        const uint64_t numbers[STEP_NUMBERS] = {step->reference, step->outcome, step->distance,
                                                step->size,      step->object,  step->address,
                                                step->offset};
        for (uint32_t i = 0; i < STEP_NUMBERS; i++)
            put(bytes, numbers[i]);
    }
    return finish(bytes);
}

typedef struct {
    uint8_t *bytes;
    size_t size;
    size_t next;
    bool is_damaged;
} Unpacker;

static Unpacker open_text(const char *text, size_t numbers)
{
    size_t compressed_size = 0;
    uint8_t *compressed = g_base64_decode(text, &compressed_size);
    uLongf size = numbers * MAX_NUMBER_BYTES + 1;
    Unpacker unpacker = {.bytes = g_malloc(size)};
    unpacker.is_damaged = uncompress(unpacker.bytes, &size, compressed, compressed_size) != Z_OK;
    unpacker.size = unpacker.is_damaged ? 0 : size;
    g_free(compressed);
    return unpacker;
}

/* The next number. If there is none, or it is above `most`, the text is damaged. */
static uint64_t take(Unpacker *unpacker, uint64_t most)
{
    uint64_t number = 0;
    for (uint32_t shift = 0; shift < 64 && unpacker->next < unpacker->size; shift += 7) {
        const uint8_t byte = unpacker->bytes[unpacker->next++];
        number |= (uint64_t)(byte & 0x7F) << shift;
        if (byte < 0x80 && number <= most)
            return number;
        if (byte < 0x80)
            break;
    }
    unpacker->is_damaged = true;
    return 0;
}

static uint32_t take_index(Unpacker *unpacker, uint64_t count)
{
    unpacker->is_damaged |= count == 0;
    return (uint32_t)take(unpacker, count - 1);
}

static bool close_text(Unpacker *unpacker)
{
    g_free(unpacker->bytes);
    return !unpacker->is_damaged && unpacker->next == unpacker->size;
}

bool unpack_symbols(Report *report, const char *text)
{
    Stream *stream = &report->stream;
    Unpacker unpacker = open_text(text, stream->symbol_count);
    stream->symbols = report_allocate(report, stream->symbol_count, sizeof *stream->symbols);
    for (uint32_t i = 0; i < stream->symbol_count; i++)
        stream->symbols[i] =
            take_index(&unpacker, (uint64_t)report->reference_count * OUTCOME_COUNT);
    return close_text(&unpacker);
}

bool unpack_buckets(Report *report, const char *text)
{
    Stream *stream = &report->stream;
    Unpacker unpacker = open_text(text, (size_t)stream->bucket_count * BUCKET_COLUMNS);
    stream->buckets = report_allocate(report, stream->bucket_count, sizeof(StreamBucket));
    for (uint32_t i = 0; i < stream->bucket_count; i++)
        stream->buckets[i].counts.of[OUTCOME_HIT] = MIN(
            stream->bucket_length, counts_accesses(&report->counts) - i * stream->bucket_length);
    for (uint32_t outcome = OUTCOME_COLD; outcome < OUTCOME_COUNT; outcome++) {
        for (uint32_t i = 0; i < stream->bucket_count; i++) {
            Counts *counts = &stream->buckets[i].counts;
            counts->of[outcome] = take(&unpacker, counts->of[OUTCOME_HIT]);
            counts->of[OUTCOME_HIT] -= counts->of[outcome];
        }
    }
    for (uint32_t place = 0; place < TIMELINE_LEADERS; place++)
        for (uint32_t i = 0; i < stream->bucket_count; i++)
            stream->buckets[i].leaders[place] =
                (uint32_t)take(&unpacker, report->reference_count) - 1;
    return close_text(&unpacker);
}

bool unpack_steps(Report *report, const char *text)
{
    Unpacker unpacker = open_text(text, (size_t)report->step_count * STEP_NUMBERS);
    report->steps = report_allocate(report, report->step_count, sizeof(Step));
    for (Step *step = report->steps; step < report->steps + report->step_count; step++) {
        step->reference = take_index(&unpacker, report->reference_count);
        step->outcome = (Outcome)take_index(&unpacker, OUTCOME_COUNT);
        step->distance = take_index(&unpacker, report->step_count);
        step->size = (uint32_t)take(&unpacker, report->cache.line_size);
        step->object = take_index(&unpacker, report->object_count);
        step->address = take(&unpacker, UINT64_MAX);
        step->offset = take(&unpacker, UINT64_MAX);
    }
    return close_text(&unpacker);
}
