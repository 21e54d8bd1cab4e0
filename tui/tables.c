/* Sorts and draws the lists of pairs, references and functions. */
#include "tui/tables.h"

#include "tui/baseline.h"
#include "tui/phrases.h"
#include "tui/widgets.h"

enum { MARK_WIDTH = 2, WIDEST_NAME = 90 };

static double sort_value(SortKey key, const TableEntry *entry)
{
    const Counts *counts = &entry->counts;
    switch (key) {
    case SORT_MISSES:
        return (double)counts_misses(counts);
    case SORT_ACCESSES:
        return (double)counts_accesses(counts);
    case SORT_RATE:
        return ratio(counts_misses(counts), counts_accesses(counts));
    case SORT_PLACE:
        return 0;
    default:
        return (double)counts->of[OUTCOME_COLD + key - SORT_COLD];
    }
}

/* The sort is stable, and the entries start in source order. */
static int compare_entries(const void *left, const void *right, void *key)
{
    const double a = sort_value(*(SortKey *)key, left);
    const double b = sort_value(*(SortKey *)key, right);
    return (a < b) - (a > b);
}

static void add_to_function(GArray *entries, GHashTable *functions, const Report *report,
                            TableEntry entry)
{
    const Reference *reference = &report->references[entry.reference];
    char *key = g_strdup_printf("%u %s", reference->file, reference->function);
    const uint32_t known = GPOINTER_TO_UINT(g_hash_table_lookup(functions, key));
    g_hash_table_insert(functions, key, GUINT_TO_POINTER(known ? known : entries->len + 1));
    if (!known) {
        g_array_append_val(entries, entry);
        return;
    }
    TableEntry *function = &g_array_index(entries, TableEntry, known - 1);
    counts_add(&function->counts, &entry.counts);
    if (counts_misses(&entry.counts) >
        counts_misses(&report->references[function->reference].counts))
        function->reference = entry.reference;
}

GArray *table_list(const Scene *scene, bool by_function, SortKey key)
{
    const Report *report = scene->report;
    GArray *entries = g_array_new(FALSE, FALSE, sizeof(TableEntry));
    g_autoptr(GHashTable) functions = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t place = 0; place < report->reference_count; place++) {
        const uint32_t position = g_array_index(scene->by_place, uint32_t, place);
        const TableEntry entry = {position, report->references[position].counts};
        if (by_function)
            add_to_function(entries, functions, report, entry);
        else
            g_array_append_val(entries, entry);
    }
    g_array_sort_with_data(entries, compare_entries, &key);
    return entries;
}

Style table_start_row(Pen *pen, TableView view, int32_t index)
{
    const bool is_current = index == view.cursor;
    pen_put(pen, view.has_focus ? ROLE_SELECTED : ROLE_FAINT, is_current ? U'▸' : ' ');
    pen->x++;
    return is_current ? ROLE_SELECTED : ROLE_TEXT;
}

char *table_title(const char *name, TableView view, int32_t rows, int32_t count)
{
    if (count <= rows || view.cursor < 0)
        return g_strdup(name);
    return g_strdup_printf("%s %d/%d", name, view.cursor + 1, count);
}

/* Shortens the expressions before the places, which say more in less room. */
static void draw_pair_name(Pen *pen, const Scene *scene, uint32_t position, Style style,
                           int32_t width, uint32_t only_file)
{
    const Pair *pair = &scene->report->pairs[position];
    g_autofree char *name = phrase_pair(scene, position, only_file);
    if (text_width(name) <= width) {
        pen_left(pen, style, width, name);
        return;
    }
    const Reference *use = &scene->report->references[pair->use];
    const Reference *reuse = &scene->report->references[pair->reuse];
    g_autofree char *use_place = phrase_whereabouts(
        scene, pair->use, use->file == reuse->file ? use->file : only_file, true);
    g_autofree char *reuse_place = phrase_whereabouts(scene, pair->reuse, use->file, true);
    const bool is_loop = pair->use == pair->reuse;
    const int32_t room =
        width - text_width(use_place) - (is_loop ? 2 : text_width(reuse_place) + 3);
    const int32_t use_width = is_loop ? room : MAX(room / 2, room - text_width(reuse->text));
    g_autofree char *first = phrase_fit(use->text, use_place, use_width + text_width(use_place));
    g_autofree char *second = phrase_fit(reuse->text, reuse_place, width - text_width(first) - 3);
    g_autofree char *brief =
        g_strconcat(first, is_loop ? " ↻" : " → ", is_loop ? "" : second, NULL);
    pen_left(pen, style, width, brief);
}

