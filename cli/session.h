/* An interactive session: joins the browser to the terminal, the editor, files and the analysis. */
#pragma once

#include "cli/obtain.h"
#include "tui/theme.h"

/* Returns when the user quits. `*report` may have been replaced by then. Fails only if there is no
 * usable terminal. `input_start` is where standard input stood before the first run, or -1. */
bool session_run(Job *job, Report **report, Looks looks, int64_t input_start, GError **error);

/* Whether NO_COLOR allows it. */
bool session_may_use_color(void);
