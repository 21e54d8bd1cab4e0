/* The Growth view: the pairs whose distances grow above, and the selected one's formulas below. */
#include "tui/formulas.h"
#include "tui/phrases.h"
#include "tui/tables.h"
#include "tui/view.h"
#include "tui/widgets.h"

enum { SHARE = 8, NARROWEST_NAME = 20, WIDEST_PARAGRAPH = 150 };

typedef struct {
    Scroller scroller;
    GArray *pairs;
    int32_t name_width;
} GrowthView;

static uint32_t pair_at(const GrowthView *view, int64_t index)
{
    return g_array_index(view->pairs, uint32_t, index);
}

static void clear(void *state)
{
    GrowthView *view = state;
    g_clear_pointer(&view->pairs, g_array_unref);
}

static void enter(void *state, Scene *scene)
{
    GrowthView *view = state;
    clear(view);
    view->pairs = formulas_list_pairs(scene);
    view->scroller.cursor = 0;
    view->name_width = NARROWEST_NAME;
    const uint32_t file = phrase_only_file(scene);
    for (uint32_t i = 0; i < view->pairs->len; i++) {
        g_autofree char *name = phrase_pair(scene, pair_at(view, i), file);
        view->name_width = MAX(view->name_width, text_width(name));
        if (pair_at(view, i) == scene->pair)
            view->scroller.cursor = (int32_t)i;
    }
}

/* A pair that is short as yet has no arrow, so only its reuse is selected. */
static void select_row(const GrowthView *view, Scene *scene)
{
    const uint32_t pair = pair_at(view, view->scroller.cursor);
    scene_select_pair(scene, pair);
    if (ranking_find(scene->ranking, pair) == REPORT_NONE)
        scene->pair = REPORT_NONE;
}

static void draw_list(const GrowthView *view, const Scene *scene, Pane pane)
{
    const TableView rows = {view->scroller.top, view->scroller.cursor, true};
    const int32_t name_width = MIN(view->name_width, pane.width * 2 / 5);
    g_autofree char *title =
        table_title("Pairs that grow", rows, pane.height - 1, (int32_t)view->pairs->len);
    pane_rule(pane, title);
    Pen pen = pen_at(pane, 2 + name_width, 0);
    widget_heading(&pen, ROLE_FAINT, SHARE, "share");
    pen_print(&pen, ROLE_FAINT, " distance ");
    for (int32_t y = 1, index = rows.top; y < pane.height && index < (int32_t)view->pairs->len;
         y++, index++) {
        const uint32_t position = pair_at(view, index);
        const uint32_t place = ranking_find(scene->ranking, position);
        const PairLaw *law = scene->report->pairs[position].laws;
        while (!formulas_matter(scene, &law->law))
            law++;
        g_autofree char *name = phrase_pair(scene, position, phrase_only_file(scene));
        g_autofree char *distance = formulas_distance(scene, &law->law, true);
        pen = pen_at(pane, 0, y);
        const Style style = table_start_row(&pen, rows, index);
        pen_left(&pen, style, name_width, name);
        pen_right(&pen, style, SHARE,
                  place == REPORT_NONE ? "short"
                                       : figure_percent(scene->ranking->pairs[place].share).text);
        pen_print(&pen, style, "  ");
        pen_left(&pen, style, pane.width - pen.x, distance + sizeof "distance");
    }
}

static void add_paragraph(Pane *pane, int32_t indent, Style style, const char *text)
{
    const Pane words =
        pane_part(*pane, indent, 0, MIN(pane->width - indent - 1, WIDEST_PARAGRAPH), pane->height);
    pane_take_top(pane, pane_paragraph(words, style, text));
}

static void draw_laws(const Scene *scene, uint32_t position, Pane pane)
{
    const Pair *pair = &scene->report->pairs[position];
    g_autofree char *name = phrase_pair(scene, position, phrase_only_file(scene));
    pane_rule(pane_take_top(&pane, 1), name);
    for (const PairLaw *law = pair->laws; law < pair->laws + pair->law_count; law++) {
        g_autofree char *distance = formulas_distance(scene, &law->law, false);
        g_autofree char *reuses = formulas_reuses(scene, law);
        add_paragraph(&pane, 1, formulas_matter(scene, &law->law) ? ROLE_TITLE : ROLE_FAINT,
                      distance);
        add_paragraph(&pane, 3, formulas_matter(scene, &law->law) ? ROLE_TEXT : ROLE_FAINT, reuses);
    }
}

static void draw(void *state, Scene *scene, Pane pane)
{
    GrowthView *view = state;
    g_autofree char *origin = formulas_origin(scene->report);
    g_autofree char *left_out = formulas_left_out(scene);
    g_autofree char *notes = g_strjoin(" ", origin, left_out, NULL);
    widget_explanation(&pane, left_out ? 3 : 2, notes);
    if (view->pairs->len == 0) {
        pane_rule(pane_take_top(&pane, 1), "Pairs that grow");
        add_paragraph(&pane, 1, ROLE_TEXT, "No reuse distance grows with the size.");
        return;
    }
    const Pane list =
        pane_take_top(&pane, 1 + MIN((int32_t)view->pairs->len, MAX(1, pane.height * 2 / 5)));
    scroller_fit(&view->scroller, (int32_t)view->pairs->len,
                 pane_part(list, 0, 1, list.width, list.height));
    draw_list(view, scene, list);
    draw_laws(scene, pair_at(view, view->scroller.cursor), pane);
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    GrowthView *view = state;
    if (view->pairs->len == 0 || !scroller_act(&view->scroller, action, press))
        return false;
    select_row(view, scene);
    return true;
}

typedef struct {
    const GrowthView *view;
    const Scene *scene;
} Hunt;

static bool row_matches(const void *context, int64_t index)
{
    const Hunt *hunt = context;
    g_autofree char *name = phrase_pair(hunt->scene, pair_at(hunt->view, index), REPORT_NONE);
    return search_matches(name, hunt->scene->search);
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    GrowthView *view = state;
    const int64_t found = search_around(view->pairs->len, view->scroller.cursor, direction,
                                        row_matches, &(Hunt){view, scene});
    if (found < 0)
        return false;
    view->scroller.cursor = (int32_t)found;
    select_row(view, scene);
    return true;
}

const View growth_view = {"Growth", sizeof(GrowthView), enter, draw, act, find, NULL, clear};
