/* Reads many lines at once, if they are all as tools write them: one record a line, and nothing
 * else. Whatever this refuses is left to syntax.h, which gives the same records for what it
 * accepts. */
#pragma once

#include "trace/read/lines.h"
#include "trace/read/record.h"

/* How a trace is written. */
typedef struct {
    TraceFormat format;
    bool needs_prefix; /* a list was recognized by 0x alone, so bare digits may be decimal */
} Dialect;

/* No record takes fewer bytes. */
enum { PLAIN_SHORTEST = 2 };

/* Returns the number of records, which is that of the lines; or 0 if it refuses the text. */
uint32_t plain_parse(Text text, Dialect dialect, Record *records);
