/* Properties of the arrow layout, on random arrows. */
#include "tests/support/scenes.h"
#include "tests/support/unit.h"

#include "tui/excerpts.h"
#include "tui/gutter.h"
#include "tui/lanes.h"

#include <string.h>

enum { POSITIONS = 60, MAX_STRETCHES = 40 };

static bool covers(Stretch stretch, uint64_t position)
{
    return stretch.top <= position && position <= stretch.bottom;
}

/* A stretch goes without a lane only where costlier ones have taken them all. */
static void check_lanes(const Stretch *stretches, uint32_t count, uint32_t limit, uint32_t used)
{
    assert_true(used <= limit);
    for (uint32_t i = 0; i < count; i++) {
        uint32_t worst_crowd = 0;
        for (uint64_t position = stretches[i].top; position <= stretches[i].bottom; position++) {
            uint32_t crowd = 0;
            for (uint32_t other = 0; other < i; other++) {
                const bool is_there =
                    stretches[other].lane != LANE_NONE && covers(stretches[other], position);
                assert_false(is_there && stretches[other].lane == stretches[i].lane);
                crowd += is_there;
            }
            worst_crowd = MAX(worst_crowd, crowd);
        }
        assert_true(stretches[i].lane == LANE_NONE ? worst_crowd == limit
                                                   : stretches[i].lane < used);
    }
}

TEST(no_two_arrows_share_a_row_of_a_lane)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(1);
    for (uint32_t round = 0; round < 500; round++) {
        Stretch stretches[MAX_STRETCHES];
        const uint32_t count = g_rand_int(random) % MAX_STRETCHES;
        const uint32_t limit = 1 + g_rand_int(random) % 8;
        for (uint32_t i = 0; i < count; i++) {
            const uint64_t top = g_rand_int(random) % POSITIONS;
            stretches[i] =
                (Stretch){top, top + 1 + g_rand_int(random) % (1 + round % POSITIONS), 0};
        }
        check_lanes(stretches, count, limit, lanes_assign(stretches, count, limit));
    }
}

TEST(short_arrows_lie_nearest_the_code)
{
    Stretch nested[] = {{1, 30, 0}, {10, 12, 0}, {5, 20, 0}, {40, 90, 0}};
    assert_int_equal(lanes_assign(nested, G_N_ELEMENTS(nested), 4), 3);
    assert_true(nested[1].lane == 0 && nested[2].lane == 1 && nested[0].lane == 2 &&
                nested[3].lane == 0);
}

/* A scene of one file of 80 lines, with one arrow selected. */
typedef struct {
    Report *report;
    Looks looks;
    Scene scene;
    GArray *excerpts;
} Fixture;

static void set_up(Fixture *fixture, uint32_t seed)
{
    fixture->report = scenes_invent((Invention){seed, 1, 80, 50});
    fixture->looks = scenes_looks("dark", 256);
    scene_init(&fixture->scene, fixture->report, &fixture->looks);
    const Excerpt file = {1, 1, 80};
    fixture->excerpts = g_array_append_val(g_array_new(FALSE, FALSE, sizeof file), file);
}

static Listing *list(const Fixture *fixture, uint32_t lane_limit)
{
    return listing_new(&fixture->scene, fixture->excerpts,
                       (ListingOptions){.lane_limit = lane_limit,
                                        .has_arrows = true,
                                        .selection = SELECTION_UNDERLINED});
}

static void tear_down(Fixture *fixture)
{
    g_array_unref(fixture->excerpts);
    scene_clear(&fixture->scene);
    report_free(fixture->report);
}

static Grid *draw_gutter(const Listing *listing, int32_t top, int32_t height)
{
    Grid *grid = grid_new(gutter_width(listing, false), height);
    gutter_draw_arrows(listing, grid_pane(grid), top);
    return grid;
}

/* Counted on the screen: heads, loop marks and the numbers after a plus. */
TEST(drawn_plus_hidden_is_all)
{
    for (uint32_t seed = 1; seed <= 20; seed++) {
        Fixture fixture;
        set_up(&fixture, seed);
        uint32_t expected = 0;
        for (uint32_t i = 0; i < fixture.report->pair_count; i++)
            expected += 100 * fixture.report->pairs[i].long_reuses >= fixture.report->long_reuses;
        g_autoptr(Listing) listing = list(&fixture, 1 + seed % 6);
        g_autoptr(Grid) grid = draw_gutter(listing, 0, listing_length(listing));
        g_autoptr(GString) text = g_string_new(NULL);
        grid_append_text(grid, true, text);
        uint64_t found = 0;
        for (const char *at = text->str; *at; at++)
            found += *at == '>' || *at == '@' ? 1
                     : *at == '+' ? g_ascii_strtoull(at + 1, NULL, 10) * g_ascii_isdigit(at[1])
                                  : 0;
        assert_true(expected > 20);
        assert_int_equal(found, expected);
        tear_down(&fixture);
    }
}

TEST(scrolling_moves_no_lane)
{
    enum { HEIGHT = 9 };
    for (uint32_t seed = 1; seed <= 5; seed++) {
        Fixture fixture;
        set_up(&fixture, seed);
        g_autoptr(Listing) listing = list(&fixture, 4);
        g_autoptr(Grid) whole = draw_gutter(listing, 0, listing_length(listing));
        for (int32_t top = 0; top + HEIGHT <= whole->height; top++) {
            g_autoptr(Grid) part = draw_gutter(listing, top, HEIGHT);
            for (int32_t i = 0; i < HEIGHT * whole->width; i++)
                assert_int_equal(part->cells[i].glyph, whole->cells[top * whole->width + i].glyph);
        }
        tear_down(&fixture);
    }
}

TEST(the_selected_arrow_has_a_lane_and_moves_no_other)
{
    Fixture fixture;
    set_up(&fixture, 3);
    g_autoptr(Listing) first = list(&fixture, 2);
    for (uint32_t pair = 0; pair < fixture.report->pair_count; pair++) {
        scene_select_pair(&fixture.scene, pair);
        g_autoptr(Listing) listing = list(&fixture, 2);
        const Arrow *selected = listing_selected_arrow(listing);
        assert_true(selected->ranked->pair == pair && !selected->is_hidden);
        assert_true(selected->lane != LANE_NONE || selected->head.place == selected->tail.place);
        for (uint32_t i = 0; i < listing->arrows->len; i++)
            for (uint32_t j = 0; j < first->arrows->len; j++)
                if (listing_arrow(listing, i) != selected &&
                    listing_arrow(listing, i)->ranked == listing_arrow(first, j)->ranked)
                    assert_int_equal(listing_arrow(listing, i)->lane,
                                     listing_arrow(first, j)->lane);
    }
    tear_down(&fixture);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(no_two_arrows_share_a_row_of_a_lane),
        cmocka_unit_test(short_arrows_lie_nearest_the_code),
        cmocka_unit_test(drawn_plus_hidden_is_all),
        cmocka_unit_test(scrolling_moves_no_lane),
        cmocka_unit_test(the_selected_arrow_has_a_lane_and_moves_no_other),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
