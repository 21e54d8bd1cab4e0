/* Frames, scrolls and follows arrows in the Source view's code. */
#include "tui/pager.h"

#include "tui/code.h"
#include "tui/excerpts.h"
#include "tui/phrases.h"
#include "tui/widgets.h"

#include <stdlib.h>

enum { SIDEWAYS_CELLS = 8, CELLS_PER_LANE = 20, MAX_CONTEXT = 8, LEGEND_WIDTH = 36, STUB_ROOM = 7 };

void pager_clear(Pager *pager)
{
    listing_free(pager->listing);
}

static const Reference *selected_end(const Scene *scene, bool is_use)
{
    const Report *report = scene->report;
    return &report->references[is_use && scene->pair != REPORT_NONE ? report->pairs[scene->pair].use
                                                                    : scene->reference];
}

void pager_show_selection(Pager *pager, const Scene *scene, bool at_use)
{
    if (scene->reference == REPORT_NONE)
        return;
    pager->is_framed = true;
    pager->is_at_use = at_use;
    pager->file = selected_end(scene, at_use)->file;
    pager->line = reference_shown_line(selected_end(scene, at_use));
    pager->is_shifted = false;
    pager->shift = 0;
}

/* Code without line information is listed at line 0. */
static Excerpt whole_file(const Scene *scene, uint32_t file)
{
    const ReferenceRange unplaced = scene_references_in(scene, file, 0, 0);
    const uint32_t length = listing_file_length(scene, file);
    return (Excerpt){file, unplaced.end > unplaced.first || length == 0 ? 0 : 1, length};
}

static void relist(Pager *pager, const Scene *scene, const Excerpt *parts, uint32_t count)
{
    g_autoptr(GArray) excerpts =
        g_array_append_vals(g_array_new(FALSE, FALSE, sizeof(Excerpt)), parts, count);
    excerpts_normalize(excerpts, false);
    listing_free(pager->listing);
    pager->listing = listing_new(
        scene, excerpts,
        (ListingOptions){.lane_limit = (uint32_t)MAX(1, pager->pane.width / CELLS_PER_LANE),
                         .has_arrows = !pager->shows_misses,
                         .selection = SELECTION_UNDERLINED,
                         .shows_folds = true});
}

static void list_whole_file(Pager *pager, const Scene *scene)
{
    const Excerpt file = whole_file(scene, pager->file);
    relist(pager, scene, &file, 1);
}

static int32_t row_of(const Pager *pager, uint64_t place)
{
    return listing_find(pager->listing, (uint32_t)(place >> 32), (uint32_t)place).row;
}

static int32_t cursor_row(const Pager *pager)
{
    return MAX(0, row_of(pager, place_key(pager->file, pager->line)));
}

/* The rows from one place to the last underline of a later one. */
static int32_t rows_between(const Pager *pager, uint64_t upper, uint64_t lower)
{
    return listing_end_of_notes(pager->listing, MAX(0, row_of(pager, lower))) -
           row_of(pager, upper) + 1;
}

/* Leaves out what lies between the two places, but for some context. */
static void fold_between(Pager *pager, const Scene *scene, uint64_t upper, uint64_t lower)
{
    for (int32_t context = MIN(MAX_CONTEXT, pager->pane.height / 5); context >= 0; context--) {
        Excerpt parts[] = {whole_file(scene, (uint32_t)(upper >> 32)),
                           whole_file(scene, (uint32_t)(lower >> 32))};
        parts[0].last = MIN(parts[0].last, (uint32_t)upper + (uint32_t)context);
        parts[1].first =
            MAX(parts[1].first, (uint32_t)lower - MIN((uint32_t)lower, (uint32_t)context));
        relist(pager, scene, parts, G_N_ELEMENTS(parts));
        if (rows_between(pager, upper, lower) <= pager->pane.height)
            return;
    }
}

