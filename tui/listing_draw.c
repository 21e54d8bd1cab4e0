/* Draws a listing's code, with the underlines, notes and stubs that belong to its arrows. */
#include "tui/code.h"
#include "tui/gutter.h"
#include "tui/phrases.h"
#include "tui/widgets.h"

#include <string.h>

/* How many lines away from its arrow's line an expression may begin or end, and be coloured. */
enum { SPAN_REACH = 4, SEPARATOR_WIDTH = 3, NARROW_CODE = 58 };

/* One row being drawn. */
typedef struct {
    const Listing *listing;
    const Scene *scene;
    const ListingView *view;
    int32_t index;
    const Row *row;
    const Source *source; /* NULL if the row's line has no text */
    Pane pane;            /* to the right of the line numbers */
    Clip clip;
    int32_t rows_shown;
} Drawing;

static int32_t number_width(const Listing *listing)
{
    int32_t width = 2;
    for (uint32_t line = listing->last_line; line >= 10; line /= 10)
        width++;
    return width;
}

int32_t listing_gutter_width(const Listing *listing, bool shows_misses)
{
    return gutter_width(listing, shows_misses) + number_width(listing) + SEPARATOR_WIDTH;
}

static const Pair *pair_of(const Drawing *drawing, const Arrow *arrow)
{
    return &drawing->scene->report->pairs[arrow->ranked->pair];
}

static bool find_expression(const Drawing *drawing, uint32_t position, Highlight *part)
{
    const Reference *reference = &drawing->scene->report->references[position];
    return reference->file == drawing->row->file &&
           code_find_expression(drawing->scene->report, reference, drawing->row->line, part);
}

/* The reference that a row below the code underlines, or REPORT_NONE. */
static uint32_t underlined_reference(const Drawing *drawing, const Row *row)
{
    if (row->kind == ROW_USE)
        return drawing->scene->report->pairs[drawing->scene->pair].use;
    if (row->kind == ROW_REUSE)
        return drawing->scene->reference;
    if (row->kind == ROW_UNANALYSED)
        return row->count;
    return row->kind == ROW_ARROW
               ? pair_of(drawing, listing_arrow(drawing->listing, row->arrow))->reuse
               : REPORT_NONE;
}

static bool is_in_sight(const Drawing *drawing, ArrowEnd end)
{
    return end.is_listed && end.row >= drawing->view->top &&
           end.row < drawing->view->top + drawing->rows_shown;
}

/* Names the far end of a row's arrow. It is empty if that can be seen. */
static char *word_stub(const Drawing *drawing, int32_t index, bool is_brief)
{
    const Arrow *arrow = listing_arrow_at(drawing->listing, index);
    if (!arrow)
        return g_strdup("");
    const bool is_head = arrow->head.is_listed && arrow->head.row == index;
    const ArrowEnd far = is_head ? arrow->tail : arrow->head;
    if (is_in_sight(drawing, far) || arrow->tail.place == arrow->head.place)
        return g_strdup("");
    const char *direction = far.row < index ? "↑" : "↓";
    g_autofree char *place =
        phrase_place(drawing->scene->report, (uint32_t)(far.place >> 32), (uint32_t)far.place,
                     is_brief ? drawing->row->file : REPORT_NONE);
    return is_brief ? g_strdup_printf(" %s%s", direction, place)
                    : g_strdup_printf(" %s %s %s ", direction, is_head ? "from" : "to", place);
}

static bool find_columns(const Drawing *drawing, uint32_t position, Columns *columns)
{
    Highlight part;
    if (position == REPORT_NONE || !find_expression(drawing, position, &part))
        return false;
    *columns = code_columns(drawing->source, drawing->row->line, part);
    return true;
}

/* The expressions of the row's line that most need to show, of which `wanted` takes two: the
 * selection's, or else the ends of the line's first arrows. Returns how many there are. */
