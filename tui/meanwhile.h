/* Finds the lines of source that run between a pair's use and its reuse. */
#pragma once

#include "tui/listing.h"

/* Returns Excerpts, in no order. There are none if the pair has no carrier. */
GArray *meanwhile_lines(const Report *report, const Pair *pair);