int32_t table_advice_width(const Scene *scene)
{
    int32_t width = 0;
    for (uint32_t i = 0; scene->doublings == 0 && i < scene->report->advice_count; i++)
        if (scene->report->advice[i].kind != ADVICE_PAD)
            width = MAX(MAX(width, text_width("  advice")),
                        2 + text_width(advice_kind_name(scene->report->advice[i].kind)));
    return width;
}

void table_draw_pairs(const Scene *scene, Pane pane, TableView view)
{
    enum { SHARE = 7, DISTANCE = 10, REUSES = 9 };
    const Ranking *ranking = scene->ranking;
    const bool is_wide = pane.width >= 100;
    /* With a baseline, its columns take the room of the bar and of the last figure. */
    const int32_t bar = scene->comparison                                  ? 0
                        : is_wide                                          ? 14
                        : pane.width >= 72 + 2 * table_advice_width(scene) ? 6
                                                                           : 0;
    const int32_t compared = scene->comparison ? BASELINE_COLUMNS_WIDTH : 0;
    const int32_t distance = is_wide || !compared ? DISTANCE : 0;
    const int32_t reuses = is_wide && !compared ? REUSES : 0;
    const int32_t advice = compared ? 0 : table_advice_width(scene);
    const char *used_heading = advice && !is_wide ? "used" : "line used";
    const int32_t used = 2 + text_width(used_heading);
    const int32_t name = MIN(WIDEST_NAME, pane.width - MARK_WIDTH - advice - compared - SHARE -
                                              bar - used - distance - reuses - 2);
    g_autofree char *title =
        table_title("Long reuses", view, pane.height - 1, (int32_t)ranking->count);
    pane_rule(pane, title);
    if (ranking->count == 0) {
        g_autofree char *text = phrase_no_long_reuse(scene);
        pane_paragraph(pane_part(pane, 1, 1, pane.width - 2, pane.height), ROLE_TEXT, text);
        return;
    }
    Pen pen = pen_at(pane, MARK_WIDTH + name, 0);
    if (compared)
        baseline_draw_headings(&pen);
    widget_heading(&pen, ROLE_FAINT, SHARE, "share");
    widget_heading(&pen, ROLE_FAINT, 1 + bar + used, used_heading);
    if (distance)
        widget_heading(&pen, ROLE_FAINT, DISTANCE, "distance");
    if (reuses)
        widget_heading(&pen, ROLE_FAINT, REUSES, "reuses");
    if (advice)
        pen_print(&pen, ROLE_FAINT, "  advice ");

    const uint32_t only_file = phrase_only_file(scene);
    for (int32_t y = 1, index = view.top; y < pane.height && index < (int32_t)ranking->count;
         y++, index++) {
        const RankedPair *ranked = &ranking->pairs[index];
        pen = pen_at(pane, 0, y);
        const Style style = table_start_row(&pen, view, index);
        draw_pair_name(&pen, scene, ranked->pair, style, name, only_file);
        if (compared)
            baseline_draw_columns(&pen, scene, ranked, style);
        pen_right(&pen, style, SHARE, figure_percent(ranked->share).text);
        pen.x++;
        pen_bar(&pen, index == view.cursor ? ROLE_SELECTED : ROLE_BAR, bar, ranked->share);
        pen_right(&pen, style, used,
                  scene_knows_utilization(scene)
                      ? figure_whole_percent(scene->report->pairs[ranked->pair].utilization).text
                      : "?");
        if (distance)
            pen_right(&pen, style, DISTANCE, phrase_distance(scene, ranked).text);
        if (reuses)
            pen_right(&pen, style, REUSES, figure_count(ranked->long_reuses).text);
        const Advice *piece = advice ? scene_advice_for(scene, ranked->pair) : NULL;
        if (piece)
            pen_print(&pen, index == view.cursor ? ROLE_SELECTED : ROLE_KEY | STYLE_SWATCH, "  %s",
                      advice_kind_name(piece->kind));
    }
}

