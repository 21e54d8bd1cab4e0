/* The Stream view: the pixel map of hits and misses, with a cursor, zoom and pan. */
#include "tui/phrases.h"
#include "tui/pixels.h"
#include "tui/view.h"
#include "tui/widgets.h"

#include <math.h>

enum { AXIS_WIDTH = 7, AXIS_EVERY = 4, MAX_WIDTH = 1 << 20, DITHER = 4 };

typedef struct {
    uint64_t chosen_scale; /* 0 for the whole run */
    int64_t chosen_width;  /* 0 to fill the pane */
    uint64_t access;       /* under the cursor */
    Point corner;          /* the pixel at the top left */
    bool is_recentring;
    /* As last drawn: */
    PixelMap map;
    Pane pane;
    int32_t cell_pixels; /* 2 with half blocks, 1 with letters */
    uint64_t whole_scale;
} StreamView;

static int64_t rows_shown(const StreamView *view)
{
    return MAX(1, (int64_t)view->pane.height * view->cell_pixels);
}

static Cover cursor_cover(const StreamView *view)
{
    return pixels_cover(&view->map, pixels_locate(&view->map, view->access));
}

static int64_t scroll_axis(int64_t corner, int64_t cursor, int64_t shown, int64_t all,
                           bool is_recentring)
{
    corner = is_recentring ? cursor - shown / 2 : CLAMP(corner, cursor - shown + 1, cursor);
    return MAX(0, MIN(corner, all - shown));
}

static void lay_out(StreamView *view, const Scene *scene, Pane pane)
{
    view->pane = pane;
    view->cell_pixels = looks_outcome_glyph(scene->looks, OUTCOME_COLD) == U'█' ? 2 : 1;
    const int64_t width = view->chosen_width > 0 ? view->chosen_width : MAX(1, pane.width);
    view->whole_scale = pixels_whole_scale(scene->report, (uint64_t)(width * rows_shown(view)));
    view->map = (PixelMap){scene->report,
                           view->chosen_scale > 0 ? MIN(view->chosen_scale, view->whole_scale)
                                                  : view->whole_scale,
                           width};
    const Point cursor = pixels_locate(&view->map, view->access);
    view->corner.x =
        scroll_axis(view->corner.x, cursor.x, MAX(1, pane.width), width, view->is_recentring);
    view->corner.y = scroll_axis(view->corner.y, cursor.y, rows_shown(view),
                                 pixels_rows(&view->map), view->is_recentring);
    view->is_recentring = false;
}

/* Without blended colours, a pixel is a miss as often as its shade is strong, by a fixed pattern.
 * A kind of miss that the pixel before it lacks always shows. */
static Outcome dither(const StreamView *view, Point point, const Counts *counts)
{
    static const uint8_t thresholds[DITHER][DITHER] = {
        {0, 8, 2, 10}, {12, 4, 14, 6}, {3, 11, 1, 9}, {15, 7, 13, 5}};
    const Outcome kind = main_miss(counts);
    const double shade = pow(ratio(counts_misses(counts), counts_accesses(counts)), 0.6);
    if (kind == OUTCOME_HIT ||
        shade * DITHER * DITHER > thresholds[point.y % DITHER][point.x % DITHER])
        return kind;
    const Point before =
        point.x > 0 ? (Point){point.x - 1, point.y} : (Point){view->map.width - 1, point.y - 1};
    return pixels_count(&view->map, pixels_cover(&view->map, before)).of[kind] == 0 ? kind
                                                                                    : OUTCOME_HIT;
}

typedef struct {
    bool exists;
    Role role;
    Rgb tint;
} Pixel;

static Pixel shade(const StreamView *view, const Looks *looks, Point point)
{
    const Counts counts = pixels_count(&view->map, pixels_cover(&view->map, point));
    const Outcome kind = looks->colors >= 256 ? main_miss(&counts) : dither(view, point, &counts);
    return (Pixel){counts_accesses(&counts) > 0, outcome_role(kind),
                   theme_blend(&looks->theme, &counts)};
}

static void draw_half_blocks(const StreamView *view, const Looks *looks, int32_t x, int32_t y,
                             Point point)
{
    const Pixel upper = shade(view, looks, point);
    const Pixel lower = shade(view, looks, (Point){point.x, point.y + 1});
    if (!upper.exists && !lower.exists)
        return;
    const Pixel front = upper.exists ? upper : lower;
    Cell *cell = pane_put(view->pane, x, y, upper.exists ? U'▀' : U'▄', front.role | STYLE_SWATCH);
    cell->tint = front.tint;
    cell->has_background = upper.exists && lower.exists;
    cell->background = lower.role;
    cell->background_tint = lower.tint;
}

