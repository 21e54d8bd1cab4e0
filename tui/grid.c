/* Draws text, rules and bars on a grid of cells. */
#include "tui/grid.h"

#include <math.h>
#include <string.h>

enum { CONTROL_PICTURES = 0x2400, DELETE_PICTURE = 0x2421, REPLACEMENT = 0xFFFD };

Grid *grid_new(int32_t width, int32_t height)
{
    Grid *grid = g_new(Grid, 1);
    *grid = (Grid){g_new0(Cell, (size_t)width * (size_t)height + 1), width, height};
    for (size_t i = 0; i < (size_t)width * (size_t)height; i++)
        grid->cells[i].glyph = ' ';
    return grid;
}

void grid_free(Grid *grid)
{
    if (grid)
        g_free(grid->cells);
    g_free(grid);
}

Pane grid_pane(Grid *grid)
{
    return (Pane){grid, 0, 0, grid->width, grid->height};
}

gunichar glyph_in_ascii(gunichar glyph)
{
    static const gunichar unicode[] = U"─━│┃┊⋮╭╮╰╯┏┗├┤┼┬┴└●▶▸◂→←↑↓↻…·▲▼≈≥√×█▓▒░▏▎▍▌▋▊▉▁▂▃▄▅▆▇▀";
    static const char ascii[] = "-=||::++++++++++++*>><><^v@~.^v~>vx#%:.|||####__==####";
    G_STATIC_ASSERT(G_N_ELEMENTS(unicode) == sizeof ascii);
    if (glyph < 0x80)
        return glyph ? glyph : ' ';
    for (size_t i = 0; unicode[i]; i++)
        if (unicode[i] == glyph)
            return (gunichar)ascii[i];
    return '?';
}

void grid_append_text(const Grid *grid, bool is_ascii, GString *text)
{
    for (const Cell *cell = grid->cells;
         cell < grid->cells + (ptrdiff_t)grid->width * grid->height;) {
        size_t end = text->len;
        for (int32_t x = 0; x < grid->width; x++, cell++) {
            if (is_ascii || cell->glyph)
                g_string_append_unichar(text, is_ascii ? glyph_in_ascii(cell->glyph) : cell->glyph);
            if (!is_ascii && cell->accent)
                g_string_append_unichar(text, cell->accent);
            if (cell->glyph != ' ' && cell->glyph != 0)
                end = text->len;
        }
        g_string_append_c(g_string_truncate(text, end), '\n');
    }
}

Pane pane_part(Pane pane, int32_t x, int32_t y, int32_t width, int32_t height)
{
    return (Pane){pane.grid, pane.x + x, pane.y + y, MAX(0, MIN(width, pane.width - x)),
                  MAX(0, MIN(height, pane.height - y))};
}

Pane pane_take_top(Pane *pane, int32_t height)
{
    const Pane top = pane_part(*pane, 0, 0, pane->width, height);
    *pane = pane_part(*pane, 0, top.height, pane->width, pane->height);
    return top;
}

Pane pane_take_bottom(Pane *pane, int32_t height)
{
    const Pane bottom =
        pane_part(*pane, 0, CLAMP(pane->height - height, 0, pane->height), pane->width, height);
    pane->height -= bottom.height;
    return bottom;
}

static bool pane_cell_exists(Pane pane, int32_t x, int32_t y)
{
    return x >= 0 && x < pane.width && y >= 0 && y < pane.height;
}

bool pane_holds(Pane pane, int32_t x, int32_t y)
{
    return pane_cell_exists(pane, x - pane.x, y - pane.y);
}

Cell *pane_cell(Pane pane, int32_t x, int32_t y)
{
    if (!pane_cell_exists(pane, x, y))
        return NULL;
    return &pane.grid->cells[(ptrdiff_t)(pane.y + y) * pane.grid->width + pane.x + x];
}

/* Half of a wide character cannot be shown, so overwriting one half blanks the other. */
static void overwrite(Pane pane, int32_t x, Cell *cell, Cell content)
{
    if (cell->glyph == 0)
        cell[-1] = (Cell){.glyph = ' '};
    else if (pane.x + x + 1 < pane.grid->width && cell[1].glyph == 0)
        cell[1] = (Cell){.glyph = ' '};
    *cell = content;
}

Cell *pane_put(Pane pane, int32_t x, int32_t y, gunichar glyph, Style style)
{
    const bool is_wide = character_width(glyph) == 2;
    Cell *cell = pane_cell(pane, x, y);
    if (!cell || (is_wide && x + 1 == pane.width))
        return NULL;
    overwrite(pane, x, cell, (Cell){.glyph = glyph, .style = style});
    if (is_wide)
        overwrite(pane, x + 1, cell + 1, (Cell){.style = style});
    return cell;
}

