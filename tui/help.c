/* Draws the help, from the table of keys. */
#include "tui/chrome.h"

enum { KEYS_WIDTH = 11, COLUMN_WIDTH = 56 };

/* Rows are counted as if in one column, which is then cut into as many as fit. */
typedef struct {
    Pane pane;
    int32_t columns;
    int32_t column_height;
    int32_t top;
    int32_t row;
} Sheet;

static Pen next_row(Sheet *sheet)
{
    const int32_t row = sheet->row++;
    const int32_t width = sheet->pane.width / sheet->columns;
    const int32_t column = MIN(row / sheet->column_height, sheet->columns - 1);
    return pen_at(pane_part(sheet->pane, column * width, 0, width, sheet->pane.height), 1,
                  row - column * sheet->column_height - sheet->top);
}

static void draw_title(Sheet *sheet, const char *title)
{
    sheet->row += sheet->row % sheet->column_height > 0;
    Pen pen = next_row(sheet);
    pen_print(&pen, ROLE_TITLE, "%s", title);
}

static void draw_keys(Sheet *sheet, const char *title, uint32_t views)
{
    draw_title(sheet, title);
    for (const Binding *binding = bindings; binding->action != ACTION_NONE; binding++) {
        const bool belongs = views == ALL_VIEWS
                                 ? binding->views == ALL_VIEWS
                                 : binding->views != ALL_VIEWS && binding->views & views;
        if (!belongs || !binding->label)
            continue;
        Pen pen = next_row(sheet);
        pen.x++;
        pen_left(&pen, ROLE_KEY, KEYS_WIDTH, binding->label);
        pen_print(&pen, ROLE_TEXT, "%s", binding->help);
    }
}

static void draw_terms(Sheet *sheet)
{
    static const char *const terms[][2] = {
        {"distance", "other data touched between use and reuse"},
        {"long", "at a distance of the cache's size or more"},
        {"share", "a pair's part of all long reuses"},
        {"line used", "of a fetched line, before it leaves again"},
        {"carrier", "the loop or call around use and reuse"},
        {"░", "code that runs between the two"},
        {"● ▶ ↻", "use, reuse, both on one line"},
        {"cold", "a miss on a line's first touch"},
        {"capacity", "a miss on a long reuse"},
        {"conflict", "a miss because the line's set was full"},
    };
    draw_title(sheet, "Terms");
    for (size_t i = 0; i < G_N_ELEMENTS(terms); i++) {
        Pen pen = next_row(sheet);
        pen.x++;
        pen_left(&pen, ROLE_USE, KEYS_WIDTH, terms[i][0]);
        pen_print(&pen, ROLE_TEXT, "%s", terms[i][1]);
    }
}

static void draw_warnings(Sheet *sheet, const GPtrArray *warnings)
{
    if (warnings->len > 0)
        draw_title(sheet, "Warnings");
    for (uint32_t i = 0; i < warnings->len; i++) {
        const int32_t width = sheet->pane.width / sheet->columns - 3;
        g_autoptr(Grid) wrapped = grid_new(MAX(1, width), 8);
        const int32_t rows = pane_paragraph(grid_pane(wrapped), ROLE_WARNING, warnings->pdata[i]);
        for (int32_t y = 0; y < MIN(rows, wrapped->height); y++) {
            Pen pen = next_row(sheet);
            pen.x++;
            for (int32_t x = 0; x < width; x++)
                if (pane_cell(grid_pane(wrapped), x, y)->glyph)
                    pen_put(&pen, ROLE_WARNING, pane_cell(grid_pane(wrapped), x, y)->glyph);
        }
    }
}

static int32_t draw_sheet(const Browser *browser, Sheet sheet)
{
    g_autofree char *title =
        g_strconcat("In the ", browser_view(browser->view)->name, " view", NULL);
    draw_keys(&sheet, title, 1U << browser->view);
    draw_keys(&sheet, "Everywhere", ALL_VIEWS);
    draw_terms(&sheet);
    draw_warnings(&sheet, browser->scene.report->warnings);
    return sheet.row;
}

int32_t help_draw(const Browser *browser, Pane pane, int32_t top)
{
    const Pane rule = pane_take_top(&pane, 1);
    const int32_t columns = CLAMP(pane.width / COLUMN_WIDTH, 1, 2);
    const int32_t rows = draw_sheet(
        browser, (Sheet){pane_part(pane, 0, 0, pane.width, 0), columns, INT32_MAX, 0, 0});
    const int32_t column_height = MAX(MAX(1, pane.height), (rows + columns - 1) / columns);
    top = MAX(0, MIN(top, column_height - pane.height));
    pane_rule(rule, top + pane.height < column_height ? "Help: ↓ for more, Esc to close"
                                                      : "Help: Esc to close");
    draw_sheet(browser, (Sheet){pane, columns, column_height, top, 0});
    return top;
}