static void draw_letter(const StreamView *view, int32_t x, int32_t y, Point point)
{
    const Counts counts = pixels_count(&view->map, pixels_cover(&view->map, point));
    const bool is_strong = 4 * counts_misses(&counts) >= counts_accesses(&counts);
    if (counts_accesses(&counts) > 0)
        pane_put(view->pane, x, y, outcome_letter(main_miss(&counts), is_strong),
                 outcome_role(main_miss(&counts)));
}

/* A mark for each reference that is to be found. */
static bool *mark_references(const Scene *scene, const char *query)
{
    bool *is_wanted = g_new0(bool, scene->report->reference_count + 1);
    for (uint32_t i = 0; i < scene->report->reference_count; i++)
        is_wanted[i] = query ? search_matches(scene->report->references[i].text, query)
                             : i == scene->reference;
    return is_wanted;
}

/* The margin numbers the rows by their first access, and marks those of the selected reference. */
static void draw_margin(const StreamView *view, const Scene *scene, Pane margin)
{
    bool *is_selected = mark_references(scene, NULL);
    const int64_t cursor_y =
        (pixels_locate(&view->map, view->access).y - view->corner.y) / view->cell_pixels;
    bool follows_gap = true;
    for (int32_t y = 0; y < margin.height; y++) {
        const int64_t row = view->corner.y + (int64_t)y * view->cell_pixels;
        Cover first = pixels_cover(&view->map, (Point){0, row});
        first = first.end > 0 ? first
                              : pixels_cover(&view->map, (Point){0, row + view->cell_pixels - 1});
        Pen pen = pen_at(margin, 0, y);
        const bool is_numbered = pixels_have_gaps(&view->map) ? follows_gap : y % AXIS_EVERY == 0;
        follows_gap = first.end == 0;
        pen_right(&pen, ROLE_FAINT, AXIS_WIDTH - 2,
                  first.end > 0 && is_numbered ? figure_count(first.first).text : "");
        pen_put(&pen, ROLE_TEXT | STYLE_BOLD, y == cursor_y ? U'▸' : ' ');
        bool has_selected = false;
        for (int64_t i = 0; !has_selected && i < (int64_t)view->pane.width * view->cell_pixels; i++)
            has_selected = pixels_has_reference(
                &view->map,
                pixels_cover(&view->map, (Point){view->corner.x + i / view->cell_pixels,
                                                 row + i % view->cell_pixels}),
                is_selected);
        pen_put(&pen, ROLE_SELECTED, has_selected ? U'▏' : ' ');
    }
    g_free(is_selected);
}

static void draw_map(const StreamView *view, const Scene *scene)
{
    for (int32_t y = 0; y < view->pane.height; y++) {
        for (int32_t x = 0; x < view->pane.width; x++) {
            const Point point = {view->corner.x + x,
                                 view->corner.y + (int64_t)y * view->cell_pixels};
            if (view->cell_pixels == 2)
                draw_half_blocks(view, scene->looks, x, y, point);
            else
                draw_letter(view, x, y, point);
        }
    }
    const Point cursor = pixels_locate(&view->map, view->access);
    const int64_t row = cursor.y - view->corner.y;
    Cell *cell = pane_cell(view->pane, (int32_t)(cursor.x - view->corner.x),
                           (int32_t)(row / view->cell_pixels));
    if (cell && view->cell_pixels == 1) {
        cell->style = ROLE_TEXT | STYLE_REVERSE;
    } else if (cell) {
        /* The cursor's half takes the text's colour, and the other half keeps its own. */
        const Pixel other =
            shade(view, scene->looks, (Point){cursor.x, row % 2 ? cursor.y - 1 : cursor.y + 1});
        *cell = (Cell){.glyph = row % 2 ? U'▄' : U'▀',
                       .style = ROLE_TITLE,
                       .has_background = other.exists,
                       .background = other.role,
                       .background_tint = other.tint};
    }
}

static void draw_heading(const StreamView *view, const Scene *scene, Pane pane)
{
    const PixelMap *map = &view->map;
    Pen pen = pen_at(pane, 1, 0);
    const char *extent = pixels_have_gaps(map)             ? "Stored windows"
                         : map->scale == view->whole_scale ? "Whole run"
                                                           : "Zoomed";
    pen_print(&pen, ROLE_TITLE, "%s%s", extent,
              scene->report->samples > 0 && !pixels_have_gaps(map) ? ", estimated" : "");
    pen_print(&pen, ROLE_FAINT, "  1 pixel = %s access%s  1 row = %s pixels",
              figure_exact(map->scale).text, map->scale == 1 ? "" : "es",
              figure_exact((uint64_t)map->width).text);
    if (scene->reference != REPORT_NONE) {
        g_autofree char *name = phrase_reference(scene, scene->reference, phrase_only_file(scene));
        pen_print(&pen, ROLE_SELECTED, "  ▏");
        pen_left(&pen, ROLE_FAINT, pane.width - pen.x, name);
    }
}