static void frame_selection(Pager *pager, const Scene *scene)
{
    const Reference *use = selected_end(scene, !pager->shows_misses);
    const Reference *reuse = selected_end(scene, false);
    const uint64_t ends[] = {place_key(use->file, reference_shown_line(use)),
                             place_key(reuse->file, reference_shown_line(reuse))};
    uint64_t upper = MIN(ends[0], ends[1]);
    const uint64_t lower = MAX(ends[0], ends[1]);
    const int32_t height = pager->pane.height;
    list_whole_file(pager, scene);
    if (use->file != reuse->file || rows_between(pager, upper, lower) > height)
        fold_between(pager, scene, upper, lower);

    const Carrier *carrier =
        scene->pair != REPORT_NONE ? pair_carrier(&scene->report->pairs[scene->pair]) : NULL;
    if (carrier && carrier->scope.file == upper >> 32 && carrier->scope.line < (uint32_t)upper &&
        rows_between(pager, place_key(carrier->scope.file, carrier->scope.line), lower) <= height)
        upper = place_key(carrier->scope.file, carrier->scope.line);
    const int32_t spare = height - rows_between(pager, upper, lower);
    pager->cursor_y = spare >= 0 ? cursor_row(pager) - row_of(pager, upper) + (spare + 1) / 2 : 0;
}

/* The file at the top of the pane, and the function that the cursor is in. */
static char *make_title(const Pager *pager, const Scene *scene, int32_t width)
{
    const Row *row = listing_row(pager->listing, pager->top);
    const uint32_t file = row->file;
    const Reference *known = NULL;
    if (pager->is_framed) {
        known = selected_end(scene, selected_end(scene, pager->is_at_use)->file == file
                                        ? pager->is_at_use
                                        : !pager->is_at_use);
    } else {
        const ReferenceRange after = scene_references_in(scene, file, pager->line, INT32_MAX);
        known = after.end > after.first ? scene_reference_at(scene, after.first) : NULL;
        if (known && known->function_line > pager->line)
            known = NULL;
    }
    g_autofree char *function =
        known && *known->function ? g_strconcat(" · ", known->function, NULL) : g_strdup("");
    g_autofree char *path =
        phrase_path(report_file(scene->report, file)->path, width - text_width(function));
    return g_strconcat(path, function, NULL);
}

void pager_draw(Pager *pager, const Scene *scene, Pane pane, bool has_focus)
{
    const Pane rule = pane_take_top(&pane, 1);
    pager->pane = pane;
    if (scene->reference == REPORT_NONE) {
        pane_rule(rule, NULL);
        return;
    }
    if (pager->is_framed)
        frame_selection(pager, scene);
    else
        list_whole_file(pager, scene);
    const int32_t cursor = cursor_row(pager);
    const int32_t top = cursor - CLAMP(pager->cursor_y, 0, MAX(0, pane.height - 1));
    pager->top = MAX(0, MIN(top, listing_length(pager->listing) - MAX(1, pane.height)));
    pager->cursor_y = cursor - pager->top;

    g_autofree char *title = make_title(
        pager, scene, rule.width - RULE_MARGINS - (pager->shows_misses ? LEGEND_WIDTH + 2 : 0));
    pane_rule(rule, title);
    Pen pen = pen_at(rule, MAX(text_width(title) + 6, rule.width - LEGEND_WIDTH), 0);
    if (pager->shows_misses)
        widget_legend(&pen, scene->looks, OUTCOME_COLD);
    listing_draw(pager->listing, pane,
                 (ListingView){pager->top, pager->is_shifted, pager->shift, has_focus ? cursor : -1,
                               pager->shows_misses});
}

static void move(Pager *pager, const Scene *scene, int32_t distance)
{
    const Excerpt file = whole_file(scene, pager->file);
    pager->is_framed = false;
    list_whole_file(pager, scene);
    const int32_t before = cursor_row(pager);
    pager->line =
        (uint32_t)CLAMP((int64_t)pager->line + distance, (int64_t)file.first, (int64_t)file.last);
    /* A step moves the cursor on the screen; a page or the wheel moves the text under it. */
    if (abs(distance) == 1)
        pager->cursor_y += cursor_row(pager) - before;
}

/* Less some room for a stub, which would cover the end of a line. */
static int32_t code_pane_width(const Pager *pager)
{
    return pager->pane.width - listing_gutter_width(pager->listing, pager->shows_misses) -
           STUB_ROOM;
}

/* No further than to the end of the longest line in sight. */
static void scroll_sideways(Pager *pager, int32_t distance)
{
    const int32_t end = MIN(pager->top + pager->pane.height, listing_length(pager->listing));
    int32_t widest = 0;
    for (int32_t index = pager->top; index < end; index++)
        widest = MAX(widest, listing_code_width(pager->listing, index));
    pager->is_shifted = true;
    pager->shift = MAX(0, MIN(pager->shift + distance, widest - code_pane_width(pager)));
}

static bool is_at(const Pager *pager, const Reference *reference)
{
    return reference->file == pager->file && reference_shown_line(reference) == pager->line;
}

