/* Reads a trace of any format, compression and encoding as a stream of records. Its memory does not
 * grow with the trace. docs/traces.md describes the formats. */
#pragma once

#include "trace/read/plain.h"

typedef struct TraceReader TraceReader;

/* The value of --trace-format. */
const char *trace_format_name(TraceFormat format);

/* Takes over the input. `name` is for messages. With TRACE_UNKNOWN, the content decides. */
TraceReader *trace_reader_new(Input *input, const char *name, TraceFormat format, uint32_t jobs);
void trace_reader_free(TraceReader *reader);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceReader, trace_reader_free)

/* Returns the number of the next records, which last until the next call; 0 at the end of the
 * input, and after an error. */
uint32_t trace_reader_next(TraceReader *reader, const Record **records, GError **error);

/* After the end: a trace without any access is an error. */
bool trace_reader_check_end(const TraceReader *reader, GError **error);

/* Whether the input is a trace as it is stored, and not packed or encoded. */
bool trace_reader_is_raw(TraceReader *reader, Dialect *dialect);

/* For an input that is read in parts which end with lines. This one counts plain records that were
 * read elsewhere, and the next goes on after an end. */
void trace_reader_skip(TraceReader *reader, uint64_t records, bool has_accesses);
void trace_reader_resume(TraceReader *reader);

/* Whether the last record came from a line without an end, and so may have been cut. */
bool trace_reader_is_at_edge(const TraceReader *reader);

/* Adds a sentence on each thing that was passed over. Returns false if the counts lack something
 * because of it. */
bool trace_reader_warn(const TraceReader *reader, GPtrArray *warnings);

/* Whether the trace has Valgrind's opening lines but not its closing ones. */
bool trace_reader_stops_early(const TraceReader *reader);

/* What Valgrind has said since the last record, as lines; NULL if it has not spoken. */
const char *trace_reader_last_words(const TraceReader *reader);
