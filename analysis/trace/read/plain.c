/* A parser without any look ahead: the text ends with a line feed, at which every step stops. */
#include "trace/read/plain.h"

#include "engine/tuning.h"

#include <string.h>

enum { MAX_HEX_DIGITS = 16, MAX_DECIMAL_DIGITS = 19 };

/* Each digit's value, plus 1. */
static const uint8_t digits[UINT8_MAX + 1] = {
    ['0'] = 1,  ['1'] = 2,  ['2'] = 3,  ['3'] = 4,  ['4'] = 5,  ['5'] = 6,  ['6'] = 7,  ['7'] = 8,
    ['8'] = 9,  ['9'] = 10, ['a'] = 11, ['b'] = 12, ['c'] = 13, ['d'] = 14, ['e'] = 15, ['f'] = 16,
    ['A'] = 11, ['B'] = 12, ['C'] = 13, ['D'] = 14, ['E'] = 15, ['F'] = 16};

/* These return the byte after what they have read, or NULL. */
static ALWAYS_INLINE const char *take_number(const char *at, uint32_t base, uint64_t *number)
{
    const char *start = at;
    uint64_t value = 0;
    for (uint32_t digit = 0; (digit = digits[(uint8_t)*at] - 1U) < base; at++)
        value = value * base + digit;
    *number = value;
    return at > start && at - start <= (base == 10 ? MAX_DECIMAL_DIGITS : MAX_HEX_DIGITS) ? at
                                                                                          : NULL;
}

static ALWAYS_INLINE const char *take_hex(const char *at, bool needs_prefix, uint64_t *number)
{
    const bool has_prefix = at[0] == '0' && at[1] == 'x';
    return has_prefix || !needs_prefix ? take_number(at + (has_prefix ? 2 : 0), 16, number) : NULL;
}

static ALWAYS_INLINE const char *take_size(const char *at, uint32_t base, Record *record)
{
    uint64_t size = 0;
    at = take_number(at, base, &size);
    record->size = (uint32_t)size;
    return size - 1 < RECORD_MAX_SIZE && size - 1 <= UINT64_MAX - record->address ? at : NULL;
}

static ALWAYS_INLINE const char *take_lackey(const char *at, Record *record)
{
    static const uint8_t kinds[UINT8_MAX + 1] = {['I'] = 1 + RECORD_INSTRUCTION,
                                                 ['L'] = 1 + RECORD_READ,
                                                 ['S'] = 1 + RECORD_WRITE,
                                                 ['M'] = 1 + RECORD_MODIFY};
    at += *at == ' ';
    if (kinds[(uint8_t)*at] == 0 || at[1] != ' ')
        return NULL;
    record->kind = (RecordKind)(kinds[(uint8_t)*at] - 1);
    at = take_number(at + 2 + (at[2] == ' '), 16, &record->address);
    return at && *at == ',' ? take_size(at + 1, 10, record) : NULL;
}

static ALWAYS_INLINE const char *take_din(const char *at, Record *record)
{
    static const uint8_t kinds[UINT8_MAX + 1] = {
        ['0'] = 1 + RECORD_READ, ['1'] = 1 + RECORD_WRITE, ['2'] = 1 + RECORD_INSTRUCTION,
        ['r'] = 1 + RECORD_READ, ['w'] = 1 + RECORD_WRITE, ['i'] = 1 + RECORD_INSTRUCTION};
    const bool may_have_size = *at > '9';
    if (kinds[(uint8_t)*at] == 0 || at[1] != ' ')
        return NULL;
    record->kind = (RecordKind)(kinds[(uint8_t)*at] - 1);
    at = take_hex(at + 2, false, &record->address);
    return at && may_have_size && *at == ' ' ? take_size(at + 1, 16, record) : at;
}

static ALWAYS_INLINE uint32_t parse_lines(Text text, TraceFormat format, bool needs_prefix,
                                          Record *records)
{
    Record *record = records;
    for (const char *at = text.start; at < text.end; at++, record++) {
        *record = (Record){.kind = RECORD_READ};
        at = format == TRACE_LACKEY ? take_lackey(at, record)
             : format == TRACE_DIN  ? take_din(at, record)
             : format == TRACE_HEX  ? take_hex(at, needs_prefix, &record->address)
                                    : take_number(at, 10, &record->address);
        if (!at || *(at += *at == '\r') != '\n')
            return 0;
    }
    return (uint32_t)(record - records);
}

static uint32_t parse_words(Text text, Record *records)
{
    const size_t length = (size_t)(text.end - text.start);
    for (size_t i = 0; i < length / sizeof(uint64_t); i++) {
        uint64_t word = 0;
        memcpy(&word, text.start + i * sizeof word, sizeof word);
        records[i] = (Record){GUINT64_FROM_LE(word), 0, RECORD_READ};
    }
    return length % sizeof(uint64_t) == 0 ? (uint32_t)(length / sizeof(uint64_t)) : 0;
}

uint32_t plain_parse(Text text, Dialect dialect, Record *records)
{
    if (dialect.format == TRACE_U64)
        return parse_words(text, records);
    if (text.start == text.end || text.end[-1] != '\n')
        return 0;
    switch (dialect.format) {
    case TRACE_LACKEY:
        return parse_lines(text, TRACE_LACKEY, false, records);
    case TRACE_DIN:
        return parse_lines(text, TRACE_DIN, false, records);
    case TRACE_HEX:
        return parse_lines(text, TRACE_HEX, dialect.needs_prefix, records);
    default:
        return parse_lines(text, TRACE_DEC, false, records);
    }
}
