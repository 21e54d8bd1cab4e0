/* What every trace format is read into. */
#pragma once

#include "engine/event.h"

#include <stdbool.h>

typedef enum {
    TRACE_UNKNOWN,
    TRACE_LACKEY,
    TRACE_DIN,
    TRACE_HEX,
    TRACE_DEC,
    TRACE_U64,
    TRACE_FORMAT_COUNT
} TraceFormat;

typedef enum {
    RECORD_READ,
    RECORD_WRITE,
    RECORD_MODIFY,      /* a read, then a write */
    RECORD_INSTRUCTION, /* it makes the accesses that follow */
    RECORD_THREAD,      /* the thread whose number is `address` runs from here on */
    RECORD_NEW_THREAD,  /* likewise; a thread that had the number before has ended */
    RECORD_CONTROL,     /* Dinero's copy-back or invalidation; the reader only counts these */
} RecordKind;

enum { RECORD_MAX_SIZE = 1 << 16, RECORD_MAX_THREAD = 1 << 16 };

typedef struct {
    uint64_t address;
    uint32_t size; /* 0 if the trace does not say. No record reaches past the last address */
    RecordKind kind;
} Record;

/* An access of unknown size touches one byte, and so one line. */
static inline Event record_event(Record record, uint32_t reference)
{
    return event_make(EVENT_ACCESS, reference, record.address, record.size + (record.size == 0));
}
