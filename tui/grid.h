/* A plain grid of cells, on which all layout code draws. Nothing here knows a terminal.
 *
 * Drawing goes through a Pane, which clips it, and text through a Pen, which makes it harmless:
 * control characters become visible ones. Layout code always draws Unicode; ASCII is
 * chosen last. */
#pragma once

#include "tui/theme.h"

typedef struct {
    gunichar glyph; /* 0 in the second cell of a wide one */
    gunichar accent;
    Style style;
    Rgb tint; /* replaces the role's colour where the terminal has enough colours */
    bool has_background;
    Role background;
    Rgb background_tint;
} Cell;

typedef struct {
    Cell *cells;
    int32_t width, height;
} Grid;

/* A rectangle of a grid, with coordinates of its own. */
typedef struct {
    Grid *grid;
    int32_t x, y, width, height;
} Pane;

/* A place in a pane, which moves right as it writes. */
typedef struct {
    Pane pane;
    int32_t x, y;
} Pen;

Grid *grid_new(int32_t width, int32_t height);
void grid_free(Grid *grid);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Grid, grid_free)
Pane grid_pane(Grid *grid);

/* Appends the grid as lines without trailing spaces. */
void grid_append_text(const Grid *grid, bool is_ascii, GString *text);

/* A part of a pane, cut to fit. `x` and `y` must not be negative. */
Pane pane_part(Pane pane, int32_t x, int32_t y, int32_t width, int32_t height);
/* These take rows off a pane and return them. */
Pane pane_take_top(Pane *pane, int32_t height);
Pane pane_take_bottom(Pane *pane, int32_t height);

/* Whether the pane holds that point of the grid. */
bool pane_holds(Pane pane, int32_t x, int32_t y);

/* NULL outside the pane. */
Cell *pane_cell(Pane pane, int32_t x, int32_t y);
/* Returns the cell, or NULL if the glyph does not fit. */
Cell *pane_put(Pane pane, int32_t x, int32_t y, gunichar glyph, Style style);

/* Breaks the text at spaces. Returns the rows that it needs, whether or not the pane has them. */
int32_t pane_paragraph(Pane pane, Style style, const char *text);

/* The cells of a rule that its title cannot have. */
enum { RULE_MARGINS = 4 };

/* A line across the pane's first row, with a title unless that is NULL. */
void pane_rule(Pane pane, const char *title);

static inline Pen pen_at(Pane pane, int32_t x, int32_t y)
{
    return (Pen){pane, x, y};
}

/* Any character, of any width. Returns its cell, or NULL if it has none. */
Cell *pen_put(Pen *pen, Style style, gunichar character);
void pen_repeat(Pen *pen, Style style, gunichar glyph, int32_t count);
void pen_print(Pen *pen, Style style, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Fills exactly `width` cells, and shortens longer text with an ellipsis. */
void pen_left(Pen *pen, Style style, int32_t width, const char *text);
void pen_right(Pen *pen, Style style, int32_t width, const char *text);
/* A bar in eighths of a cell. Any fraction above 0 shows. */
void pen_bar(Pen *pen, Style style, int32_t width, double fraction);

/* The cells that a pen moves for a character, or for text. */
int32_t character_width(gunichar character);
int32_t text_width(const char *text);

/* The character itself if a terminal would only show it, else a visible stand-in. */
gunichar character_made_harmless(gunichar character);

gunichar glyph_in_ascii(gunichar glyph);
