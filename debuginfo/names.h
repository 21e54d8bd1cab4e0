/* The names of functions, as a report shows them: `sum`, or `grid::Field<double>::at`. */
#pragma once

#include <stdbool.h>

/* Whether a user who types `typed` means that function. Its namespaces and classes, from the left,
 * and its template arguments may be left out. */
bool names_match(const char *function, const char *typed);
