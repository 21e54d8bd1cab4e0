/* A program that the user has built, or a script that starts one. */
#pragma once

#include <glib.h>
#include <stdbool.h>

/* Whether the file is something to run, and nothing to compile or link. */
bool executable_is_meant(const char *path);

/* Whether it can be run, and is a script or was linked by `reuseview cc`. */
bool executable_check(const char *path, GError **error);