static uint32_t find_wanted(const Drawing *drawing, int32_t code_row, Columns *wanted)
{
    const Listing *listing = drawing->listing;
    const Arrow *selected = listing_selected_arrow(listing);
    uint32_t count = find_columns(drawing, drawing->scene->reference, wanted);
    if (selected)
        count += find_columns(drawing, pair_of(drawing, selected)->use, wanted + count);
    if (count > 0)
        return count;
    const uint32_t first = listing_row(listing, code_row)->arrow;
    if (first == REPORT_NONE)
        return 0;
    for (uint32_t i = first; count < 2 && i < listing->arrows->len; i++)
        if (!listing_arrow(listing, i)->is_hidden)
            count += find_columns(drawing, pair_of(drawing, listing_arrow(listing, i))->reuse,
                                  wanted + count);
    return count;
}

/* A narrow pane halves the indentation. A line that is still too long loses its start, and then
 * its middle. */
static Clip find_clip(const Drawing *drawing)
{
    if (drawing->view->is_shifted || !drawing->source)
        return (Clip){.shift = drawing->view->shift};
    const uint32_t line = drawing->row->line;
    Columns wanted[2] = {0};
    const int32_t code_row = listing_find(drawing->listing, drawing->row->file, line).row;
    const uint32_t count = find_wanted(drawing, code_row, wanted);
    g_autofree char *stub = word_stub(drawing, code_row, true);
    const int32_t width = MAX(0, drawing->pane.width - text_width(stub));
    Clip clip = count > 0
                    ? code_clip_to_show(drawing->source, line, wanted[0], wanted[count - 1], width)
                    : (Clip){0};
    if (drawing->pane.width < NARROW_CODE)
        clip.shift = MAX(clip.shift, code_indentation(drawing->source, line) / 2);
    return clip;
}

static void highlight_reference(const Drawing *drawing, GArray *highlights, uint32_t position,
                                Style style)
{
    Highlight part = {.style = style};
    if (find_expression(drawing, position, &part))
        g_array_append_val(highlights, part);
}

static int compare_lengths(const void *left, const void *right)
{
    const Highlight *a = left;
    const Highlight *b = right;
    return compare_numbers(b->end - b->start, a->end - a->start);
}

/* The read and the write of a `+=` are one expression, and get one colour. */
static void highlight_misses(const Drawing *drawing, GArray *highlights)
{
    const Scene *scene = drawing->scene;
    const uint32_t line = drawing->row->line;
    const ReferenceRange range = scene_references_in(
        scene, drawing->row->file, line - MIN(line, SPAN_REACH), line + SPAN_REACH);
    for (uint32_t place = range.first; place < range.end;) {
        const Reference *reference = scene_reference_at(scene, place);
        Counts counts = {0};
        for (; place < range.end &&
               memcmp(&scene_reference_at(scene, place)->span, &reference->span, sizeof(Span)) == 0;
             place++)
            counts_add(&counts, &scene_reference_at(scene, place)->counts);
        const bool misses = counts_misses(&counts) > 0;
        Highlight part = {.style =
                              misses ? outcome_role(main_miss(&counts)) | STYLE_BOLD : ROLE_TEXT};
        if (looks_show_kinds(scene->looks))
            part.tint = theme_mix_misses(&scene->looks->theme, &counts);
        if (ratio(counts_misses(&counts), counts_misses(&scene->report->counts)) >=
            REPORT_DRAWN_SHARE)
            part.style |= STYLE_REVERSE;
        if (code_find_expression(scene->report, reference, line, &part))
            g_array_append_val(highlights, part);
    }
    g_array_sort(highlights, compare_lengths);
}

static void highlight_arrows(const Drawing *drawing, GArray *highlights)
{
    const Listing *listing = drawing->listing;
    for (uint32_t i = 0; i < listing->arrows->len; i++)
        highlight_reference(drawing, highlights, pair_of(drawing, listing_arrow(listing, i))->reuse,
                            ROLE_ARROW | STYLE_UNDERLINE);
    const Arrow *selected = listing_selected_arrow(listing);
    if (selected)
        highlight_reference(drawing, highlights, pair_of(drawing, selected)->use, ROLE_USE);
    if (drawing->scene->reference != REPORT_NONE)
        highlight_reference(drawing, highlights, drawing->scene->reference, ROLE_SELECTED);
}

