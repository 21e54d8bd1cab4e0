/* The Source view: a ranked list above, and the code with its arrows below. */
#include "tui/baseline.h"
#include "tui/pager.h"
#include "tui/phrases.h"
#include "tui/tables.h"
#include "tui/view.h"
#include "tui/widgets.h"

typedef enum { LIST_PAIRS, LIST_REFERENCES, LIST_FUNCTIONS, LIST_COUNT } ListKind;

typedef struct {
    ListKind list;
    SortKey sort;
    GArray *entries; /* unless it lists pairs */
    Scroller scroller;
    Pager pager;
    bool code_has_focus;
} SourceView;

static const TableEntry *entry_at(const SourceView *view, int32_t index)
{
    return &g_array_index(view->entries, TableEntry, index);
}

static bool is_selected(const SourceView *view, const Scene *scene, const TableEntry *entry)
{
    const Reference *own = &scene->report->references[entry->reference];
    const Reference *selected = &scene->report->references[scene->reference];
    return view->list == LIST_FUNCTIONS
               ? own->file == selected->file && own->function == selected->function
               : own == selected;
}

/* The selection's row in the list, or -1. */
static int32_t find_selection(const SourceView *view, const Scene *scene)
{
    if (view->list == LIST_PAIRS)
        return (int32_t)ranking_find(scene->ranking, scene->pair);
    for (int32_t i = 0; i < (int32_t)view->entries->len; i++)
        if (is_selected(view, scene, entry_at(view, i)))
            return i;
    return -1;
}

static void select_row(SourceView *view, Scene *scene, int32_t row)
{
    if (view->list == LIST_PAIRS)
        scene_select_pair(scene, scene->ranking->pairs[row].pair);
    else
        scene_select_reference(scene, entry_at(view, row)->reference);
    pager_show_selection(&view->pager, scene, false);
}

static void enter(void *state, Scene *scene)
{
    pager_show_selection(&((SourceView *)state)->pager, scene, false);
}

/* Its rows are taken whenever there is any advice, so that the code does not move. A pair without
 * advice of its own leaves room for what no arrow shows. */
static void draw_advice(const Scene *scene, Pane *pane)
{
    enum { USUAL_LENGTH = 320, MAX_ROWS = 4 };
    const Report *report = scene->report;
    if (report->advice_count == 0 || scene->doublings != 0 || pane->height < 18)
        return;
    const Advice *advice =
        report->advice->kind == ADVICE_PAD && ranking_find(scene->ranking, scene->pair) == 0
            ? report->advice
            : scene_selected_advice(scene);
    const int32_t rows =
        MIN(MIN(MAX_ROWS, pane->height / 9), (USUAL_LENGTH - 1) / MAX(1, pane->width) + 1);
    Pane part = pane_take_bottom(pane, rows);
    if (advice)
        widget_paragraph(part, ROLE_KEY | STYLE_SWATCH, advice->message);
    else
        widget_paragraph(part, ROLE_FAINT,
                         "No advice for this one; 7 lists the advice for others.");
}

static void draw(void *state, Scene *scene, Pane pane)
{
    enum { NO_PAIRS_ROWS = 3 };
    SourceView *view = state;
    g_autofree char *explanation = phrase_selection(scene);
    draw_advice(scene, &pane);
    if (pane.height >= 14)
        widget_explanation(&pane, pane.width >= 180 ? 1 : 2, explanation);

    const int32_t count =
        (int32_t)(view->list == LIST_PAIRS ? scene->ranking->count : view->entries->len);
    const int32_t most = MAX(1, (pane.height - 2) / (view->list == LIST_PAIRS ? 4 : 3));
    Pane table = pane_take_top(&pane, 1 + (count > 0 ? MIN(count, most) : NO_PAIRS_ROWS));
    const int32_t selection = find_selection(view, scene);
    view->scroller.cursor = MAX(0, selection);
    scroller_fit(&view->scroller, count, pane_part(table, 0, 1, table.width, table.height));
    const TableView rows = {view->scroller.top, selection, !view->code_has_focus};
    if (view->list == LIST_PAIRS)
        table_draw_pairs(scene, table, rows);
    else
        table_draw_entries(scene, table, rows, view->entries, view->list == LIST_FUNCTIONS,
                           view->sort);
    const int32_t gone = view->list == LIST_PAIRS ? baseline_gone_rows(scene, pane.height / 6) : 0;
    if (gone > 0)
        baseline_draw_gone(scene, pane_take_top(&pane, gone));
    pager_draw(&view->pager, scene, pane, view->code_has_focus);
}

