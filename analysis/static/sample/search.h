/* Solves for the nearest access, before or after a given one, that touches a range of bytes. */
#pragma once

#include "static/sample/nest.h"

typedef enum { SEARCH_FOUND, SEARCH_NOTHING, SEARCH_TOO_HARD } SearchResult;

/* `direction` is -1 or 1. Adds the effort to `work`. */
SearchResult search_nearest(const Nest *nest, const Point *from, int32_t direction, Interval bytes,
                            Point *found, uint64_t *work);

SearchResult search_first(const Nest *nest, Interval bytes, Point *found, uint64_t *work);

/* The last access to the bytes in about the first half of the time from `first` up to `last`.
 * `first` must touch them, so there is one. */
SearchResult search_halfway(const Point *first, const Point *last, Interval bytes, Point *found,
                            uint64_t *work);
