/* The error domain of all library code. A message is one line: what, where, and what to do. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define FAILURE g_quark_from_static_string("reuseview")

/* Sets `error` and is false, for `return FAIL(error, ...)`. */
#define FAIL(error, ...) (g_set_error((error), FAILURE, 0, __VA_ARGS__), false)
