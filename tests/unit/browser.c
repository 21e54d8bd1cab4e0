/* Drives the browser on a grid: at every size, with random presses, and over hostile source. */
#include "tests/support/scenes.h"
#include "tests/support/streams.h"
#include "tests/support/unit.h"

#include "report/figures.h"
#include "report/report_json.h"
#include "tui/code.h"
#include "tui/phrases.h"
#include "tui/text.h"

static void check_harmless(const char *screen, bool is_ascii)
{
    assert_true(g_utf8_validate(screen, -1, NULL));
    for (const char *at = screen; *at; at = g_utf8_next_char(at))
        assert_true(*at == '\n' ||
                    (g_unichar_isprint(g_utf8_get_char(at)) && (!is_ascii || (uint8_t)*at < 0x7F)));
}

static void check_screen(Browser *browser, int32_t width, int32_t height)
{
    g_autofree char *screen = scenes_screen(browser, width, height);
    check_harmless(screen, browser->scene.looks->is_ascii);
    g_auto(GStrv) lines = g_strsplit(screen, "\n", 0);
    for (char **line = lines; *line; line++)
        assert_true(text_width(*line) <= width);
}

static void press(Browser *browser, uint32_t key)
{
    g_free(scenes_screen(browser, 80, 24));
    browser_press(browser, (Press){.key = key});
}

static Report *make_report(uint32_t kind)
{
    g_autoptr(GArray) events = stream_random(kind, kind == 1 ? 0 : 2000, 64, 20);
    if (kind == 0)
        return scenes_invent((Invention){5, 3, 200, 60});
    if (kind == 3)
        return report_load(PROJECT_ROOT "/tests/saved/report-1.json", NULL);
    /* Nothing at all, or no long reuse; both without source. */
    return stream_report(events, (Geometry){32768, 8, 64});
}

enum { REPORT_KINDS = 4 };

TEST(draws_every_view_at_every_small_size)
{
    static const int32_t widths[] = {1, 2, 3, 7, 8, 9, 12, 20, 41, 79};
    const Looks looks = scenes_looks("dark", 256);
    for (uint32_t kind = 0; kind < REPORT_KINDS; kind++) {
        g_autoptr(Report) report = make_report(kind);
        g_autoptr(Browser) browser = browser_new(report, &looks);
        for (const char *key = "123456?1ml"; *key; key++) {
            press(browser, (uint32_t)*key);
            for (size_t i = 0; i < G_N_ELEMENTS(widths); i++)
                for (int32_t height = 1; height <= 18; height += 1 + height / 9)
                    check_screen(browser, widths[i], height);
        }
    }
}

static Press random_press(GRand *random, int32_t width, int32_t height)
{
    size_t count = 1;
    while (bindings[count].action != ACTION_NONE)
        count++;
    const Binding *binding = &bindings[g_rand_int(random) % count];
    uint32_t key = 0;
    while (key == 0)
        key = binding->keys[g_rand_int(random) % BINDING_KEYS];
    return (Press){key, g_rand_int_range(random, 0, width), g_rand_int_range(random, 0, height)};
}

TEST(survives_random_presses_and_resizes)
{
    static const uint32_t depths[] = {0, 8, 256};
    for (uint32_t round = 0; round < 3 * REPORT_KINDS; round++) {
        g_autoptr(GRand) random = g_rand_new_with_seed(round);
        Looks looks = scenes_looks(round % 5 == 4 ? "monochrome" : "dark", depths[round % 3]);
        looks.is_ascii = round % 5 == 0;
        g_autoptr(Report) report = make_report(round % REPORT_KINDS);
        g_autoptr(Browser) browser = browser_new(report, &looks);
        int32_t width = 80;
        int32_t height = 24;
        for (uint32_t i = 0; i < 700; i++) {
            if (i % 50 == 49) {
                width = g_rand_int_range(random, 1, 200);
                height = g_rand_int_range(random, 1, 50);
            }
            check_screen(browser, width, height);
            const bool leaves_prompt = browser->prompt != PROMPT_NONE && g_rand_boolean(random);
            browser_press(browser, leaves_prompt ? (Press){.key = PRESS_ENTER}
                                                 : random_press(random, width, height));
        }
    }
}

