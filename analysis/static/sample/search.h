/* Solves for the nearest access, before or after a given one, that touches a range of bytes. */
#pragma once

#include "static/sample/nest.h"

typedef enum { SEARCH_FOUND, SEARCH_NOTHING, SEARCH_TOO_HARD } SearchResult;

/* `direction` is -1 or 1. Adds the effort to `work`. */
SearchResult search_nearest(const Nest *nest, const Point *from, int32_t direction, Interval bytes,
                            Point *found, uint64_t *work);
