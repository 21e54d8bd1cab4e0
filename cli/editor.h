/* Opens the user's editor. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* Runs $VISUAL or $EDITOR at a line, without a shell, with `input` as its standard input, and waits
 * for it. */
bool editor_open(const char *path, uint32_t line, int input, GError **error);
