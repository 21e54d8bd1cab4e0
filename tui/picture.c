/* Encodes the pixel map with libpng. */
#include "tui/picture.h"

#include "debuginfo/failure.h"
#include "tui/pixels.h"

#include <png.h>

/* The picture is this wide. A map with fewer pixels in a row is magnified. */
enum { WIDTH = 1024, NARROWEST_MAP = 16, CHANNELS = 4 };

/* A theme without colours gets a grey for each kind. */
static Theme with_colors(Theme theme)
{
    static const Rgb greys[OUTCOME_COUNT] = {0xFFFFFF, 0xB0B0B0, 0x606060, 0x000000};
    for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++)
        if (!theme.inks[outcome_role(outcome)].color)
            theme.inks[outcome_role(outcome)].color = greys[outcome] | RGB_IS_SET;
    return theme;
}

/* What follows the last access stays transparent. */
static void paint(const PixelMap *map, const Theme *theme, const png_image *image, uint8_t *bytes)
{
    const int64_t magnification = WIDTH / map->width;
    for (int64_t y = 0; y < image->height; y++) {
        for (int64_t x = 0; x < WIDTH; x++, bytes += CHANNELS) {
            const Counts counts =
                pixels_count(map, pixels_cover(map, (Point){x / magnification, y / magnification}));
            const Rgb color = theme_blend(theme, &counts);
            for (uint32_t channel = 0; counts_accesses(&counts) > 0 && channel < CHANNELS;
                 channel++)
                bytes[channel] = channel < 3 ? (uint8_t)rgb_part(color, channel) : UINT8_MAX;
        }
    }
}

GBytes *picture_of_stream(const Report *report, const Theme *theme, GError **error)
{
    if (report->stream.symbol_count == 0) {
        (void)FAIL(error, "there are no accesses to draw in a PNG");
        return NULL;
    }
    PixelMap map = {report, pixels_whole_scale(report, (uint64_t)WIDTH * WIDTH), NARROWEST_MAP};
    while (pixels_rows(&map) > map.width && map.width < WIDTH)
        map.width *= 2;
    png_image image = {.version = PNG_IMAGE_VERSION,
                       .format = PNG_FORMAT_RGBA,
                       .width = WIDTH,
                       .height = (uint32_t)(pixels_rows(&map) * (WIDTH / map.width))};
    uint8_t *bytes = g_malloc0_n(image.height, (size_t)WIDTH * CHANNELS);
    const Theme colored = with_colors(*theme);
    paint(&map, &colored, &image, bytes);

    png_alloc_size_t size = PNG_IMAGE_PNG_SIZE_MAX(image);
    GBytes *png = NULL;
    uint8_t *encoded = g_malloc(size);
    if (png_image_write_to_memory(&image, encoded, &size, 0, bytes, 0, NULL))
        png = g_bytes_new(encoded, size);
    else
        (void)FAIL(error, "cannot encode the PNG: %s", image.message);
    g_free(encoded);
    g_free(bytes);
    return png;
}
