/* The wrapper for each family of compilers. `command` is the compiler with its arguments. */
#pragma once

#include "wrapper/command.h"

int clang_steps_run(Command *command, const char *runtime, GError **error);
int gcc_steps_run(Command *command, GError **error);
