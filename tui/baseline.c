/* Draws pairs before and after. */
#include "tui/baseline.h"

#include "tui/phrases.h"
#include "tui/widgets.h"

enum { BEFORE = 8, NOW = 7, CHANGE = BASELINE_COLUMNS_WIDTH - BEFORE - NOW };

const Pair *baseline_pair(const Scene *scene, uint32_t pair)
{
    const uint32_t old = pair == REPORT_NONE ? pair : scene->comparison->matches.pairs[pair];
    return old == REPORT_NONE ? NULL : &scene->comparison->old->pairs[old];
}

void baseline_draw_headings(Pen *pen)
{
    widget_heading(pen, ROLE_FAINT, BEFORE, "before");
    widget_heading(pen, ROLE_FAINT, NOW, "now");
    widget_heading(pen, ROLE_FAINT, CHANGE, "change");
}

/* For another size of cache, the histograms tell; only notable pairs are in a report, though. */
void baseline_draw_columns(Pen *pen, const Scene *scene, const RankedPair *ranked, Style style)
{
    const Ranking *ranking = scene->ranking;
    const Pair *old = baseline_pair(scene, ranked->pair);
    if (!old && ranking->cache_lines < geometry_lines(scene->report->cache)) {
        pen_right(pen, ROLE_FAINT, BEFORE, "?");
        pen_right(pen, style, NOW, figure_count(ranked->long_reuses).text);
        pen->x += CHANGE;
        return;
    }
    const Change change =
        ranking->is_measured
            ? comparison_pair_change(scene->comparison, ranked->pair)
            : change_between(
                  old ? histogram_long_reuses(&old->histogram, ranking->cache_lines).count : 0,
                  ranked->long_reuses);
    pen_right(pen, style, BEFORE, figure_count(change.before).text);
    pen_right(pen, style, NOW, figure_count(change.after).text);
    pen_right(pen,
              !change_is_certain(change) ? ROLE_FAINT
              : change_is_growth(change) ? ROLE_WASTED
                                         : ROLE_USED,
              CHANGE, phrase_percent_change(change).text);
}

static int32_t count_gone(const Comparison *comparison)
{
    int32_t count = 0;
    for (uint32_t i = 0; i < comparison->pairs->len; i++)
        count += g_array_index(comparison->pairs, ItemChange, i).change.kind == CHANGE_WENT;
    return count;
}

int32_t baseline_gone_rows(const Scene *scene, int32_t most)
{
    const int32_t count =
        scene->comparison && scene->ranking->is_measured ? count_gone(scene->comparison) : 0;
    return count > 0 && most > 0 ? 1 + MIN(count, most) : 0;
}

void baseline_draw_gone(const Scene *scene, Pane pane)
{
    enum { WIDEST_NAME = 72, FIGURES = 22 };
    const Comparison *comparison = scene->comparison;
    const Report *old = comparison->old;
    const int32_t count = count_gone(comparison);
    g_autofree char *title =
        count < pane.height
            ? g_strdup("Gone since the baseline")
            : g_strdup_printf("Gone since the baseline: %d of %d", pane.height - 1, count);
    pane_rule(pane_take_top(&pane, 1), title);
    for (uint32_t i = 0; i < comparison->pairs->len && pane.height > 0; i++) {
        const ItemChange *item = &g_array_index(comparison->pairs, ItemChange, i);
        if (item->change.kind != CHANGE_WENT)
            continue;
        const Reference *use = &old->references[old->pairs[item->old].use];
        const Reference *reuse = &old->references[old->pairs[item->old].reuse];
        g_autofree char *from = phrase_place(old, use->file, use->line, REPORT_NONE);
        g_autofree char *to = phrase_place(old, reuse->file, reuse->line, use->file);
        g_autofree char *name =
            use == reuse ? g_strdup_printf("%s %s ↻", use->text, from)
                         : g_strdup_printf("%s %s → %s %s", use->text, from, reuse->text, to);
        Pen pen = pen_at(pane_take_top(&pane, 1), 2, 0);
        pen_left(&pen, ROLE_FAINT, MIN(WIDEST_NAME, pane.width - FIGURES - 2), name);
        pen_right(&pen, ROLE_USED, BEFORE, figure_count(item->change.before).text);
        pen_print(&pen, ROLE_FAINT, " long reuse%s", plural(item->change.before));
    }
}
