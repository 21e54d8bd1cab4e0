/* The sentences in a Findings' warnings. The list must free its strings. */
#pragma once

#include <glib.h>

void warnings_add(GPtrArray *warnings, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* `detail` follows the signal's name, and may be "". */
void warnings_add_signal(GPtrArray *warnings, const char *victim, int number, const char *detail);
