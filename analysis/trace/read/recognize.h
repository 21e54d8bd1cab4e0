/* Tells a trace's format from its start. */
#pragma once

#include "trace/read/input.h"
#include "trace/read/record.h"

/* Looks at the bytes at hand, without taking any. Fails if several formats fit, or none can.
 * Text that has no record in it counts as a list, whose reader will say what is wrong. */
bool recognize_format(const Input *input, TraceFormat *format, bool *needs_prefix, GError **error);
