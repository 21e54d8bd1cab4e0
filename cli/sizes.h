/* Reads the values of --grow. */
#pragma once

#include "common/forecast.h"

#include <glib.h>

/* Takes lists such as "NI=300,NJ=200". Returns the names, for the caller to free. */
char **sizes_parse(char *const *lists, Sizes *sizes, GError **error);