static void change_list(SourceView *view, const Scene *scene, ListKind list, SortKey sort)
{
    g_clear_pointer(&view->entries, g_array_unref);
    view->list = list;
    view->sort = sort;
    view->code_has_focus = false;
    view->scroller.top = 0;
    if (list != LIST_PAIRS)
        view->entries = table_list(scene, list == LIST_FUNCTIONS, sort);
}

static void sort_by_next_column(SourceView *view, Scene *scene)
{
    if (view->list == LIST_PAIRS)
        change_list(view, scene, LIST_REFERENCES, SORT_MISSES);
    else
        change_list(view, scene, view->list, (view->sort + 1) % SORT_COUNT);
    if (view->entries->len > 0)
        select_row(view, scene, 0);
    if (view->sort == SORT_PLACE)
        scene_notify(scene, "Sorted by place in the source.");
}

/* The mouse works on the pane that it points at, and the keys on the one that has the focus. */
static bool act_in_pane(SourceView *view, Scene *scene, Action action, Press press)
{
    const bool is_mouse =
        action == ACTION_CLICK || action == ACTION_WHEEL_UP || action == ACTION_WHEEL_DOWN;
    const bool is_sideways = action == ACTION_LEFT || action == ACTION_RIGHT;
    view->code_has_focus |= view->scroller.count == 0 && action_distance(action, 1) != 0;
    const bool in_code = is_mouse ? press.y >= view->pager.pane.y : view->code_has_focus;
    if (in_code || is_sideways || action == ACTION_FOLLOW) {
        const bool has_acted = pager_act(&view->pager, scene, action, press);
        view->code_has_focus |= has_acted && (action == ACTION_CLICK || action == ACTION_FOLLOW);
        return has_acted;
    }
    const bool had_selection = find_selection(view, scene) >= 0;
    if (!scroller_act(&view->scroller, action, press))
        return false;
    view->code_has_focus = false;
    select_row(view, scene, had_selection || action != ACTION_DOWN ? view->scroller.cursor : 0);
    return true;
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    SourceView *view = state;
    switch (action) {
    case ACTION_OTHER_PANE:
        view->code_has_focus = !view->code_has_focus;
        return true;
    case ACTION_BACK:
        if (!view->code_has_focus && view->pager.is_framed && !view->pager.is_shifted)
            return false;
        view->code_has_focus = false;
        enter(view, scene);
        return true;
    case ACTION_MISS_COLORS:
        view->pager.shows_misses = !view->pager.shows_misses;
        if (view->pager.is_framed)
            enter(view, scene);
        return true;
    case ACTION_LIST:
        change_list(view, scene, (view->list + 1) % LIST_COUNT, view->sort);
        return true;
    case ACTION_SORT:
        sort_by_next_column(view, scene);
        return true;
    default:
        return act_in_pane(view, scene, action, press);
    }
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    SourceView *view = state;
    const bool is_found = pager_find(&view->pager, scene, direction);
    view->code_has_focus |= is_found;
    return is_found;
}

static void locate(const void *state, const Scene *scene, uint32_t *file, uint32_t *line)
{
    const Pager *pager = &((const SourceView *)state)->pager;
    if (scene->reference == REPORT_NONE)
        return;
    *file = pager->file;
    *line = pager->line;
}

static void clear(void *state)
{
    SourceView *view = state;
    g_clear_pointer(&view->entries, g_array_unref);
    pager_clear(&view->pager);
}

const View source_view = {"Source", sizeof(SourceView), enter, draw, act, find, locate, clear};