static void draw_cursor_details(const StreamView *view, const Scene *scene, Pane pane)
{
    pane_rule(pane, NULL);
    Pen pen = pen_at(pane, 2, 0);
    widget_legend(&pen, scene->looks, OUTCOME_HIT);

    const Cover cover = cursor_cover(view);
    const Counts counts = pixels_count(&view->map, cover);
    pen = pen_at(pane, 1, 1);
    if (cover.end - cover.first == 1) {
        pen_print(&pen, ROLE_TEXT, "Access %s: ", figure_exact(cover.end).text);
        pen_print(&pen, counts.of[OUTCOME_HIT] ? ROLE_TEXT : outcome_role(main_miss(&counts)),
                  "%s%s", outcome_name(main_miss(&counts)), counts.of[OUTCOME_HIT] ? "" : " miss");
    } else {
        pen_print(&pen, ROLE_TEXT, "Accesses %s to %s:", figure_exact(cover.first + 1).text,
                  figure_exact(cover.end).text);
        for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++)
            if (counts.of[outcome] > 0)
                pen_print(&pen, outcome == OUTCOME_HIT ? ROLE_TEXT : outcome_role(outcome),
                          "  %s %s", figure_count(counts.of[outcome]).text, outcome_name(outcome));
    }

    g_autoptr(GArray) contributors = pixels_contributors(&view->map, cover);
    pen = pen_at(pane, 1, 2);
    pen_print(&pen, ROLE_FAINT, "%s",
              cover.end - cover.first == 1 ? "by"
              : counts_misses(&counts) > 0 ? "mainly"
                                           : "among them");
    for (uint32_t i = 0; i < MIN(contributors->len, TIMELINE_LEADERS); i++) {
        const Contributor *contributor = &g_array_index(contributors, Contributor, i);
        g_autofree char *name =
            phrase_reference(scene, contributor->reference, phrase_only_file(scene));
        const uint64_t misses = counts_misses(&contributor->counts);
        pen_print(&pen, i == 0 ? ROLE_TITLE : ROLE_TEXT, "%s%s", i == 0 ? " " : ",  ", name);
        if (misses > 0 && cover.end - cover.first > 1)
            pen_print(&pen, ROLE_FAINT, " (%s miss%s)", figure_count(misses).text,
                      misses == 1 ? "" : "es");
    }
}

static bool has_stream(const Scene *scene)
{
    return scene->report->stream.symbol_count > 0;
}

static void draw(void *state, Scene *scene, Pane pane)
{
    StreamView *view = state;
    if (!has_stream(scene)) {
        pane_paragraph(pane_part(pane, 1, 1, pane.width - 2, pane.height), ROLE_TEXT,
                       "This report has no access stream.");
        return;
    }
    const Pane heading = pane_take_top(&pane, 1);
    const Pane details = pane_take_bottom(&pane, pane.height >= 8 ? 3 : 0);
    const Pane pointer = pane_take_bottom(&pane, pane.height >= 8);
    lay_out(view, scene, pane_part(pane, AXIS_WIDTH, 0, pane.width - AXIS_WIDTH - 1, pane.height));
    draw_heading(view, scene, heading);
    draw_margin(view, scene, pane_part(pane, 0, 0, AXIS_WIDTH, pane.height));
    draw_map(view, scene);
    pane_put(pointer,
             AXIS_WIDTH + (int32_t)(pixels_locate(&view->map, view->access).x - view->corner.x), 0,
             U'▲', ROLE_TEXT);
    draw_cursor_details(view, scene, details);
}

/* Goes to a pixel, or on through the gap that it lies in. */
static void go_to(StreamView *view, Point point, int64_t direction)
{
    const int64_t rows = pixels_rows(&view->map);
    point.y = CLAMP(point.y, 0, rows - 1);
    while (pixels_cover(&view->map, point).end == 0 && point.y + direction >= 0 &&
           point.y + direction < rows)
        point.y += direction;
    const Cover cover = pixels_cover(&view->map, point);
    view->access = cover.end > 0 ? cover.first : direction > 0 ? UINT64_MAX : 0;
}

/* Goes to the next pixel that the action, or else `is_wanted`, stops at. Any will do
 * without both. */
