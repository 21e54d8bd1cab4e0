/* Runs clang on sources that it cannot read as they are. Where it fails on a UTF-16 file, it is run
 * again with a UTF-8 copy that stands in for that file, under the file's own name. */
#pragma once

#include "common/workspace.h"

#include <stdbool.h>

/* Runs the driver or `clang -cc1`. Its standard error is left in `messages`. Returns its wait
 * status, or -1 with the reason in `messages`. */
int recode_and_run(const GPtrArray *arguments, const Workspace *workspace, GSpawnFlags flags,
                   char **messages);
