/* Runs a program under Valgrind's Lackey, whose trace comes through a pipe. */
#pragma once

#include "common/monitor.h"
#include "trace/read/input.h"

typedef struct Lackey Lackey;

/* Fails, and says what to do, if there is no Valgrind. */
bool lackey_check(const char *program, GError **error);

/* The program keeps reuseview's standard input, working directory and environment. With
 * `hides_debug_info`, a copy is run in which Valgrind finds none. */
Lackey *lackey_start(const char *program, const GPtrArray *arguments, bool output_to_stderr,
                     bool hides_debug_info, Monitor *monitor, GError **error);

/* The trace. It ends with the program, even if its children hold on to the pipe. */
Input *lackey_open(Lackey *lackey);

/* Kills the program if `is_unwanted`, waits for it, frees the rest and returns waitpid's status. */
int lackey_finish(Lackey *lackey, bool is_unwanted);