static char *name_entry(const Scene *scene, const TableEntry *entry, bool by_function,
                        uint32_t only_file, int32_t width)
{
    const Reference *reference = &scene->report->references[entry->reference];
    if (!by_function) {
        g_autofree char *full = phrase_reference(scene, entry->reference, only_file);
        g_autofree char *ending =
            phrase_whereabouts(scene, entry->reference, only_file, text_width(full) > width);
        return phrase_fit(reference->text, ending, width);
    }
    g_autofree char *place =
        phrase_place(scene->report, reference->file, reference->function_line, only_file);
    g_autofree char *ending = g_strconcat(" ", place, NULL);
    return phrase_fit(*reference->function ? reference->function : "(unknown)", ending, width);
}

void table_draw_entries(const Scene *scene, Pane pane, TableView view, const GArray *entries,
                        bool by_function, SortKey key)
{
    static const char *const headings[] = {"misses",   "cold",     "capacity",
                                           "conflict", "accesses", "rate"};
    static const int32_t widths[] = {8, 7, 10, 10, 10, 7};
    const int32_t bar = pane.width >= 100 ? 14 : 0;
    int32_t name = pane.width - MARK_WIDTH - bar - 2;
    for (size_t column = 0; column < G_N_ELEMENTS(widths); column++)
        name -= widths[column];
    name = CLAMP(name, 12, WIDEST_NAME);
    g_autofree char *title = table_title(by_function ? "Functions" : "References", view,
                                         pane.height - 1, (int32_t)entries->len);
    pane_rule(pane, title);
    Pen pen = pen_at(pane, MARK_WIDTH + name, 0);
    for (SortKey column = 0; column < SORT_PLACE; column++) {
        g_autofree char *heading = g_strconcat(column == key ? "▼" : "", headings[column], NULL);
        widget_heading(&pen, column == key ? ROLE_KEY : ROLE_FAINT, widths[column], heading);
    }

    const uint32_t only_file = phrase_only_file(scene);
    for (int32_t y = 1, index = view.top; y < pane.height && index < (int32_t)entries->len;
         y++, index++) {
        const TableEntry *entry = &g_array_index(entries, TableEntry, index);
        const Counts *counts = &entry->counts;
        g_autofree char *text = name_entry(scene, entry, by_function, only_file, name);
        pen = pen_at(pane, 0, y);
        const Style style = table_start_row(&pen, view, index);
        pen_left(&pen, style, name, text);
        pen_right(&pen, style, widths[SORT_MISSES], figure_count(counts_misses(counts)).text);
        for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
            pen_right(&pen, counts->of[outcome] > 0 ? outcome_role(outcome) : ROLE_FAINT,
                      widths[SORT_COLD + outcome - OUTCOME_COLD],
                      figure_count(counts->of[outcome]).text);
        pen_right(&pen, style, widths[SORT_ACCESSES], figure_count(counts_accesses(counts)).text);
        pen_right(&pen, style, widths[SORT_RATE],
                  figure_percent(ratio(counts_misses(counts), counts_accesses(counts))).text);
        pen.x++;
        if (bar > 0)
            widget_miss_bar(&pen, scene->looks, counts, bar,
                            ratio(counts_misses(counts), counts_misses(&scene->report->counts)));
    }
}
