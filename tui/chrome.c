/* Draws the lines above and below the views. */
#include "tui/chrome.h"

#include "tui/phrases.h"

#include <string.h>

enum { TABS_ROW = 1, TAB_PADDING = 4, FEWEST_ROWS = 6 };

/* Failing a name, the file of the busiest reference, among those with a line if there are any. */
static char *program_name(const Report *report)
{
    if (report->program)
        return g_strdup(report->program);
    const Reference *named = report->reference_count > 0 ? report->references : NULL;
    for (uint32_t i = 0; i < report->reference_count; i++) {
        const Reference *other = &report->references[i];
        if ((other->line > 0) != (named->line > 0)
                ? other->line > 0
                : counts_accesses(&other->counts) > counts_accesses(&named->counts))
            named = other;
    }
    const char *path = named ? report_file(report, named->file)->path : "";
    const char *name = strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
    return g_strndup(
        name, strlen(name) - (g_str_has_suffix(name, REPORT_LISTING) ? strlen(REPORT_LISTING) : 0));
}

/* On a narrow screen the program's own name goes first, then room between the parts. */
static void draw_summary(const Scene *scene, Pane pane)
{
    const Report *report = scene->report;
    g_autofree char *cache = phrase_cache(report->cache);
    const char *gap = pane.width >= 110 ? "   " : "  ";
    const bool has_two_doubts = !report->is_exact && !report->is_complete;
    g_autofree char *method =
        g_strdup_printf("%s, %s", has_two_doubts ? "estimated" : report->method,
                        !report->is_complete ? "partial"
                        : report->is_exact   ? "exact"
                                             : "estimated");
    g_autofree char *figures = g_strdup_printf(
        "%s%s%s accesses%s%s%s miss", cache, gap,
        figure_count(counts_accesses(&report->counts)).text, gap, report->is_exact ? "" : "≈",
        figure_percent(ratio(counts_misses(&report->counts), counts_accesses(&report->counts)))
            .text);
    g_autofree char *name = program_name(report);
    g_autofree char *subject =
        g_strconcat(name, report->function ? " · " : NULL, report->function, NULL);
    const int32_t room =
        pane.width - 1 - text_width(method) - text_width(figures) - 2 * text_width(gap);
    Pen pen = pen_at(pane, 1, 0);
    if (room >= text_width(subject) + 11)
        pen_print(&pen, ROLE_KEY, "reuseview  ");
    pen_left(&pen, ROLE_TITLE, MIN(text_width(subject), MAX(8, room)), subject);
    pen_print(&pen, report->is_complete ? ROLE_FAINT : ROLE_WARNING, "%s%s", gap, method);
    pen_print(&pen, ROLE_TEXT, "%s%s", gap, figures);
}

/* All eight fit into 80 columns only if they share their spaces. */
static int32_t tab_start(const Browser *browser, ViewId id)
{
    int32_t x = 0;
    for (ViewId before = 0; before < id; before++)
        x += text_width(browser_view(before)->name) + TAB_PADDING -
             (browser_view_count(browser) == VIEW_COUNT);
    return x;
}

ViewId chrome_tab_at(const Browser *browser, int32_t x, int32_t y)
{
    ViewId id = 0;
    while (id < browser_view_count(browser) && (y != TABS_ROW || x >= tab_start(browser, id + 1)))
        id++;
    return id;
}

static void draw_tabs(const Browser *browser, Pane pane)
{
    const bool needs_brackets = browser->scene.looks->colors == 0 || browser->scene.looks->is_ascii;
    for (ViewId id = 0; id < browser_view_count(browser); id++) {
        Pen pen = pen_at(pane, tab_start(browser, id), 0);
        pen_print(&pen, ROLE_KEY, " %d", id + 1);
        pen_print(&pen, ROLE_FAINT, " %s", browser_view(id)->name);
    }
    Pen pen = pen_at(pane, tab_start(browser, browser->view), 0);
    pen_print(&pen, ROLE_KEY | STYLE_REVERSE, needs_brackets ? "[%d %s]" : " %d %s ",
              browser->view + 1, browser_view(browser->view)->name);
}

static void draw_banner(Pane *pane, Style style, const char *text)
{
    const int32_t needed = pane_paragraph(pane_part(*pane, 1, 0, pane->width - 2, 0), style, text);
    const Pane rows = pane_take_top(pane, pane->height >= FEWEST_ROWS ? MIN(needed, 2) : 0);
    pane_paragraph(pane_part(rows, 1, 0, rows.width - 2, rows.height), style, text);
}