/* Also in a view that has nothing to show, and so nothing to bound its place by. */
TEST(a_key_held_down_keeps_the_screen_whole)
{
    const Looks looks = scenes_looks("dark", 256);
    for (uint32_t kind = 0; kind < REPORT_KINDS; kind++) {
        g_autoptr(Report) report = make_report(kind);
        g_autoptr(Browser) browser = browser_new(report, &looks);
        for (const char *key = "1\t2\t3\t4\t5\t6\t?"; *key; key++) {
            press(browser, (uint32_t)*key);
            for (uint32_t i = 0; i < 12; i++)
                press(browser, i / 4 == 1 ? PRESS_END : PRESS_HOME);
            check_screen(browser, 80, 24);
        }
    }
}

/* Whatever file the ends are in, and however far apart. */
TEST(shows_both_ends_of_the_selected_pair)
{
    g_autoptr(Report) report = scenes_invent((Invention){11, 3, 500, 60});
    g_ptr_array_set_size(report->warnings, 0);
    const Looks looks = scenes_looks("dark", 256);
    g_autoptr(Browser) browser = browser_new(report, &looks);
    for (uint32_t i = 0; i < report->pair_count; i++) {
        const Pair *pair = &report->pairs[i];
        g_autofree char *screen = scenes_screen(browser, 80, 24);
        g_autofree char *use = g_strdup_printf(" %u │", report->references[pair->use].line);
        g_autofree char *reuse = g_strdup_printf(" %u │", report->references[pair->reuse].line);
        assert_int_equal(browser->scene.pair, i);
        assert_contains(screen, use);
        assert_contains(screen, reuse);
        assert_contains(screen, "━━━━ reused");
        if (pair->use != pair->reuse)
            assert_contains(screen, "━━━━ use");
        browser_press(browser, (Press){.key = PRESS_DOWN});
    }
}

TEST(the_overview_and_the_text_label_every_drawn_pair)
{
    g_autoptr(Report) report = scenes_invent((Invention){12, 3, 500, 25});
    const Looks looks = scenes_looks("dark", 256);
    g_autoptr(Browser) browser = browser_new(report, &looks);
    press(browser, '2');
    g_autofree char *screen = scenes_screen(browser, 200, 60);
    g_autoptr(GString) text = text_report(report, NULL, false, 0);
    check_harmless(text->str, false);
    for (uint32_t i = 0; i < report->pair_count; i++) {
        g_autofree char *label = g_strdup_printf(
            "%.1f%%  50%% ", 100 * ratio(report->pairs[i].long_reuses, report->long_reuses));
        assert_contains(screen, label);
        assert_contains(text->str, label);
    }
}

TEST(the_help_has_every_key_of_the_view)
{
    g_autoptr(Report) report = make_report(0);
    const Looks looks = scenes_looks("dark", 256);
    g_autoptr(Browser) browser = browser_new(report, &looks);
    for (ViewId view = 0; view < VIEW_COUNT; view++) {
        press(browser, '1' + view);
        press(browser, '?');
        g_autofree char *screen = scenes_screen(browser, 80, 70);
        for (const Binding *binding = bindings; binding->action != ACTION_NONE; binding++) {
            if (!(binding->views & 1U << view))
                continue;
            /* No key has two meanings in one view. */
            assert_int_equal(keys_action(view, binding->keys[0]), binding->action);
            if (binding->help)
                assert_contains(screen, binding->help);
        }
    }
}

TEST(every_glyph_of_the_layout_has_an_ascii_form)
{
    g_autoptr(Report) report = make_report(3);
    Looks looks = scenes_looks("dark", 256);
    looks.is_ascii = true;
    g_autoptr(Browser) browser = browser_new(report, &looks);
    for (const char *key = "1ml23456?"; *key; key++) {
        press(browser, (uint32_t)*key);
        g_autoptr(Grid) grid = grid_new(100, 50);
        browser_draw(browser, grid);
        for (int32_t i = 0; i < grid->width * grid->height; i++)
            assert_true(grid->cells[i].glyph == '?' || glyph_in_ascii(grid->cells[i].glyph) != '?');
    }
}

