/* Makes an executable of a marked program. */
#pragma once

#include "common/setup.h"
#include "ir/program.h"

/* Instruments, optimizes and links with the runtime libraries in `runtime`. Returns the path of the
 * executable, which lies in clang's workspace. */
char *build_executable(const Clang *clang, const Program *program, const Question *question,
                       const char *runtime, GError **error);