static bool seek(StreamView *view, int32_t direction, Action action, const bool *is_wanted)
{
    const PixelMap *map = &view->map;
    const Point cursor = pixels_locate(map, view->access);
    const int64_t end = pixels_rows(map) * map->width;
    for (int64_t pixel = cursor.y * map->width + cursor.x + direction; pixel >= 0 && pixel < end;
         pixel += direction) {
        const Cover cover = pixels_cover(map, (Point){pixel % map->width, pixel / map->width});
        const Counts counts = pixels_count(map, cover);
        if (is_wanted               ? pixels_has_reference(map, cover, is_wanted)
            : action == ACTION_NONE ? cover.end > 0
                                    : view_jump_stops_at(action, &counts)) {
            view->access = cover.first;
            return true;
        }
    }
    return false;
}

static void zoom(StreamView *view, Scene *scene, int32_t direction)
{
    const uint64_t scale = pixels_zoom(&view->map, direction, view->whole_scale);
    if (scale == view->map.scale)
        scene_notify(scene, direction < 0 ? "Each pixel is one access already."
                                          : "This is the whole run already.");
    view->chosen_scale = scale < view->whole_scale ? scale : 0;
    view->is_recentring = true;
}

/* The main one, or REPORT_NONE. */
static uint32_t reference_under_cursor(const StreamView *view)
{
    g_autoptr(GArray) contributors = pixels_contributors(&view->map, cursor_cover(view));
    return contributors->len > 0 ? g_array_index(contributors, Contributor, 0).reference
                                 : REPORT_NONE;
}

static void jump(StreamView *view, Scene *scene, Action action, int32_t direction)
{
    bool *is_wanted = action == ACTION_NEXT_OF_SELECTED ? mark_references(scene, NULL) : NULL;
    if (!seek(view, direction, action, is_wanted))
        view_notify_no_jump(scene, action, direction);
    g_free(is_wanted);
}

static bool move(StreamView *view, Action action, Press press)
{
    const Point cursor = pixels_locate(&view->map, view->access);
    const int64_t distance = action_distance(action, (int32_t)rows_shown(view));
    const Point clicked = {view->corner.x + press.x - view->pane.x,
                           view->corner.y + (int64_t)(press.y - view->pane.y) * view->cell_pixels};
    if (action == ACTION_HOME || action == ACTION_END) {
        view->access = action == ACTION_HOME ? 0 : UINT64_MAX;
    } else if (action == ACTION_LEFT || action == ACTION_RIGHT) {
        seek(view, action == ACTION_LEFT ? -1 : 1, ACTION_NONE, NULL);
    } else if (action == ACTION_CLICK && pane_holds(view->pane, press.x, press.y)) {
        go_to(view, clicked, 1);
    } else if (distance != 0) {
        go_to(view, (Point){cursor.x, cursor.y + distance}, distance > 0 ? 1 : -1);
        view->corner.y += distance * distance > 1 ? distance : 0;
    } else {
        return false;
    }
    return true;
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    StreamView *view = state;
    if (!has_stream(scene))
        return false;
    switch (action) {
    case ACTION_ZOOM_IN:
    case ACTION_ZOOM_OUT:
        zoom(view, scene, action == ACTION_ZOOM_IN ? -1 : 1);
        return true;
    case ACTION_WHOLE_RUN:
        view->chosen_scale = 0;
        view->chosen_width = 0;
        return true;
    case ACTION_NARROWER:
    case ACTION_WIDER:
        view->chosen_width =
            CLAMP(view->map.width + (action == ACTION_WIDER ? 1 : -1), 1, MAX_WIDTH);
        return true;
    case ACTION_SET_WIDTH:
        view->chosen_width = MIN(press.x, MAX_WIDTH);
        return true;
    case ACTION_FOLLOW:
        if (reference_under_cursor(view) != REPORT_NONE)
            scene_select_reference(scene, reference_under_cursor(view));
        return false;
    default:
        if (action < ACTION_NEXT_MISS)
            return move(view, action, press);
        jump(view, scene, action, view_jump_direction(press));
        return true;
    }
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    bool *is_wanted = mark_references(scene, scene->search);
    const bool is_found = has_stream(scene) && seek(state, direction, ACTION_NONE, is_wanted);
    g_free(is_wanted);
    return is_found;
}

static void locate(const void *state, const Scene *scene, uint32_t *file, uint32_t *line)
{
    const uint32_t position = has_stream(scene) ? reference_under_cursor(state) : REPORT_NONE;
    if (position == REPORT_NONE)
        return;
    *file = scene->report->references[position].file;
    *line = scene->report->references[position].line;
}

const View stream_view = {"Stream", sizeof(StreamView), NULL, draw, act, find, locate, NULL};
