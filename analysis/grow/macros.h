/* Finds out what the names of the sizes are in the program. */
#pragma once

#include "grow/attempt.h"

/* Sets `is_parameter`. Fails for a name that the source does not use, or defines itself. */
bool macros_check(Subject *subject, GError **error);
