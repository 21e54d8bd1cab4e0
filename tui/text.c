/* Draws the parts of the text report on grids, and joins them. */
#include "tui/text.h"

#include "tui/baseline.h"
#include "tui/excerpts.h"
#include "tui/formulas.h"
#include "tui/phrases.h"
#include "tui/tables.h"

#include <string.h>

enum {
    NARROWEST = 80,
    WIDTH = 100,
    WIDEST = 200,
    NOTE_ROOM = 24,
    FEWEST_PAIRS = 5,
    MAX_REFERENCES = 5,
    MAX_GONE = 10,
    MAX_FORMULAS = 10,
    LANES = 40
};

typedef struct {
    Scene scene;
    GString *text;
    int32_t columns; /* of the terminal, or 0 */
} Page;

static Grid *new_grid(const Page *page, int32_t width, int32_t height)
{
    return grid_new(page->columns > 0 ? MIN(width, MAX(page->columns, NARROWEST)) : width, height);
}

static void add_grid(Page *page, const Grid *grid)
{
    grid_append_text(grid, page->scene.looks->is_ascii, page->text);
}

/* Unless it goes to a terminal, a paragraph is one line, for whoever searches the log. */
static G_GNUC_PRINTF(2, 3) void add_line(Page *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    const int32_t indent = (int32_t)strspn(line, " ");
    g_autoptr(Grid) row = new_grid(page, text_width(line) + 1, 1);
    const int32_t rows = pane_paragraph(pane_part(grid_pane(row), indent, 0, row->width, 0),
                                        ROLE_TEXT, line + indent);
    g_autoptr(Grid) grid = grid_new(row->width, MAX(1, rows));
    pane_paragraph(pane_part(grid_pane(grid), indent, 0, grid->width, grid->height), ROLE_TEXT,
                   line + indent);
    add_grid(page, grid);
}

static void add_summary(Page *page)
{
    const Report *report = page->scene.report;
    const Counts *counts = &report->counts;
    g_autofree char *cache = phrase_cache(report->cache);
    add_line(page, "reuseview: %s, %s%s; cache %s%s%s", report->method,
             report->is_exact ? "exact" : "estimated", report->is_complete ? "" : ", partial",
             cache, report->function ? "; only during calls of " : "",
             report->function ? report->function : "");
    add_line(page,
             "%s access%s, %s long reuse%s, %s miss%s (%s): %s cold, %s capacity, %s conflict",
             figure_exact(counts_accesses(counts)).text, counts_accesses(counts) == 1 ? "" : "es",
             figure_exact(report->long_reuses).text, report->long_reuses == 1 ? "" : "s",
             figure_exact(counts_misses(counts)).text, counts_misses(counts) == 1 ? "" : "es",
             figure_percent(ratio(counts_misses(counts), counts_accesses(counts))).text,
             figure_exact(counts->of[OUTCOME_COLD]).text,
             figure_exact(counts->of[OUTCOME_CAPACITY]).text,
             figure_exact(counts->of[OUTCOME_CONFLICT]).text);
    if (report->samples > 0)
        add_line(page,
                 "estimated from %s samples; with 95%% confidence, %s to %s long reuses and %s to "
                 "%s misses",
                 figure_exact(report->samples).text,
                 figure_exact((uint64_t)report->long_reuses_interval.low).text,
                 figure_exact((uint64_t)report->long_reuses_interval.high).text,
                 figure_percent(report->miss_ratio_interval.low).text,
                 figure_percent(report->miss_ratio_interval.high).text);
    g_autofree char *origin = report->growth ? formulas_origin(report) : NULL;
    if (origin)
        add_line(page, "%s", origin);
    for (uint32_t i = 0; i < report->warnings->len; i++)
        add_line(page, "warning: %s", (const char *)report->warnings->pdata[i]);
}

static void add_baseline(Page *page)
{
    if (!page->scene.comparison)
        return;
    g_autofree char *change = phrase_change("baseline", page->scene.comparison);
    add_line(page, "%s", change);
    const int32_t rows = baseline_gone_rows(&page->scene, MAX_GONE);
    if (rows == 0)
        return;
    g_autoptr(Grid) grid = new_grid(page, WIDTH, rows);
    baseline_draw_gone(&page->scene, grid_pane(grid));
    add_line(page, "%s", "");
    add_grid(page, grid);
}

static void add_advice(Page *page)
{
    const Report *report = page->scene.report;
    add_line(page, "%s", "");
    if (report->advice_count == 0)
        add_line(page, "%s", phrase_no_advice(report));
    for (uint32_t i = 0; i < report->advice_count; i++) {
        const Advice *advice = &report->advice[i];
        g_autofree char *place = phrase_place(report, advice->file, advice->line, REPORT_NONE);
        add_line(page, "advice %u, %s at %s: %s", i + 1, advice_kind_name(advice->kind), place,
                 advice->message);
    }
}

