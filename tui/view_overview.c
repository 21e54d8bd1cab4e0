/* The Overview: all the code that matters on one screen, with every drawn pair labelled. */
#include "tui/view.h"
#include "tui/excerpts.h"
#include "tui/phrases.h"
#include "tui/widgets.h"

enum { COLUMN_WIDTH = 80, FEWEST_CODE_CELLS = 40 };

typedef struct {
    Listing *listing;
    Pane pane;
    int32_t columns;
    int32_t top;
    bool is_scrolled; /* by the user, away from the selection */
} Overview;

/* From the roomiest picture to the tightest. */
static const struct {
    Detail detail;
    bool explains_all;
} zooms[] = {
    {{.context = 8, .has_structure = true, .has_misses = true, .shows_folds = true}, true},
    {{.context = 4, .has_structure = true, .has_misses = true, .shows_folds = true}, true},
    {{.context = 2, .has_structure = true, .has_misses = true, .shows_folds = true}, true},
    {{.context = 1, .has_structure = true, .has_misses = true, .shows_folds = true}, true},
    {{.has_structure = true, .has_misses = true, .shows_folds = true}, true},
    {{.has_structure = true, .has_misses = true, .shows_folds = true}, false},
    {{.has_structure = true, .has_misses = true}, false},
    {{.has_misses = true, .shows_folds = true}, false},
    {{.has_misses = true}, false},
    {{0}, false},
};

static void list_at(Overview *view, const Scene *scene, size_t zoom)
{
    g_autoptr(GArray) excerpts = excerpts_that_matter(scene, zooms[zoom].detail);
    listing_free(view->listing);
    view->listing =
        listing_new(scene, excerpts,
                    (ListingOptions){.lane_limit = (uint32_t)MAX(
                                         1, view->pane.width / view->columns - FEWEST_CODE_CELLS),
                                     .has_arrows = true,
                                     .selection = SELECTION_HIGHLIGHTED,
                                     .explains_all = zooms[zoom].explains_all,
                                     .shows_folds = zooms[zoom].detail.shows_folds,
                                     .titles_first_file = true});
}

/* Further columns are used rather than losing the loops and functions around the arrows. */
static void choose_zoom(Overview *view, const Scene *scene)
{
    const int32_t most_columns = MAX(1, view->pane.width / COLUMN_WIDTH);
    for (size_t zoom = 0; zoom < G_N_ELEMENTS(zooms); zoom++) {
        const int32_t allowed = zooms[zoom].explains_all ? 1 : most_columns;
        for (view->columns = 1; view->columns <= allowed; view->columns++) {
            list_at(view, scene, zoom);
            if (listing_length(view->listing) <= view->columns * view->pane.height)
                return;
        }
    }
    view->columns = most_columns;
}

static void scroll_to_selection(Overview *view, int32_t rows)
{
    const Listing *listing = view->listing;
    const Arrow *arrow = listing_selected_arrow(listing);
    if (arrow && !view->is_scrolled) {
        view->top = CLAMP(view->top, arrow->tail.row - rows + 1, arrow->tail.row);
        view->top = CLAMP(view->top, arrow->head.row - rows + 1, arrow->head.row);
    }
    view->top = MAX(0, MIN(view->top, listing_length(listing) - rows));
}

static Pane column_pane(const Overview *view, int32_t column)
{
    const int32_t width = view->pane.width / view->columns;
    return pane_part(view->pane, column * width, 0, width - (column + 1 < view->columns),
                     view->pane.height);
}

static void draw_heading(const Overview *view, const Scene *scene, Pane pane)
{
    const uint32_t drawn = scene_drawn_pairs(scene);
    double share = 0;
    for (uint32_t i = 0; i < drawn; i++)
        share += (double)scene->ranking->pairs[i].long_reuses;
    Pen pen = pen_at(pane, 0, 0);
    if (scene->ranking->count == 0) {
        pen_print(&pen, ROLE_FAINT, " No long reuses; this is the code that misses most.");
        return;
    }
    pen_print(&pen, ROLE_FAINT, " share %s   %u pair%s of 1%% or more, with %s of the long reuses",
              scene->ranking->is_measured ? "used" : "    ", drawn, plural(drawn),
              figure_percent(share / (double)scene->ranking->long_reuses).text);
    const int32_t rows = view->columns * view->pane.height;
    if (listing_length(view->listing) > rows)
        pen_print(&pen, ROLE_KEY, "  %s%s more", view->top > 0 ? "↑" : "",
                  view->top + rows < listing_length(view->listing) ? "↓" : "");
}

static void draw(void *state, Scene *scene, Pane pane)
{
    Overview *view = state;
    g_autofree char *explanation =
        scene->ranking->count > 0 ? phrase_selection(scene) : phrase_no_long_reuse(scene);
    if (pane.height >= 14)
        widget_explanation(&pane, pane.width >= 180 ? 1 : 2, explanation);
    const Pane heading = pane_take_top(&pane, 1);
    view->pane = pane;
    choose_zoom(view, scene);
    const int32_t rows = MAX(1, view->columns * pane.height);
    scroll_to_selection(view, rows);
    draw_heading(view, scene, heading);
    for (int32_t column = 0; column < view->columns; column++)
        listing_draw(view->listing, column_pane(view, column),
                     (ListingView){.top = view->top + column * pane.height, .cursor = -1});
}

static void click(const Overview *view, Scene *scene, Press press)
{
    for (int32_t column = 0; column < view->columns; column++) {
        const Pane pane = column_pane(view, column);
        const Arrow *arrow =
            listing_arrow_at(view->listing, view->top + column * pane.height + press.y - pane.y);
        if (arrow && pane_holds(pane, press.x, press.y))
            scene_select_pair(scene, arrow->ranked->pair);
    }
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    Overview *view = state;
    const int32_t distance = action_distance(action, view->pane.height - 1);
    const bool scrolls = action == ACTION_PAGE_UP || action == ACTION_PAGE_DOWN ||
                         action == ACTION_WHEEL_UP || action == ACTION_WHEEL_DOWN;
    view->is_scrolled = scrolls || action == ACTION_CLICK;
    if (scrolls)
        view->top = scrolled_top(view->top, distance);
    else if (action == ACTION_CLICK)
        click(view, scene, press);
    else
        return view_step_through_pairs(scene, distance, scene_drawn_pairs(scene));
    return true;
}

static void clear(void *state)
{
    listing_free(((Overview *)state)->listing);
}

const View overview_view = {"Overview", sizeof(Overview), NULL, draw,
                            act,        view_find_pair,   NULL, clear};
