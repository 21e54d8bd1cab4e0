/* The compiler wrapper, `reuseview cc`.
 *
 * It does not interpret the command line. The compiler's own driver splits that into steps, and the
 * wrapper changes those that generate code or link. So every option works as it does without it.
 *
 * Both functions return the exit status. The tools print their own errors; `error` is for the
 * wrapper's. They may also replace the process with the tool. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* gcc runs each of its steps as `reuseview gcc-step COMMAND...`. */
#define WRAPPER_STEP_COMMAND "gcc-step"

/* `words` are the compiler's arguments, among which may be --compiler=NAME. `runtime` is the folder
 * of the runtime libraries. */
int wrapper_compile(char **words, bool is_for_cxx, const char *runtime, GError **error);

int wrapper_run_gcc_step(char **words, const char *runtime, GError **error);