static void pane_fill(Pane pane, gunichar glyph, Style style)
{
    for (int32_t y = 0; y < pane.height; y++)
        for (int32_t x = 0; x < pane.width; x++)
            pane_put(pane, x, y, glyph, style);
}

gunichar character_made_harmless(gunichar character)
{
    if (character < 0x80)
        return character < ' '     ? CONTROL_PICTURES + character
               : character == 0x7F ? DELETE_PICTURE
                                   : character;
    const GUnicodeType type = g_unichar_type(character);
    const bool breaks_line =
        type == G_UNICODE_LINE_SEPARATOR || type == G_UNICODE_PARAGRAPH_SEPARATOR;
    return g_unichar_isprint(character) && !breaks_line ? character : REPLACEMENT;
}

int32_t character_width(gunichar character)
{
    if (character < 0x80)
        return 1;
    character = character_made_harmless(character);
    return g_unichar_iszerowidth(character) ? 0 : g_unichar_iswide(character) ? 2 : 1;
}

int32_t text_width(const char *text)
{
    int32_t width = 0;
    for (; *text; text = g_utf8_next_char(text))
        width += character_width(g_utf8_get_char(text));
    return width;
}

Cell *pen_put(Pen *pen, Style style, gunichar character)
{
    const int32_t width = character_width(character);
    if (width == 0) {
        Cell *base = pane_cell(pen->pane, pen->x - 1, pen->y);
        if (base)
            (base->glyph ? base : base - 1)->accent = character;
        return NULL;
    }
    pen->x += width;
    return pane_put(pen->pane, pen->x - width, pen->y, character_made_harmless(character), style);
}

void pen_repeat(Pen *pen, Style style, gunichar glyph, int32_t count)
{
    for (int32_t i = 0; i < count; i++)
        pen_put(pen, style, glyph);
}

void pen_print(Pen *pen, Style style, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    for (const char *at = text; *at; at = g_utf8_next_char(at))
        pen_put(pen, style, g_utf8_get_char(at));
}

void pen_left(Pen *pen, Style style, int32_t width, const char *text)
{
    if (width <= 0)
        return;
    const int32_t end = pen->x + width;
    const bool is_cut = text_width(text) > width;
    for (; *text && pen->x + character_width(g_utf8_get_char(text)) <= end - is_cut;
         text = g_utf8_next_char(text))
        pen_put(pen, style, g_utf8_get_char(text));
    if (is_cut)
        pen_put(pen, style, U'…');
    pen_repeat(pen, style & STYLE_ROLE, ' ', end - pen->x);
}

void pen_right(Pen *pen, Style style, int32_t width, const char *text)
{
    const int32_t padding = MAX(0, width - text_width(text));
    pen_repeat(pen, style & STYLE_ROLE, ' ', padding);
    pen_left(pen, style, width - padding, text);
}

void pen_bar(Pen *pen, Style style, int32_t width, double fraction)
{
    static const gunichar eighths[] = U" ▏▎▍▌▋▊▉█";
    int32_t left = (int32_t)lround(fmin(fraction, 1) * width * 8);
    left = MAX(left, fraction > 0);
    for (int32_t i = 0; i < width; i++, left -= 8)
        pen_put(pen, style, eighths[CLAMP(left, 0, 8)]);
}

int32_t pane_paragraph(Pane pane, Style style, const char *text)
{
    Pen pen = pen_at(pane, 0, 0);
    while (*text) {
        g_autofree char *word = g_strndup(text, strcspn(text, " "));
        if (pen.x > 0 && pen.x + text_width(word) > pane.width)
            pen = pen_at(pane, 0, pen.y + 1);
        for (const char *at = word; *at; at = g_utf8_next_char(at)) {
            if (pen.x > 0 && pen.x + character_width(g_utf8_get_char(at)) > pane.width)
                pen = pen_at(pane, 0, pen.y + 1);
            pen_put(&pen, style, g_utf8_get_char(at));
        }
        for (text += strlen(word); *text == ' '; text++)
            pen.x++;
    }
    return pen.y + 1;
}

void pane_rule(Pane pane, const char *title)
{
    pane_fill(pane_part(pane, 0, 0, pane.width, 1), U'─', ROLE_RULE);
    Pen pen = pen_at(pane, 2, 0);
    if (title)
        pen_print(&pen, ROLE_TITLE, " %s ", title);
}