static void highlight_matches(const Drawing *drawing, GArray *highlights)
{
    const char *text = drawing->source->text;
    const char *end = text + source_line_end(drawing->source, drawing->row->line);
    const char *at = text + source_line_start(drawing->source, drawing->row->line);
    while ((at = search_in(at, (size_t)(end - at), drawing->scene->search))) {
        const Highlight match = {(uint32_t)(at - text),
                                 (uint32_t)(at - text) + (uint32_t)strlen(drawing->scene->search),
                                 ROLE_MATCH, 0};
        g_array_append_val(highlights, match);
        at = text + match.end;
    }
}

/* Without the text, the line's references stand for it. */
static int32_t draw_references(const Drawing *drawing)
{
    const Row *row = drawing->row;
    const ReferenceRange range =
        scene_references_in(drawing->scene, row->file, row->line, row->line);
    Pen pen = pen_at(drawing->pane, 0, 0);
    for (uint32_t place = range.first; place < range.end && pen.x < pen.pane.width; place++)
        pen_print(&pen, ROLE_FAINT, "%s  ", scene_reference_at(drawing->scene, place)->text);
    return pen.x;
}

static void draw_stub(const Drawing *drawing, int32_t code_end)
{
    g_autofree char *full = word_stub(drawing, drawing->index, false);
    g_autofree char *brief = word_stub(drawing, drawing->index, true);
    if (!*full)
        return;
    const Arrow *arrow = listing_arrow_at(drawing->listing, drawing->index);
    const char *stub = code_end + text_width(full) <= drawing->pane.width ? full : brief;
    Pen pen = pen_at(drawing->pane, MAX(0, drawing->pane.width - text_width(stub)), 0);
    pen_print(&pen, arrow->is_selected ? ROLE_SELECTED : ROLE_ARROW, "%s", stub);
}

/* A carrier other than the main one is marked with its part of the pair's long reuses. */
static void mark_carrier(const Drawing *drawing, int32_t code_end)
{
    const Arrow *arrow = listing_selected_arrow(drawing->listing);
    const Pair *pair =
        arrow && drawing->scene->ranking->is_measured ? pair_of(drawing, arrow) : NULL;
    for (uint32_t i = 0; pair && i < pair->carrier_count; i++) {
        const Carrier *carrier = &pair->carriers[i];
        if (carrier->scope.file != drawing->row->file || carrier->scope.line != drawing->row->line)
            continue;
        Pen pen = pen_at(drawing->pane, MIN(code_end + 2, drawing->pane.width - 1), 0);
        const Figure part = figure_whole_percent(ratio(carrier->long_reuses, pair->long_reuses));
        g_autofree char *full = g_strconcat("carries ", i > 0 ? part.text : "the reuse", NULL);
        const char *brief = i > 0 ? part.text : "carrier";
        const int32_t room = pen.pane.width - pen.x - text_width("◂ ");
        pen_print(&pen, i > 0 ? ROLE_FAINT : ROLE_USE, "◂ %s",
                  text_width(full) <= room    ? full
                  : text_width(brief) <= room ? brief
                                              : "");
        return;
    }
}

static bool is_shaded(const Listing *listing, const Row *row)
{
    const uint32_t last = row->kind == ROW_FOLD ? row->line + row->count - 1 : row->line;
    for (uint32_t i = 0; listing->shaded && i < listing->shaded->len; i++) {
        const Excerpt *lines = &g_array_index(listing->shaded, Excerpt, i);
        if (lines->file == row->file && lines->first <= last && row->line <= lines->last)
            return true;
    }
    return false;
}

