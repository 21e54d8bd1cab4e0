/* The Advice view: the ranked pieces above, and the selected one in full over its code. */
#include "tui/excerpts.h"
#include "tui/phrases.h"
#include "tui/tables.h"
#include "tui/view.h"
#include "tui/widgets.h"

enum { FEWEST_CODE_ROWS = 3, LANES = 4, WIDEST_PARAGRAPH = 110 };

typedef struct {
    Scroller scroller;
} AdviceView;

static void select_piece(Scene *scene, int32_t index)
{
    const Advice *advice = &scene->report->advice[index];
    if (advice->pair_count == 0)
        return;
    if (ranking_find(scene->ranking, advice->pairs[0]) != REPORT_NONE &&
        advice->kind != ADVICE_PAD) {
        scene_select_pair(scene, advice->pairs[0]);
    } else {
        scene->pair = REPORT_NONE;
        scene->reference = scene->report->pairs[advice->pairs[0]].reuse;
    }
}

static void enter(void *state, Scene *scene)
{
    const Advice *advice = scene_selected_advice(scene);
    AdviceView *view = state;
    /* The worst pair is selected without anyone's choosing it. */
    if (advice && ranking_find(scene->ranking, scene->pair) != 0)
        view->scroller.cursor = (int32_t)(advice - scene->report->advice);
    if (scene->report->advice_count > 0 && advice != &scene->report->advice[view->scroller.cursor])
        select_piece(scene, view->scroller.cursor);
}

static void draw_list(const AdviceView *view, const Scene *scene, Pane pane)
{
    enum { KIND = 16, MISSES = 10, PART = 8 };
    const Report *report = scene->report;
    const TableView rows = {view->scroller.top, view->scroller.cursor, true};
    const int32_t bar = pane.width >= 72 ? 14 : 0;
    const int32_t place = CLAMP(pane.width - KIND - MISSES - PART - bar - 5, 8, 48);
    g_autofree char *title =
        table_title("Advice", rows, pane.height - 1, (int32_t)report->advice_count);
    pane_rule(pane, title);
    Pen pen = pen_at(pane, 2 + KIND + place, 0);
    widget_heading(&pen, ROLE_FAINT, MISSES, "at stake");
    widget_heading(&pen, ROLE_FAINT, PART, "of all");
    for (int32_t y = 1, index = rows.top; y < pane.height && index < (int32_t)report->advice_count;
         y++, index++) {
        const Advice *advice = &report->advice[index];
        const double part = ratio(advice->misses, counts_misses(&report->counts));
        g_autofree char *where = phrase_place(report, advice->file, advice->line, REPORT_NONE);
        pen = pen_at(pane, 0, y);
        const Style style = table_start_row(&pen, rows, index);
        pen_left(&pen, style, KIND, advice_kind_name(advice->kind));
        pen_left(&pen, style, place, where);
        pen_right(&pen, style, MISSES, figure_count(advice->misses).text);
        pen_right(&pen, style, PART, figure_whole_percent(part).text);
        pen.x++;
        pen_bar(&pen, index == rows.cursor ? ROLE_SELECTED : ROLE_BAR, bar, part);
    }
}

/* With as much around the lines that matter as there is room for. */
static void draw_code(const Scene *scene, const Advice *advice, Pane pane)
{
    g_autoptr(Listing) listing = NULL;
    for (int32_t context = pane.height / 2;
         context >= 0 && (!listing || listing_length(listing) > pane.height); context--) {
        g_autoptr(GArray) excerpts = excerpts_of_advice(
            scene, advice,
            (Detail){.context = (uint32_t)context, .has_structure = true, .shows_folds = true});
        listing_free(listing);
        listing = listing_new(scene, excerpts,
                              (ListingOptions){.lane_limit = LANES,
                                               .has_arrows = true,
                                               .selection = SELECTION_UNDERLINED,
                                               .shows_folds = true,
                                               .titles_first_file = true});
    }
    if (listing)
        listing_draw(
            listing, pane,
            (ListingView){.cursor = listing_find(listing, advice->file, advice->line).row});
}

static void draw(void *state, Scene *scene, Pane pane)
{
    AdviceView *view = state;
    const Report *report = scene->report;
    if (report->advice_count == 0) {
        pane_rule(pane, "Advice");
        pane_paragraph(pane_part(pane, 1, 1, MIN(pane.width - 2, WIDEST_PARAGRAPH), pane.height),
                       ROLE_TEXT, phrase_no_advice(report));
        return;
    }
    const Pane list =
        pane_take_top(&pane, 1 + MIN((int32_t)report->advice_count, MAX(1, pane.height / 5)));
    scroller_fit(&view->scroller, (int32_t)report->advice_count,
                 pane_part(list, 0, 1, list.width, list.height));
    draw_list(view, scene, list);
    const Advice *advice = &report->advice[view->scroller.cursor];
    pane_rule(pane_take_top(&pane, 1), NULL);
    const Pane words = pane_part(pane, 1, 0, MIN(pane.width - 2, WIDEST_PARAGRAPH), pane.height);
    pane_take_top(&pane, pane_paragraph(words, ROLE_TEXT, advice->message));
    if (scene->doublings == 0 && pane.height >= FEWEST_CODE_ROWS)
        draw_code(scene, advice, pane);
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    AdviceView *view = state;
    if (scene->report->advice_count == 0 || !scroller_act(&view->scroller, action, press))
        return false;
    select_piece(scene, view->scroller.cursor);
    return true;
}

static bool piece_matches(const void *context, int64_t index)
{
    const Scene *scene = context;
    const Advice *advice = &scene->report->advice[index];
    return search_matches(advice->message, scene->search) ||
           search_matches(advice_kind_name(advice->kind), scene->search);
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    AdviceView *view = state;
    const int64_t found = search_around(scene->report->advice_count, view->scroller.cursor,
                                        direction, piece_matches, scene);
    if (found < 0)
        return false;
    view->scroller.cursor = (int32_t)found;
    select_piece(scene, view->scroller.cursor);
    return true;
}

static void locate(const void *state, const Scene *scene, uint32_t *file, uint32_t *line)
{
    const AdviceView *view = state;
    if (scene->report->advice_count == 0)
        return;
    *file = scene->report->advice[view->scroller.cursor].file;
    *line = scene->report->advice[view->scroller.cursor].line;
}

const View advice_view = {"Advice", sizeof(AdviceView), enter, draw, act, find, locate, NULL};
