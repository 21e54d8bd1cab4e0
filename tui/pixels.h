/* The access stream as rows of pixels, for the Stream view and the PNG.
 *
 * A map draws on the finest record that covers its pixels exactly. From a bucket's length up, that
 * is the whole run. Below it, it is the stored windows, each starting a row of its own. */
#pragma once

#include "report/report.h"

typedef struct {
    const Report *report;
    uint64_t scale; /* accesses in a pixel: a multiple of the bucket length, or less than it */
    int64_t width;  /* pixels in a row */
} PixelMap;

typedef struct {
    int64_t x, y;
} Point;

/* The accesses under a pixel. Empty where the map has none. */
typedef struct {
    uint64_t first, end;
} Cover;

typedef struct {
    uint32_t reference;
    Counts counts; /* zero if only the rank is known */
} Contributor;

/* The smallest scale at which the whole run takes no more than that many pixels. */
uint64_t pixels_whole_scale(const Report *report, uint64_t pixels);

/* The next scale in or out, between 1 and `whole_scale`. */
uint64_t pixels_zoom(const PixelMap *map, int32_t direction, uint64_t whole_scale);

/* Whether the map leaves out the accesses between stored windows. */
bool pixels_have_gaps(const PixelMap *map);

int64_t pixels_rows(const PixelMap *map);
Cover pixels_cover(const PixelMap *map, Point point);

/* The pixel that covers an access, or the nearest one. */
Point pixels_locate(const PixelMap *map, uint64_t access);

Counts pixels_count(const PixelMap *map, Cover cover);

/* Whether a reference that passes the test is known to be under the pixel. */
bool pixels_has_reference(const PixelMap *map, Cover cover, const bool *is_wanted);

/* Returns the Contributors under a pixel, those that miss most first. */
GArray *pixels_contributors(const PixelMap *map, Cover cover);
