/* Draws one line of source: syntax colours, tabs and wide characters. */
#pragma once

#include "report/report.h"
#include "tui/grid.h"

/* A stretch of a line that is drawn in a style of its own. */
typedef struct {
    uint32_t start, end; /* byte offsets in the source's text */
    Style style;
    Rgb tint;
} Highlight;

/* Cells from the start of a line; the end is exclusive. */
typedef struct {
    int32_t start, end;
} Columns;

/* The part of a reference's expression that lies on a line, without indentation. Returns false if
 * there is none, or no source. */
bool code_find_expression(const Report *report, const Reference *reference, uint32_t line,
                          Highlight *highlight);

Columns code_columns(const Source *source, uint32_t line, Highlight highlight);

/* The cells that a whole line takes, and those of its indentation. */
int32_t code_width(const Source *source, uint32_t line);
int32_t code_indentation(const Source *source, uint32_t line);

/* The cells of a line that are left out: `shift` at the left, and a gap that an ellipsis stands
 * for. Zeroed, it leaves out nothing. */
typedef struct {
    int32_t shift;
    Columns gap;
} Clip;

/* Where columns of a line come to lie. They may be outside the pane, and shrink in the gap. */
Columns code_clip_columns(Clip clip, Columns columns);

/* What to leave out so that two parts of a line show in a pane of that width, or else the first.
 * They may be the same. */
Clip code_clip_to_show(const Source *source, uint32_t line, Columns first, Columns second,
                       int32_t width);

/* Draws a line into a pane of one row. Later highlights cover earlier ones. Returns the cell after
 * its end. */
int32_t code_draw(Pane pane, const Source *source, uint32_t line, Clip clip,
                  const GArray *highlights, bool has_syntax_colors);

/* The line that a reference's arrows point at: its own, if its expression is there. */
uint32_t reference_shown_line(const Reference *reference);