/* Of every two parts of a line, at every width that has room for both and three ellipses. */
TEST(a_long_line_keeps_both_parts_above_their_underlines)
{
    static const char line[] = "\t0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ";
    enum { LENGTH = 5, TAB_GAIN = 7, LAST = sizeof line - 1 - LENGTH };
    Source *source = source_new(line, sizeof line - 1);
    for (int32_t width = 2 * LENGTH + 3; width < 75; width += 3) {
        for (int32_t i = 0; i < LAST * LAST; i++) {
            const int32_t starts[] = {1 + i / LAST, 1 + i % LAST};
            const Columns parts[] = {{starts[0] + TAB_GAIN, starts[0] + TAB_GAIN + LENGTH},
                                     {starts[1] + TAB_GAIN, starts[1] + TAB_GAIN + LENGTH}};
            const Clip clip = code_clip_to_show(source, 1, parts[0], parts[1], width);
            g_autoptr(Grid) grid = grid_new(width, 1);
            code_draw(grid_pane(grid), source, 1, clip, NULL, true);
            for (int32_t part = 0; part < 2; part++) {
                const Columns cells = code_clip_columns(clip, parts[part]);
                assert_in_range(cells.start, 0, width - LENGTH);
                assert_int_equal(cells.end - cells.start, LENGTH);
                for (int32_t x = 0; x < LENGTH; x++)
                    assert_int_equal(grid->cells[cells.start + x].glyph, line[starts[part] + x]);
            }
        }
    }
    source_free(source);
}

static void check_text(char *text, const char *expected)
{
    assert_string_equal(text, expected);
    g_free(text);
}

TEST(shortening_keeps_what_tells_names_apart)
{
    check_text(phrase_fit("temperature[i][j]", " :7", 20), "temperature[i][j] :7");
    check_text(phrase_fit("temperature[i][j]", " :7", 16), "temper…[i][j] :7");
    check_text(phrase_fit("DECLARE_ARRAY(u, double)", "[3]", 12), "DECL…(u,…[3]");
    check_text(phrase_fit("a[行列の積]", "", 6), "a[行…");
    check_text(phrase_path("/home/ada/src/a.c", 17), "/home/ada/src/a.c");
    check_text(phrase_path("/home/ada/src/a.c", 12), "…/src/a.c");
    check_text(phrase_path("src/solver.c", 3), "…/solver.c");
    check_text(phrase_path("solver.c", 3), "solver.c");
}

TEST(figures_never_round_to_all_or_nothing)
{
    assert_string_equal(figure_percent(0.9999).text, "99.9%");
    assert_string_equal(figure_percent(1e-9).text, "<0.1%");
    assert_string_equal(figure_percent(0).text, "0%");
    assert_string_equal(figure_whole_percent(0.125).text, "12%");
    assert_string_equal(figure_whole_percent(0.998).text, "99%");
    assert_string_equal(figure_whole_percent(1).text, "100%");
    assert_string_equal(figure_count(999999).text, "1M");
    assert_string_equal(figure_count(12345678).text, "12.3M");
    assert_string_equal(figure_bytes(8000000).text, "7.6 MiB");
    assert_string_equal(figure_bytes(32768).text, "32 KiB");
    assert_string_equal(figure_exact(4297064448).text, "4,297,064,448");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(draws_every_view_at_every_small_size),
        cmocka_unit_test(survives_random_presses_and_resizes),
        cmocka_unit_test(a_key_held_down_keeps_the_screen_whole),
        cmocka_unit_test(shows_both_ends_of_the_selected_pair),
        cmocka_unit_test(the_overview_and_the_text_label_every_drawn_pair),
        cmocka_unit_test(the_help_has_every_key_of_the_view),
        cmocka_unit_test(every_glyph_of_the_layout_has_an_ascii_form),
        cmocka_unit_test(a_long_line_keeps_both_parts_above_their_underlines),
        cmocka_unit_test(shortening_keeps_what_tells_names_apart),
        cmocka_unit_test(figures_never_round_to_all_or_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
