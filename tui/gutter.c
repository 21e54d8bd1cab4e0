/* Paints arrows as directions in cells, and chooses their glyphs last. */
#include "tui/gutter.h"

#include "report/figures.h"
#include "tui/lanes.h"
#include "tui/widgets.h"

enum { LABEL_WIDTH = 12, MISSES_WIDTH = 22, MISS_BAR_WIDTH = 6, MAX_WIDE_LANES = 6 };
enum { UP = 1, DOWN = 2, RIGHT = 4, LEFT = 8 };

typedef struct {
    uint8_t directions;
    bool is_tail;
    bool is_selected;
} Stroke;

static int32_t lane_width(const Listing *listing)
{
    return listing->lane_count > MAX_WIDE_LANES ? 1 : 2;
}

/* The column next to the code, where heads and loop marks go. */
static int32_t head_column(const Listing *listing)
{
    return LABEL_WIDTH + (int32_t)listing->lane_count * lane_width(listing);
}

int32_t gutter_width(const Listing *listing, bool shows_misses)
{
    return shows_misses ? MISSES_WIDTH : listing->arrows->len > 0 ? head_column(listing) + 1 : 0;
}

static gunichar stroke_glyph(Stroke stroke)
{
    const bool is_heavy = stroke.is_selected;
    if (stroke.is_tail)
        return U'●';
    switch (stroke.directions) {
    case DOWN | RIGHT:
        return is_heavy ? U'┏' : U'╭';
    case UP | RIGHT:
        return is_heavy ? U'┗' : U'╰';
    case LEFT | RIGHT:
        return is_heavy ? U'━' : U'─';
    case UP | DOWN:
        return is_heavy ? U'┃' : U'│';
    default:
        return U'┊'; /* it ends in a fold */
    }
}

static bool ends_in(ArrowEnd end, int32_t row)
{
    return end.is_listed && end.row == row;
}

/* At a crossing the vertical wins, and of two horizontals the selected one. */
static void paint_arrow(const Listing *listing, const Arrow *arrow, int32_t row, Stroke *strokes)
{
    const int32_t first = MIN(arrow->tail.row, arrow->head.row);
    const int32_t last = MAX(arrow->tail.row, arrow->head.row);
    if (arrow->lane == LANE_NONE || row < first || row > last || first == last)
        return;
    const int32_t head = head_column(listing) - LABEL_WIDTH;
    const int32_t lane = head - ((int32_t)arrow->lane + 1) * lane_width(listing);
    const bool turns = ends_in(arrow->tail, row) || ends_in(arrow->head, row);
    strokes[lane] =
        (Stroke){(uint8_t)((row > first ? UP : 0) | (row < last ? DOWN : 0) | (turns ? RIGHT : 0)),
                 ends_in(arrow->tail, row), arrow->is_selected};
    for (int32_t x = lane + 1; turns && x <= head; x++)
        if (!(strokes[x].directions & (UP | DOWN)) && !strokes[x].is_selected)
            strokes[x] = (Stroke){LEFT | RIGHT, false, arrow->is_selected};
}

static void draw_head(const Listing *listing, Pane pane, int32_t y, const Arrow *arrow)
{
    const Scene *scene = listing->scene;
    const Style style = arrow->is_selected ? ROLE_SELECTED : ROLE_ARROW;
    const Pair *pair = &scene->report->pairs[arrow->ranked->pair];
    Pen pen = pen_at(pane, 0, y);
    pen_right(&pen, style, 6, figure_percent(arrow->ranked->share).text);
    pen_right(&pen, style, 5,
              scene_knows_utilization(scene) ? figure_whole_percent(pair->utilization).text : "");
    pane_put(pane, head_column(listing), y, arrow->lane == LANE_NONE ? U'↻' : U'▶', style);
}

void gutter_draw_arrows(const Listing *listing, Pane pane, int32_t top)
{
    const size_t width = (size_t)(head_column(listing) - LABEL_WIDTH) + 1;
    for (int32_t y = 0; y < pane.height && top + y < listing_length(listing); y++) {
        Stroke *strokes = g_new0(Stroke, width);
        for (uint32_t i = 0; i < listing->arrows->len; i++)
            paint_arrow(listing, listing_arrow(listing, i), top + y, strokes);
        for (size_t x = 0; x < width; x++)
            if (strokes[x].directions)
                pane_put(pane, LABEL_WIDTH + (int32_t)x, y, stroke_glyph(strokes[x]),
                         strokes[x].is_selected ? ROLE_SELECTED : ROLE_ARROW);
        g_free(strokes);

        const Row *row = listing_row(listing, top + y);
        Pen pen = pen_at(pane, 0, y);
        if (row->arrow != REPORT_NONE && listing_arrow(listing, row->arrow)->head.row == top + y)
            draw_head(listing, pane, y, listing_arrow(listing, row->arrow));
        else if (row->kind == ROW_HIDDEN)
            pen_print(&pen, ROLE_ARROW, "%*s+%u", LABEL_WIDTH - 4, "", row->count);
    }
}

void gutter_draw_misses(const Listing *listing, Pane pane, int32_t top)
{
    const Scene *scene = listing->scene;
    for (int32_t y = 0; y < pane.height && top + y < listing_length(listing); y++) {
        const Row *row = listing_row(listing, top + y);
        const Counts counts =
            scene_counts_in(scene, scene_references_in(scene, row->file, row->line, row->line));
        if (row->kind != ROW_CODE || counts_misses(&counts) == 0)
            continue;
        Pen pen = pen_at(pane, 0, y);
        pen_right(
            &pen, ROLE_TEXT, 6,
            figure_percent(ratio(counts_misses(&counts), counts_misses(&scene->report->counts)))
                .text);
        pen.x++;
        widget_miss_bar(&pen, scene->looks, &counts, MISS_BAR_WIDTH, 1);
        pen_print(&pen, outcome_role(main_miss(&counts)), " %s", outcome_name(main_miss(&counts)));
    }
}
