/* Scrolls, searches and draws the small shared parts. */
#include "tui/widgets.h"

#include "report/report.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { WHEEL_ROWS = 3, VERY_FAR = INT32_MAX / 2 };

void scroller_fit(Scroller *scroller, int32_t count, Pane pane)
{
    scroller->count = count;
    scroller->pane = pane;
    scroller->cursor = MAX(0, MIN(scroller->cursor, count - 1));
    const int32_t height = MAX(1, pane.height);
    scroller->top = CLAMP(scroller->top, scroller->cursor - height + 1, scroller->cursor);
    scroller->top = MAX(0, MIN(scroller->top, count - height));
}

int32_t action_distance(Action action, int32_t page)
{
    const int32_t distances[] = {[ACTION_UP] = -1,
                                 [ACTION_DOWN] = 1,
                                 [ACTION_PAGE_UP] = -MAX(1, page),
                                 [ACTION_PAGE_DOWN] = MAX(1, page),
                                 [ACTION_HOME] = -VERY_FAR,
                                 [ACTION_END] = VERY_FAR,
                                 [ACTION_WHEEL_UP] = -WHEEL_ROWS,
                                 [ACTION_WHEEL_DOWN] = WHEEL_ROWS};
    return action < G_N_ELEMENTS(distances) ? distances[action] : 0;
}

int32_t scrolled_top(int32_t top, int32_t distance)
{
    return CLAMP(top + distance, 0, VERY_FAR);
}

bool scroller_act(Scroller *scroller, Action action, Press press)
{
    const int32_t distance = action_distance(action, scroller->pane.height - 1);
    const int32_t clicked = scroller->top + press.y - scroller->pane.y;
    if (action == ACTION_CLICK && pane_holds(scroller->pane, press.x, press.y) &&
        clicked < scroller->count)
        scroller->cursor = clicked;
    else if (distance == 0 || scroller->count == 0)
        return false;
    scroller->cursor += distance;
    if (abs(distance) > 1)
        scroller->top += distance;
    scroller_fit(scroller, scroller->count, scroller->pane);
    return true;
}

const char *search_in(const char *text, size_t length, const char *query)
{
    const size_t query_length = query ? strlen(query) : 0;
    bool has_capital = false;
    for (size_t i = 0; i < query_length; i++)
        has_capital |= g_ascii_isupper(query[i]);
    if (query_length == 0)
        return NULL;
    if (has_capital)
        return memmem(text, length, query, query_length);
    for (size_t i = 0; i + query_length <= length; i++)
        if ((text[i] | 0x20) == (*query | 0x20) &&
            g_ascii_strncasecmp(text + i, query, query_length) == 0)
            return text + i;
    return NULL;
}

bool search_matches(const char *text, const char *query)
{
    return search_in(text, strlen(text), query) != NULL;
}

int64_t search_around(int64_t count, int64_t start, int32_t direction,
                      bool (*matches)(const void *context, int64_t item), const void *context)
{
    for (int64_t step = 1; step <= count; step++) {
        const int64_t item = ((start + step * direction) % count + count) % count;
        if (matches(context, item))
            return item;
    }
    return -1;
}

void widget_miss_bar(Pen *pen, const Looks *looks, const Counts *counts, int32_t width,
                     double fraction)
{
    const int32_t start = pen->x;
    const uint64_t misses = counts_misses(counts);
    const double length = fraction * width;
    if (misses > 0 && length < 1 && looks_outcome_glyph(looks, OUTCOME_COLD) == U'█')
        pen_bar(pen, outcome_role(main_miss(counts)), 1, length);
    uint64_t so_far = 0;
    for (Outcome outcome = OUTCOME_COLD; misses > 0 && outcome <= OUTCOME_CONFLICT; outcome++) {
        so_far += counts->of[outcome];
        const int32_t end =
            start + (int32_t)lround(ratio(so_far, misses) * CLAMP(length, 1, width));
        pen_repeat(pen, outcome_role(outcome), looks_outcome_glyph(looks, outcome), end - pen->x);
    }
    pen->x = start + width;
}

void widget_legend(Pen *pen, const Looks *looks, Outcome first)
{
    for (Outcome outcome = first; outcome <= OUTCOME_CONFLICT; outcome++) {
        pen_put(pen, ROLE_TEXT, ' ');
        const gunichar glyph = looks_outcome_glyph(looks, outcome);
        if (outcome != OUTCOME_HIT && glyph != U'█' && first == OUTCOME_HIT)
            pen_put(pen, outcome_role(outcome), outcome_letter(outcome, false));
        pen_put(pen, outcome_role(outcome), glyph);
        pen_print(pen, ROLE_TEXT, " %s ", outcome_name(outcome));
    }
}

void widget_heading(Pen *pen, Style style, int32_t width, const char *text)
{
    const int32_t end = pen->x + width;
    pen->x = end - text_width(text) - 1;
    pen_print(pen, style, " %s ", text);
    pen->x = end;
}

void widget_paragraph(Pane pane, Style style, const char *text)
{
    if (pane_paragraph(pane_part(pane, 1, 0, pane.width - 2, pane.height), style, text) >
        pane.height)
        pane_put(pane, pane.width - 1, pane.height - 1, U'…', ROLE_FAINT);
}

void widget_explanation(Pane *pane, int32_t rows, const char *text)
{
    Pane part = pane_take_bottom(pane, rows + 1);
    pane_rule(pane_take_top(&part, 1), NULL);
    widget_paragraph(part, ROLE_TEXT, text);
}
