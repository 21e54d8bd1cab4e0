/* Draws what lies to the left of a listing's code: arrows with their labels, or bars of misses. */
#pragma once

#include "tui/listing.h"

int32_t gutter_width(const Listing *listing, bool shows_misses);

/* The pane's first row is the listing's row `top`. */
void gutter_draw_arrows(const Listing *listing, Pane pane, int32_t top);
void gutter_draw_misses(const Listing *listing, Pane pane, int32_t top);
