/* A program that the user has built, or a script that starts one. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Whether the file is something to run, and nothing to compile or link. */
bool executable_is_meant(const char *path);

/* Whether it is a program that `reuseview cc` has not linked. */
bool executable_is_plain(const char *path);

/* Whether the first input can be run, and comes with nothing that is for a compiler. */
bool executable_check(const GPtrArray *inputs, const GPtrArray *compiler_flags, GError **error);
