/* Reads a trace from memory, as a pipe might deliver it. */
#pragma once

#include "trace/read/reader.h"

/* Returns the Records up to the end or the error. The bytes arrive at most `piece` at a time. */
GArray *read_in_pieces(const void *bytes, size_t length, size_t piece, TraceFormat format,
                       GError **error);
