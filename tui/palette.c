/* Maps colours to terminals with 8, 16, 256 or all of them. */
#include "tui/palette.h"

#include <math.h>

enum {
    CUBE_START = 16,
    CUBE_SIDE = 6,
    GREY_START = 232,
    GREYS = 24,
    BRIGHT = 8,
    BLACK = 0,
    WHITE = 7
};

/* Lightness, and a point in the plane of hues. */
typedef struct {
    double light, a, b;
} Tone;

static Tone tone_of(double red, double green, double blue)
{
    return (Tone){0.3 * red + 0.5 * green + 0.2 * blue, red - (green + blue) / 2,
                  (green - blue) * 0.866};
}

static double cube_level(int32_t step)
{
    return step == 0 ? 0 : 55 + 40 * step;
}

int32_t palette_nearest_of_256(Rgb color)
{
    static const double greyest = 20;
    const Tone wanted = tone_of(rgb_part(color, 0), rgb_part(color, 1), rgb_part(color, 2));
    const double chroma = hypot(wanted.a, wanted.b);
    if (chroma < greyest)
        return GREY_START + (int32_t)CLAMP(lround((wanted.light - 8) / 10), 0, GREYS - 1);
    int32_t best = 0;
    double least = INFINITY;
    for (int32_t entry = 0; entry < CUBE_SIDE * CUBE_SIDE * CUBE_SIDE; entry++) {
        const Tone tone =
            tone_of(cube_level(entry / CUBE_SIDE / CUBE_SIDE),
                    cube_level(entry / CUBE_SIDE % CUBE_SIDE), cube_level(entry % CUBE_SIDE));
        const double own = sqrt(tone.a * tone.a + tone.b * tone.b);
        if (own < greyest)
            continue;
        const double turn = 1 - (tone.a * wanted.a + tone.b * wanted.b) / (own * chroma);
        const double cost = (tone.light - wanted.light) * (tone.light - wanted.light) +
                            0.3 * (own - chroma) * (own - chroma) + 20000 * turn;
        if (cost < least) {
            least = cost;
            best = entry;
        }
    }
    return CUBE_START + best;
}

int32_t palette_color(const Looks *looks, Role role, Rgb tint, bool is_swatch)
{
    const Ink *ink = &looks->theme.inks[role];
    const Rgb color = tint ? tint : ink->color;
    if (looks->colors >= 256 && color == 0)
        return PALETTE_DEFAULT;
    /* Direct-colour terminals keep the lowest numbers for their palette. */
    if (looks->colors >= PALETTE_DIRECT_COLORS)
        return (int32_t)((color & 0xFFFF00) == 0 ? (color & 0xFF) | 0x100 : color & 0xFFFFFF);
    if (looks->colors >= 256)
        return palette_nearest_of_256(color);
    const bool lacks_grey = looks->colors < 16 && ink->ansi == BRIGHT + BLACK;
    if (looks->colors == 0 || ink->ansi == ANSI_NONE || lacks_grey)
        return is_swatch && looks->colors > 0 ? WHITE : PALETTE_DEFAULT;
    return looks->colors < 16 ? ink->ansi % BRIGHT : ink->ansi;
}

Style palette_attributes(const Looks *looks, Role role)
{
    const Ink *ink = &looks->theme.inks[role];
    return ink->attributes | (looks->colors < 16 && ink->ansi == BRIGHT + BLACK ? STYLE_DIM : 0);
}