/* Returns the cell after the line's end. */
static int32_t draw_code(const Drawing *drawing)
{
    if (!drawing->source)
        return draw_references(drawing);
    g_autoptr(GArray) highlights = g_array_new(FALSE, FALSE, sizeof(Highlight));
    if (drawing->view->shows_misses)
        highlight_misses(drawing, highlights);
    else
        highlight_arrows(drawing, highlights);
    highlight_matches(drawing, highlights);
    return code_draw(drawing->pane, drawing->source, drawing->row->line, drawing->clip, highlights,
                     !drawing->view->shows_misses);
}

/* What may be said at an underline, from the fullest form to the shortest. */
static GStrv word_note(const Drawing *drawing, const Reference *reference)
{
    const Scene *scene = drawing->scene;
    const Row *row = drawing->row;
    GStrv notes = g_new0(char *, 4);
    const Arrow *arrow = row->kind == ROW_ARROW ? listing_arrow(drawing->listing, row->arrow)
                                                : listing_selected_arrow(drawing->listing);
    const char *kind = reference->is_write ? "write" : "read";
    if (row->kind == ROW_UNANALYSED) {
        notes[0] = g_strdup_printf("not analysed: %s", reference->unanalysed);
        notes[1] = g_strdup("not analysed");
    } else if (row->kind == ROW_USE) {
        notes[0] = g_strdup_printf("use (%s)", kind);
        notes[1] = g_strdup("use");
    } else if (!arrow) {
        g_autofree char *misses = phrase_misses(&reference->counts);
        notes[0] = g_strdup_printf("%s: %s of %s", kind, misses,
                                   figure_count(counts_accesses(&reference->counts)).text);
        notes[1] = g_steal_pointer(&misses);
    } else {
        const Pair *pair = pair_of(drawing, arrow);
        const Figure distance = phrase_distance(scene, arrow->ranked);
        g_autofree char *use = phrase_reference(scene, pair->use, row->file);
        if (row->kind == ROW_ARROW && pair->use != pair->reuse)
            notes[0] = g_strdup_printf("%s %s after %s", kind, distance.text, use);
        else if (row->kind == ROW_REUSE && scene_knows_utilization(scene))
            notes[0] = g_strdup_printf("reused (%s) after %s; %s of each line is used", kind,
                                       distance.text, figure_whole_percent(pair->utilization).text);
        else
            notes[0] = g_strdup_printf("reused (%s) after %s", kind, distance.text);
        notes[1] = g_strdup_printf("reused after %s", distance.text);
        notes[2] = g_strdup(distance.text);
    }
    return notes;
}

/* To the right of the underline if there is room, else to its left. */
static void draw_beside(Pane pane, Style style, Columns underline, char **notes)
{
    for (char **note = notes; *note; note++) {
        const int32_t needed = text_width(*note) + 1;
        const bool fits_right = underline.end + needed <= pane.width;
        if (fits_right || needed <= underline.start || !note[1]) {
            Pen pen = pen_at(pane,
                             fits_right                  ? underline.end
                             : needed <= underline.start ? underline.start - needed - 1
                                                         : MAX(0, pane.width - needed),
                             0);
            pen_print(&pen, style, " %s", *note);
            return;
        }
    }
}

/* For an expression that cannot be seen, and so not underlined. */
static void draw_named(Pane pane, Style style, const char *expression, char **notes)
{
    while (notes[1] && text_width(expression) + 2 + text_width(*notes) > pane.width)
        notes++;
    g_autofree char *ending = g_strconcat(": ", *notes, NULL);
    g_autofree char *text = phrase_fit(expression, ending, pane.width);
    Pen pen = pen_at(pane, 0, 0);
    pen_left(&pen, style, pane.width, text);
}