static void draw_banners(const Browser *browser, Pane *pane)
{
    const Scene *scene = &browser->scene;
    const GPtrArray *warnings = scene->report->warnings;
    if (warnings->len > 0) {
        g_autofree char *count = warnings->len > 1
                                     ? g_strdup_printf(" 1 of %u (? lists them)", warnings->len)
                                     : g_strdup("");
        g_autofree char *text =
            g_strdup_printf("Warning%s: %s", count, (const char *)warnings->pdata[0]);
        draw_banner(pane, ROLE_WARNING, text);
    }
    if (scene->comparison) {
        g_autofree char *text = phrase_change("Baseline", scene->comparison);
        draw_banner(pane, scene->comparison->obstacle ? ROLE_WARNING : ROLE_USE, text);
    }
    if (browser->change)
        draw_banner(pane, ROLE_USE, browser->change);
    g_autofree char *conflicts = phrase_conflicts(scene);
    if (conflicts && scene->ranking->is_measured && scene->ranking->count > 0 &&
        browser->view == VIEW_SOURCE && !browser->shows_help) {
        g_autofree char *text = g_strconcat(conflicts, " m colours them.", NULL);
        draw_banner(pane, ROLE_CONFLICT, text);
    }
    if (!scene->ranking->is_measured) {
        g_autofree char *text = g_strdup_printf(
            "Ranked for %s. Line use and miss kinds were measured for %s only.",
            figure_bytes(scene_bytes(scene, (double)scene->ranking->cache_lines)).text,
            figure_bytes((double)scene->report->cache.size).text);
        draw_banner(pane, ROLE_KEY, text);
    }
}

static void draw_hint(Pen *pen, const char *hint)
{
    const int32_t keys = (int32_t)strcspn(hint, " ");
    pen_print(pen, ROLE_KEY, "%.*s", keys, hint);
    pen_print(pen, ROLE_FAINT, "%s  ", hint + keys);
}

/* As many as fit, but help and quit always. */
static void draw_hints(ViewId view, Pane pane)
{
    Pen pen = pen_at(pane, 1, 0);
    const int32_t room = pane.width - text_width("? help  q quit");
    for (const Binding *binding = bindings; binding->action != ACTION_NONE; binding++) {
        const bool is_vital = binding->action == ACTION_HELP || binding->action == ACTION_QUIT;
        if (binding->hint && binding->views & 1U << view &&
            (is_vital || pen.x + text_width(binding->hint) + 2 <= room))
            draw_hint(&pen, binding->hint);
    }
}

static void draw_prompt(const Browser *browser, Pane pane)
{
    static const char *const questions[] = {[PROMPT_SEARCH] = "/",
                                            [PROMPT_SAVE] =
                                                ("Save as (" BROWSER_DEFAULT_FILE "): "),
                                            [PROMPT_OVERWRITE] = "Replace ",
                                            [PROMPT_WIDTH] = "Pixels in a row: "};
    const char *ending = browser->prompt == PROMPT_OVERWRITE ? "? (y/n) " : "";
    const int32_t width = text_width(questions[browser->prompt]) + text_width(browser->input->str) +
                          text_width(ending);
    Pen pen = pen_at(pane, MIN(1, pane.width - 1 - width), 0);
    pen_print(&pen, ROLE_KEY, "%s", questions[browser->prompt]);
    pen_print(&pen, ROLE_TEXT, "%s%s", browser->input->str, ending);
    pen_put(&pen, ROLE_TEXT | STYLE_REVERSE, ' ');
}

static void draw_footer(const Browser *browser, Pane *pane)
{
    const char *notice = browser->scene.notice;
    const int32_t rows =
        notice ? pane_paragraph(pane_part(*pane, 1, 0, pane->width - 2, 0), ROLE_WARNING, notice)
               : 1;
    const Pane footer = pane_take_bottom(pane, MIN(rows, 3));
    if (browser->prompt != PROMPT_NONE)
        draw_prompt(browser, footer);
    else if (notice)
        pane_paragraph(pane_part(footer, 1, 0, footer.width - 2, footer.height), ROLE_WARNING,
                       notice);
    else
        draw_hints(browser->view, footer);
}

Pane chrome_draw(const Browser *browser, Pane pane)
{
    draw_summary(&browser->scene, pane_take_top(&pane, 1));
    draw_tabs(browser, pane_take_top(&pane, 1));
    draw_footer(browser, &pane);
    draw_banners(browser, &pane);
    return pane;
}
