/* The parts that several views share: scrolling, searching, and bars of misses. */
#pragma once

#include "tui/grid.h"
#include "tui/keys.h"

/* A cursor in a list, and the part of the list that shows. */
typedef struct {
    int32_t cursor, top;
    int32_t count;
    Pane pane; /* where its rows were last drawn */
} Scroller;

/* Sets the list's length and pane, and scrolls as little as shows the cursor. */
void scroller_fit(Scroller *scroller, int32_t count, Pane pane);

/* Applies a move, a turn of the wheel or a click. Returns false for anything else. */
bool scroller_act(Scroller *scroller, Action action, Press press);

/* How far a move or the wheel takes a cursor; 0 for other actions. Home and End go very far. */
int32_t action_distance(Action action, int32_t page);

/* The top row after such a move. It never overflows; the next drawing brings it back in sight. */
int32_t scrolled_top(int32_t top, int32_t distance);

/* Finds a query, which may be NULL, in a text of that length. Case matters only if the query has a
 * capital letter. */
const char *search_in(const char *text, size_t length, const char *query);
bool search_matches(const char *text, const char *query);

/* Looks through `count` items from the one after `start`, going round in that direction. Returns
 * the first that matches, or -1. */
int64_t search_around(int64_t count, int64_t start, int32_t direction,
                      bool (*matches)(const void *context, int64_t item), const void *context);

/* A bar that is `fraction` of `width` long, shared among the kinds of miss. */
void widget_miss_bar(Pen *pen, const Looks *looks, const Counts *counts, int32_t width,
                     double fraction);

/* The glyph and name of each outcome from `first` on. */
void widget_legend(Pen *pen, const Looks *looks, Outcome first);

/* Writes a column's heading, right-aligned, over a rule. */
void widget_heading(Pen *pen, Style style, int32_t width, const char *text);

/* Text between margins, with an ellipsis if it does not all fit. */
void widget_paragraph(Pane pane, Style style, const char *text);

/* Takes a rule and `rows` rows of text off the bottom of a view. The rows are always taken, so
 * that the rest of the view does not move as the text changes. */
void widget_explanation(Pane *pane, int32_t rows, const char *text);
