/* Finds a terminal's nearest colour, without calling ncurses. */
#pragma once

#include "tui/theme.h"

enum { PALETTE_DIRECT_COLORS = 1 << 24, PALETTE_DEFAULT = -1 };

/* The colour number of a role on a terminal with `looks->colors`, or PALETTE_DEFAULT. A tint wins
 * if there are enough colours. A swatch must be a colour, since it fills an area. */
int32_t palette_color(const Looks *looks, Role role, Rgb tint, bool is_swatch);

/* The attributes that go with the role's colour on that terminal. */
Style palette_attributes(const Looks *looks, Role role);

/* The entry of xterm's 256 that is nearest in hue first: a faint green stays green. */
int32_t palette_nearest_of_256(Rgb color);
