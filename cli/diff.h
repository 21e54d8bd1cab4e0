/* The `reuseview diff` command. */
#pragma once

#include "cli/options.h"

/* A gate that cannot be decided is an error, which comes after the diff has been written. */
bool diff_run(const Options *options, bool *is_above_limit, GError **error);