static bool select_reference_on_line(const Pager *pager, Scene *scene)
{
    const ReferenceRange range = scene_references_in(scene, pager->file, pager->line, pager->line);
    uint32_t worst = range.first;
    for (uint32_t place = range.first; place < range.end; place++)
        if (counts_misses(&scene_reference_at(scene, place)->counts) >
            counts_misses(&scene_reference_at(scene, worst)->counts))
            worst = place;
    if (worst < range.end)
        scene_select_reference(scene, g_array_index(scene->by_place, uint32_t, worst));
    return worst < range.end;
}

/* The selected pair's arrow comes first, then any other at the cursor. */
static void follow(Pager *pager, Scene *scene)
{
    const Arrow *arrow = listing_arrow_at(pager->listing, cursor_row(pager));
    if (!is_at(pager, selected_end(scene, true)) && !is_at(pager, selected_end(scene, false))) {
        if (arrow) {
            scene_select_pair(scene, arrow->ranked->pair);
        } else if (!select_reference_on_line(pager, scene)) {
            scene_notify(scene, "No reference on this line made an access.");
            return;
        }
    }
    pager_show_selection(pager, scene,
                         !pager->shows_misses && !is_at(pager, selected_end(scene, true)));
}

static void click(Pager *pager, Scene *scene, int32_t y)
{
    const int32_t index = pager->top + y;
    if (index >= listing_length(pager->listing) ||
        listing_row(pager->listing, index)->kind == ROW_TITLE)
        return;
    const Row row = *listing_row(pager->listing, index);
    const Arrow *arrow = listing_arrow_at(pager->listing, index);
    pager->is_framed = false;
    pager->file = row.file;
    pager->line = row.line;
    pager->cursor_y = cursor_row(pager) - pager->top;
    if (arrow)
        scene_select_pair(scene, arrow->ranked->pair);
    else if (row.kind == ROW_CODE)
        select_reference_on_line(pager, scene);
}

bool pager_act(Pager *pager, Scene *scene, Action action, Press press)
{
    const int32_t distance = action_distance(action, pager->pane.height - 1);
    if (scene->reference == REPORT_NONE)
        return false;
    if (distance != 0)
        move(pager, scene, distance);
    else if (action == ACTION_LEFT || action == ACTION_RIGHT)
        scroll_sideways(pager, action == ACTION_LEFT ? -SIDEWAYS_CELLS : SIDEWAYS_CELLS);
    else if (action == ACTION_FOLLOW)
        follow(pager, scene);
    else if (action == ACTION_CLICK && pane_holds(pager->pane, press.x, press.y))
        click(pager, scene, press.y - pager->pane.y);
    else
        return false;
    return true;
}

static const char *match_in_line(const Source *source, uint32_t line, const char *query)
{
    const uint32_t start = source_line_start(source, line);
    return search_in(source->text + start, source_line_end(source, line) - start, query);
}

static void go_to_match(Pager *pager, const Scene *scene, uint32_t file, uint32_t line)
{
    const Source *source = report_file(scene->report, file)->source;
    const uint32_t offset = (uint32_t)(match_in_line(source, line, scene->search) - source->text);
    Columns columns = code_columns(source, line, (Highlight){.start = offset, .end = offset});
    columns.end += text_width(scene->search);
    pager->is_framed = false;
    pager->file = file;
    pager->line = line;
    pager->cursor_y = pager->pane.height / 2;
    pager->is_shifted = true;
    pager->shift = code_clip_to_show(source, line, columns, columns, code_pane_width(pager)).shift;
}

/* The cursor's file comes first and last: from the cursor on, and up to it. */
bool pager_find(Pager *pager, const Scene *scene, int32_t direction)
{
    const uint32_t files = scene->report->files->len;
    for (uint32_t turn = 0; pager->listing && turn <= files; turn++) {
        const uint32_t file = (pager->file + (direction > 0 ? turn : files - turn)) % files;
        const Source *source = report_file(scene->report, file)->source;
        const int64_t length = source ? source_line_count(source) : 0;
        int64_t line = turn == 0 ? (int64_t)pager->line + direction : direction > 0 ? 1 : length;
        for (; line >= 1 && line <= length; line += direction) {
            if (match_in_line(source, (uint32_t)line, scene->search)) {
                go_to_match(pager, scene, file, (uint32_t)line);
                return true;
            }
        }
    }
    return false;
}
