/* The pixel map, its colours and its PNG. */
#include "tests/support/scenes.h"
#include "tests/support/streams.h"
#include "tests/support/unit.h"

#include "tui/palette.h"
#include "tui/picture.h"
#include "tui/pixels.h"

#include <png.h>

/* Every `period`th access is to a new line, and the others hit. */
static Report *make_report(uint32_t length, uint32_t period)
{
    g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(Event));
    for (uint32_t i = 0; i < length; i++) {
        const Event event =
            event_make(EVENT_ACCESS, i % period == 0, (uint64_t)(i / period) * 64, 8);
        g_array_append_val(events, event);
    }
    return stream_report(events, (Geometry){1024, 1, 64});
}

/* Returns how many accesses the map shows. */
static uint64_t check_map(const PixelMap *map, uint32_t period)
{
    uint64_t shown = 0;
    uint64_t next = 0;
    for (int64_t pixel = 0, end = pixels_rows(map) * map->width; pixel < end; pixel++) {
        const Point point = {pixel % map->width, pixel / map->width};
        const Cover cover = pixels_cover(map, point);
        if (cover.end == 0)
            continue;
        const Counts counts = pixels_count(map, cover);
        const Point found = pixels_locate(map, cover.end - 1);
        assert_true(cover.first >= next && found.x == point.x && found.y == point.y);
        assert_int_equal(counts_accesses(&counts), cover.end - cover.first);
        assert_int_equal(counts.of[OUTCOME_COLD],
                         (cover.end + period - 1) / period - (cover.first + period - 1) / period);
        shown += cover.end - cover.first;
        next = cover.end;
    }
    return shown;
}

TEST(zooms_from_the_whole_run_to_single_accesses)
{
    static const uint32_t lengths[] = {10, 1000000, 3000001};
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        g_autoptr(Report) report = make_report(lengths[i], 1237);
        const uint64_t whole = pixels_whole_scale(report, 71 * 34);
        PixelMap map = {report, whole, 71};
        assert_true(pixels_rows(&map) <= 34 && !pixels_have_gaps(&map));
        for (;; map.scale = pixels_zoom(&map, -1, whole)) {
            const uint64_t shown = check_map(&map, 1237);
            assert_int_equal(shown,
                             pixels_have_gaps(&map) ? report->stream.symbol_count : lengths[i]);
            if (map.scale == 1)
                break;
            assert_true(pixels_zoom(&map, -1, whole) < map.scale);
        }
        assert_int_equal(pixels_have_gaps(&map), lengths[i] > 1000000);
        for (uint32_t step = 0; step < 20; step++)
            map.scale = pixels_zoom(&map, 1, whole);
        assert_int_equal(map.scale, whole);
    }
}

TEST(a_rare_miss_shows_in_its_own_hue)
{
    static const char *const themes[] = {"dark", "light", "colour-blind-safe"};
    for (size_t i = 0; i < G_N_ELEMENTS(themes); i++) {
        const Looks looks = scenes_looks(themes[i], 256);
        int32_t seen[OUTCOME_COUNT];
        for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++) {
            Counts counts = {{1000000000}};
            counts.of[outcome]++;
            seen[outcome] = palette_nearest_of_256(theme_blend(&looks.theme, &counts));
            for (Outcome other = OUTCOME_HIT; other < outcome; other++)
                assert_int_not_equal(seen[outcome], seen[other]);
        }
    }
}

TEST(the_kinds_keep_apart_with_few_colours)
{
    static const char *const themes[] = {"dark", "light", "colour-blind-safe"};
    for (uint32_t i = 0; i < 2 * G_N_ELEMENTS(themes); i++) {
        const Looks looks = scenes_looks(themes[i / 2], i % 2 ? 8 : 16);
        uint32_t taken = 0;
        for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++) {
            const int32_t color = palette_color(&looks, outcome_role(outcome), 0, true);
            assert_in_range(color, 1, looks.colors - 1);
            assert_false(taken & 1U << (color & 15));
            taken |= 1U << (color & 15);
        }
    }
}

TEST(xterms_own_colours_map_to_themselves)
{
    assert_int_equal(palette_nearest_of_256(0xFF0000), 196);
    assert_int_equal(palette_nearest_of_256(0x5F87AF), 67);
    assert_int_equal(palette_nearest_of_256(0x3A3A3A), 237);
}

/* 250 accesses make a map 16 wide, magnified 64 times. */
TEST(the_png_has_a_square_for_each_access)
{
    g_autoptr(Report) report = make_report(250, 5);
    const Looks looks = scenes_looks("dark", 256);
    g_autoptr(GBytes) png = picture_of_stream(report, &looks.theme, NULL);
    png_image image = {.version = PNG_IMAGE_VERSION};
    assert_true(png_image_begin_read_from_memory(&image, g_bytes_get_data(png, NULL),
                                                 g_bytes_get_size(png)));
    assert_true(image.width == 1024 && image.height == 1024);
    image.format = PNG_FORMAT_RGBA;
    uint8_t *bytes = g_malloc(PNG_IMAGE_SIZE(image));
    assert_true(png_image_finish_read(&image, NULL, bytes, 0, NULL));
    for (size_t access = 0; access < 256; access++) {
        const uint8_t *pixel = &bytes[(access / 16 * 64 * 1024 + access % 16 * 64) * 4];
        const Rgb expected = looks.theme.inks[access % 5 == 0 ? ROLE_COLD : ROLE_HIT].color;
        assert_int_equal(pixel[3], access < 250 ? 255 : 0);
        for (uint32_t channel = 0; access < 250 && channel < 3; channel++)
            assert_int_equal(pixel[channel], rgb_part(expected, channel));
    }
    g_free(bytes);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(zooms_from_the_whole_run_to_single_accesses),
        cmocka_unit_test(a_rare_miss_shows_in_its_own_hue),
        cmocka_unit_test(the_kinds_keep_apart_with_few_colours),
        cmocka_unit_test(xterms_own_colours_map_to_themselves),
        cmocka_unit_test(the_png_has_a_square_for_each_access),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