static void draw_note(const Drawing *drawing)
{
    const Row *row = drawing->row;
    const uint32_t position = underlined_reference(drawing, row);
    const Reference *reference = &drawing->scene->report->references[position];
    const bool is_selected =
        row->kind != ROW_ARROW || listing_arrow(drawing->listing, row->arrow)->is_selected;
    const bool is_doubt = row->kind == ROW_UNANALYSED;
    const Style style = is_doubt               ? ROLE_WARNING
                        : row->kind == ROW_USE ? ROLE_USE
                        : is_selected          ? ROLE_SELECTED
                                               : ROLE_ARROW;
    const int32_t width = drawing->pane.width;
    Columns whole = {0};
    const bool is_found = find_columns(drawing, position, &whole);
    Columns shown = code_clip_columns(drawing->clip, whole);
    shown = (Columns){CLAMP(shown.start, 0, width), CLAMP(shown.end, 0, width)};
    const bool is_legible =
        is_found && shown.end - shown.start >= MIN(whole.end - whole.start, width / 2);
    Pen pen = pen_at(drawing->pane, shown.start, 0);
    if (is_legible)
        pen_repeat(&pen, style,
                   is_doubt      ? '?'
                   : is_selected ? U'━'
                                 : U'─',
                   shown.end - shown.start);
    if (row->line != reference_shown_line(reference))
        return;
    g_auto(GStrv) notes = word_note(drawing, reference);
    if (is_legible)
        draw_beside(drawing->pane, style, shown, notes);
    else
        draw_named(drawing->pane, style, reference->text, notes);
}

static void draw_content(Drawing *drawing)
{
    const Row *row = drawing->row;
    Pen pen = pen_at(drawing->pane, 0, 0);
    if (row->kind == ROW_FOLD) {
        pen_print(&pen, ROLE_FAINT, "%u line%s", row->count, plural(row->count));
    } else if (row->kind == ROW_HIDDEN) {
        pen_print(&pen, ROLE_FAINT, "%u more arrow%s here; select %s in the list", row->count,
                  row->count == 1 ? " ends" : "s end", row->count == 1 ? "it" : "them");
    } else if (row->kind == ROW_CODE) {
        drawing->clip = find_clip(drawing);
        const int32_t code_end = draw_code(drawing);
        mark_carrier(drawing, code_end);
        draw_stub(drawing, code_end);
    } else {
        drawing->clip = find_clip(drawing);
        draw_note(drawing);
    }
}

static void draw_row(Drawing *drawing, Pane pane)
{
    const Row *row = drawing->row;
    const ReportFile *file = report_file(drawing->scene->report, row->file);
    if (row->kind == ROW_TITLE) {
        g_autofree char *title = phrase_path(file->path, pane.width - 1 - RULE_MARGINS);
        pane_rule(pane_part(pane, 1, 0, pane.width, 1), title);
        return;
    }
    const bool has_cursor = drawing->index == drawing->view->cursor;
    g_autofree char *number =
        row->kind == ROW_CODE && row->line > 0 ? g_strdup_printf("%u", row->line) : g_strdup("");
    Pen pen = pen_at(pane, 0, 0);
    pen_right(&pen, has_cursor ? ROLE_SELECTED : ROLE_FAINT, number_width(drawing->listing),
              number);
    pen_put(&pen, ROLE_SELECTED, has_cursor ? U'▸' : ' ');
    pen_put(&pen, ROLE_RULE, row->kind == ROW_FOLD ? U'⋮' : U'│');
    pen_put(&pen, ROLE_USE | STYLE_SWATCH, is_shaded(drawing->listing, row) ? U'░' : ' ');
    drawing->pane = pane_part(pane, pen.x, 0, pane.width, 1);
    drawing->source = file->source && row->line > 0 && row->line <= source_line_count(file->source)
                          ? file->source
                          : NULL;
    draw_content(drawing);
}

void listing_draw(const Listing *listing, Pane pane, ListingView view)
{
    const int32_t gutter = gutter_width(listing, view.shows_misses);
    if (view.shows_misses)
        gutter_draw_misses(listing, pane, view.top);
    else
        gutter_draw_arrows(listing, pane, view.top);
    for (int32_t y = 0; y < pane.height && view.top + y < listing_length(listing); y++) {
        Drawing drawing = {.listing = listing,
                           .scene = listing->scene,
                           .view = &view,
                           .index = view.top + y,
                           .row = listing_row(listing, view.top + y),
                           .rows_shown = pane.height};
        draw_row(&drawing, pane_part(pane, gutter, y, pane.width, 1));
    }
}