static void add_ranking(Page *page)
{
    const Scene *scene = &page->scene;
    const Ranking *ranking = scene->ranking;
    const uint32_t shown = MIN(ranking->count, MAX(FEWEST_PAIRS, scene_drawn_pairs(scene)));
    int32_t width = WIDTH;
    for (uint32_t i = 0; i < shown; i++) {
        g_autofree char *name = phrase_pair(scene, ranking->pairs[i].pair, phrase_only_file(scene));
        width = CLAMP(text_width(name) + TABLE_PAIR_FIGURES_WIDTH + table_advice_width(scene),
                      width, WIDEST);
    }
    g_autoptr(Grid) grid = new_grid(page, width, (int32_t)shown + 1);
    table_draw_pairs(scene, grid_pane(grid), (TableView){.cursor = -1});
    add_grid(page, grid);
    double rest = 0;
    for (uint32_t i = shown; i < ranking->count; i++)
        rest += ranking->pairs[i].share;
    if (shown < ranking->count)
        add_line(page, "  and %u more pair%s, with %s together", ranking->count - shown,
                 plural(ranking->count - shown), figure_percent(rest).text);
    g_autofree char *explanation = phrase_explain_pair(scene, &ranking->pairs[0]);
    add_line(page, "%s", "");
    add_line(page, "%s", explanation);
    g_autofree char *conflicts = phrase_conflicts(scene);
    if (conflicts)
        add_line(page, "%s", conflicts);
}

static void add_arrows(Page *page)
{
    g_autoptr(GArray) excerpts = excerpts_that_matter(
        &page->scene, (Detail){.context = 1, .has_structure = true, .shows_folds = true});
    g_autoptr(Listing) listing = listing_new(&page->scene, excerpts,
                                             (ListingOptions){.lane_limit = LANES,
                                                              .has_arrows = true,
                                                              .explains_all = true,
                                                              .shows_folds = true,
                                                              .titles_first_file = true});
    int32_t widest = 0;
    for (int32_t i = 0; i < listing_length(listing); i++)
        widest = MAX(widest, listing_code_width(listing, i));
    const int32_t width =
        CLAMP(listing_gutter_width(listing, false) + widest + NOTE_ROOM, WIDTH, WIDEST);
    g_autoptr(Grid) grid = new_grid(page, width, listing_length(listing) + 1);
    Pane pane = grid_pane(grid);
    Pen pen = pen_at(pane_take_top(&pane, 1), 0, 0);
    pen_print(&pen, ROLE_TEXT, " share used");
    listing_draw(listing, pane, (ListingView){.cursor = -1});
    add_line(page, "%s", "");
    add_grid(page, grid);
}

static void add_formulas(Page *page)
{
    const Scene *scene = &page->scene;
    if (!scene->report->growth)
        return;
    g_autoptr(GArray) pairs = formulas_list_pairs(scene);
    for (uint32_t i = 0; i < MIN(pairs->len, MAX(MAX_FORMULAS, scene_drawn_pairs(scene))); i++) {
        const Pair *pair = &scene->report->pairs[g_array_index(pairs, uint32_t, i)];
        g_autofree char *name =
            phrase_pair(scene, g_array_index(pairs, uint32_t, i), phrase_only_file(scene));
        if (i == 0)
            add_line(page, "%s", "");
        add_line(page, "%s", name);
        for (const PairLaw *law = pair->laws; law < pair->laws + pair->law_count; law++) {
            g_autofree char *distance = formulas_distance(scene, &law->law, false);
            g_autofree char *reuses = formulas_reuses(scene, law);
            if (!formulas_matter(scene, &law->law))
                continue;
            add_line(page, "  %s", distance);
            add_line(page, "    %s", reuses);
        }
    }
    g_autofree char *left_out = formulas_left_out(scene);
    if (left_out)
        add_line(page, "%s", left_out);
}

/* Conflict misses belong to no long reuse, so only this table shows where they happen. */
static void add_references(Page *page)
{
    g_autoptr(GArray) entries = table_list(&page->scene, false, SORT_MISSES);
    int32_t shown = 0;
    while (shown < MIN(MAX_REFERENCES, (int32_t)entries->len) &&
           counts_misses(&g_array_index(entries, TableEntry, shown).counts) > 0)
        shown++;
    if (shown == 0)
        return;
    g_autoptr(Grid) grid = new_grid(page, WIDTH - 1, shown + 1);
    table_draw_entries(&page->scene, grid_pane(grid), (TableView){.cursor = -1}, entries, false,
                       SORT_MISSES);
    add_line(page, "%s", "");
    add_grid(page, grid);
}

static void add_unanalysed(Page *page)
{
    const Report *report = page->scene.report;
    if (page->scene.has_unanalysed)
        add_line(page, "%s", "");
    for (uint32_t i = 0; i < report->reference_count; i++) {
        g_autofree char *name = report->references[i].unanalysed
                                    ? phrase_reference(&page->scene, i, REPORT_NONE)
                                    : NULL;
        if (name)
            add_line(page, "not analysed: %s: %s", name, report->references[i].unanalysed);
    }
}

GString *text_report(const Report *report, const Report *baseline, bool is_ascii, int32_t columns)
{
    const Looks looks = {.is_ascii = is_ascii};
    Page page = {.text = g_string_new(NULL), .columns = columns};
    scene_init(&page.scene, report, &looks);
    scene_set_baseline(&page.scene, baseline);
    add_summary(&page);
    add_baseline(&page);
    add_advice(&page);
    add_line(&page, "%s", "");
    if (page.scene.ranking->count > 0) {
        add_ranking(&page);
        add_arrows(&page);
    } else {
        g_autofree char *text = phrase_no_long_reuse(&page.scene);
        add_line(&page, "%s", text);
    }
    add_formulas(&page);
    add_references(&page);
    add_unanalysed(&page);
    scene_clear(&page.scene);
    return page.text;
}
