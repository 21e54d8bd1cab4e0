/* Lays out a listing's arrows and rows. */
#include "tui/listing.h"

#include "tui/code.h"
#include "tui/lanes.h"
#include "tui/meanwhile.h"

enum { MAX_UNDERLINED_LINES = 6 };

uint32_t listing_file_length(const Scene *scene, uint32_t file)
{
    /* A report from elsewhere may name any line; rows are made only for a plausible number. */
    static const uint32_t most_without_text = 1000000;
    const Source *source = report_file(scene->report, file)->source;
    const ReferenceRange range = scene_references_in(scene, file, 0, most_without_text);
    const uint32_t last = range.end > range.first
                              ? reference_shown_line(scene_reference_at(scene, range.end - 1))
                              : 0;
    return MAX(last, source ? source_line_count(source) : 0);
}

static uint64_t place_of(const Scene *scene, uint32_t position)
{
    const Reference *reference = &scene->report->references[position];
    return place_key(reference->file, reference_shown_line(reference));
}

static bool has_file(const GArray *excerpts, uint64_t place)
{
    for (uint32_t i = 0; i < excerpts->len; i++)
        if (g_array_index(excerpts, Excerpt, i).file == place >> 32)
            return true;
    return false;
}

static Arrow make_arrow(const Scene *scene, const RankedPair *ranked)
{
    const Pair *pair = &scene->report->pairs[ranked->pair];
    return (Arrow){.ranked = ranked,
                   .tail.place = place_of(scene, pair->use),
                   .head.place = place_of(scene, pair->reuse),
                   .lane = LANE_NONE};
}

static bool needs_lane(const Arrow *arrow)
{
    return arrow->tail.place != arrow->head.place;
}

static Stretch stretch_of(const Arrow *arrow)
{
    return (Stretch){MIN(arrow->tail.place, arrow->head.place),
                     MAX(arrow->tail.place, arrow->head.place), LANE_NONE};
}

/* The selected arrow comes last and takes a lane of its own if need be, so it moves no other. */
static void add_selection(Listing *listing, const GArray *stretches, bool comes_first)
{
    const RankedPair *ranked = scene_selected_pair(listing->scene);
    if (!ranked)
        return;
    uint32_t index = 0;
    while (index < listing->arrows->len && listing_arrow(listing, index)->ranked != ranked)
        index++;
    Arrow selected = make_arrow(listing->scene, ranked);
    if (index < listing->arrows->len) {
        selected = *listing_arrow(listing, index);
        g_array_remove_index(listing->arrows, index);
    }
    if (needs_lane(&selected) && selected.lane == LANE_NONE) {
        selected.lane =
            lanes_find_free((const void *)stretches->data, stretches->len, stretch_of(&selected));
        listing->lane_count = MAX(listing->lane_count, selected.lane + 1);
    }
    selected.is_hidden = false;
    selected.is_selected = true;
    g_array_insert_val(listing->arrows, comes_first ? 0 : index, selected);
}

static void lay_out_arrows(Listing *listing, const GArray *excerpts, ListingOptions options)
{
    const Scene *scene = listing->scene;
    g_autoptr(GArray) stretches = g_array_new(FALSE, FALSE, sizeof(Stretch));
    for (uint32_t i = 0, count = scene_drawn_pairs(scene); i < count; i++) {
        const Arrow arrow = make_arrow(scene, &scene->ranking->pairs[i]);
        const Stretch stretch = stretch_of(&arrow);
        if (!has_file(excerpts, arrow.tail.place) && !has_file(excerpts, arrow.head.place))
            continue;
        g_array_append_val(listing->arrows, arrow);
        if (needs_lane(&arrow))
            g_array_append_val(stretches, stretch);
    }
    listing->lane_count = lanes_assign((void *)stretches->data, stretches->len, options.lane_limit);
    for (uint32_t i = 0, next = 0; i < listing->arrows->len; i++) {
        Arrow *arrow = &g_array_index(listing->arrows, Arrow, i);
        if (needs_lane(arrow)) {
            arrow->lane = g_array_index(stretches, Stretch, next++).lane;
            arrow->is_hidden = arrow->lane == LANE_NONE;
        }
    }
    if (options.selection != SELECTION_HIDDEN)
        add_selection(listing, stretches, options.selection == SELECTION_UNDERLINED);
}

static void add_row(Listing *listing, Row row)
{
    g_array_append_val(listing->rows, row);
}

static bool is_underlined(const Scene *scene, uint32_t position, uint32_t file, uint32_t line)
{
    const Reference *reference = &scene->report->references[position];
    Highlight part;
    if (reference->file != file)
        return false;
    return line == reference_shown_line(reference) ||
           (line - reference->span.line < MAX_UNDERLINED_LINES &&
            code_find_expression(scene->report, reference, line, &part));
}

static void add_selection_rows(Listing *listing, uint32_t file, uint32_t line, bool has_arrows)
{
    const Scene *scene = listing->scene;
    const uint32_t use = has_arrows && scene->pair != REPORT_NONE
                             ? scene->report->pairs[scene->pair].use
                             : scene->reference;
    if (use != scene->reference && is_underlined(scene, use, file, line))
        add_row(listing, (Row){ROW_USE, file, line, 0, REPORT_NONE});
    if (scene->reference != REPORT_NONE && is_underlined(scene, scene->reference, file, line))
        add_row(listing, (Row){ROW_REUSE, file, line, 0, REPORT_NONE});
}

/* The first arrow's head is on the code row; each further one has a row of its own. */
static void add_arrow_rows(Listing *listing, int32_t code_row, bool explains_all)
{
    Row row = *listing_row(listing, code_row);
    bool is_first = true;
    for (uint32_t i = 0; i < listing->arrows->len; i++) {
        Arrow *arrow = &g_array_index(listing->arrows, Arrow, i);
        if (arrow->head.place != place_key(row.file, row.line))
            continue;
        if (arrow->is_hidden) {
            row.count++;
            continue;
        }
        arrow->head.is_listed = true;
        arrow->head.row = is_first ? code_row : listing_length(listing);
        if (is_first)
            g_array_index(listing->rows, Row, code_row).arrow = i;
        if (!is_first || explains_all)
            add_row(listing, (Row){ROW_ARROW, row.file, row.line, 0, i});
        is_first = false;
    }
    if (row.count > 0)
        add_row(listing, (Row){ROW_HIDDEN, row.file, row.line, row.count, REPORT_NONE});
}

/* The read and the write of a `+=` share a row. */
static void add_unanalysed_rows(Listing *listing, uint32_t file, uint32_t line)
{
    const Scene *scene = listing->scene;
    const ReferenceRange range = scene_references_in(scene, file, line, line);
    const char *last_text = NULL;
    for (uint32_t place = range.first; place < range.end; place++) {
        const Reference *reference = scene_reference_at(scene, place);
        if (!reference->unanalysed || reference->text == last_text)
            continue;
        last_text = reference->text;
        add_row(listing, (Row){ROW_UNANALYSED, file, line,
                               g_array_index(scene->by_place, uint32_t, place), REPORT_NONE});
    }
}

static void add_excerpt(Listing *listing, Excerpt excerpt, GHashTable *heads,
                        ListingOptions options)
{
    for (uint32_t line = excerpt.first; line <= excerpt.last; line++) {
        const int32_t code_row = listing_length(listing);
        const uint64_t place = place_key(excerpt.file, line);
        add_row(listing, (Row){ROW_CODE, excerpt.file, line, 0, REPORT_NONE});
        if (options.selection == SELECTION_UNDERLINED)
            add_selection_rows(listing, excerpt.file, line, options.has_arrows);
        if (g_hash_table_contains(heads, &place))
            add_arrow_rows(listing, code_row, options.explains_all);
        if (listing->scene->has_unanalysed)
            add_unanalysed_rows(listing, excerpt.file, line);
    }
    listing->last_line = MAX(listing->last_line, excerpt.last);
}

static void add_rows(Listing *listing, const GArray *excerpts, ListingOptions options)
{
    g_autoptr(GHashTable) heads = g_hash_table_new(g_int64_hash, g_int64_equal);
    for (uint32_t i = 0; i < listing->arrows->len; i++)
        g_hash_table_add(heads, &g_array_index(listing->arrows, Arrow, i).head.place);
    for (uint32_t i = 0; i < excerpts->len; i++) {
        const Excerpt *excerpt = &g_array_index(excerpts, Excerpt, i);
        const Excerpt *previous = i > 0 && excerpt[-1].file == excerpt->file ? excerpt - 1 : NULL;
        if (!previous && (i > 0 || options.titles_first_file))
            add_row(listing, (Row){ROW_TITLE, excerpt->file, 0, 0, REPORT_NONE});
        if (previous && options.shows_folds && excerpt->first > previous->last + 1)
            add_row(listing, (Row){ROW_FOLD, excerpt->file, previous->last + 1,
                                   excerpt->first - previous->last - 1, REPORT_NONE});
        add_excerpt(listing, *excerpt, heads, options);
    }
}

static ArrowEnd find_place(const Listing *listing, uint64_t place)
{
    int32_t low = 0;
    int32_t high = listing_length(listing);
    while (low < high) {
        const int32_t middle = (low + high) / 2;
        const Row *row = listing_row(listing, middle);
        const uint32_t last_line = row->kind == ROW_FOLD ? row->line + row->count - 1 : row->line;
        const uint64_t key = place_key(row->file, last_line);
        if (key < place || (key == place && row->kind == ROW_TITLE))
            low = middle + 1;
        else
            high = middle;
    }
    const Row *row = low < listing_length(listing) ? listing_row(listing, low) : NULL;
    const bool is_listed = row && row->kind == ROW_CODE && place_key(row->file, row->line) == place;
    return (ArrowEnd){place, low == 0 && !is_listed ? -1 : low, is_listed};
}

ArrowEnd listing_find(const Listing *listing, uint32_t file, uint32_t line)
{
    return find_place(listing, place_key(file, line));
}

Listing *listing_new(const Scene *scene, const GArray *excerpts, ListingOptions options)
{
    Listing *listing = g_new(Listing, 1);
    *listing = (Listing){.scene = scene,
                         .rows = g_array_new(FALSE, FALSE, sizeof(Row)),
                         .arrows = g_array_new(FALSE, FALSE, sizeof(Arrow))};
    if (options.has_arrows)
        lay_out_arrows(listing, excerpts, options);
    if (options.selection == SELECTION_UNDERLINED && listing_selected_arrow(listing) &&
        scene->ranking->is_measured)
        listing->shaded = meanwhile_lines(scene->report, &scene->report->pairs[scene->pair]);
    add_rows(listing, excerpts, options);
    for (uint32_t i = 0; i < listing->arrows->len; i++) {
        Arrow *arrow = &g_array_index(listing->arrows, Arrow, i);
        arrow->tail = find_place(listing, arrow->tail.place);
        if (!arrow->head.is_listed)
            arrow->head = find_place(listing, arrow->head.place);
    }
    return listing;
}

void listing_free(Listing *listing)
{
    if (!listing)
        return;
    g_array_unref(listing->rows);
    g_array_unref(listing->arrows);
    g_clear_pointer(&listing->shaded, g_array_unref);
    g_free(listing);
}

const Arrow *listing_selected_arrow(const Listing *listing)
{
    for (uint32_t i = 0; i < listing->arrows->len; i++)
        if (listing_arrow(listing, i)->is_selected)
            return listing_arrow(listing, i);
    return NULL;
}

int32_t listing_end_of_notes(const Listing *listing, int32_t row)
{
    while (row + 1 < listing_length(listing) && (listing_row(listing, row + 1)->kind == ROW_USE ||
                                                 listing_row(listing, row + 1)->kind == ROW_REUSE))
        row++;
    return row;
}

int32_t listing_code_width(const Listing *listing, int32_t index)
{
    const Row *row = listing_row(listing, index);
    const Source *source = report_file(listing->scene->report, row->file)->source;
    const bool has_text = source && row->line > 0 && row->line <= source_line_count(source);
    return row->kind == ROW_CODE && has_text ? code_width(source, row->line) : 0;
}

const Arrow *listing_arrow_at(const Listing *listing, int32_t row)
{
    if (row < 0 || row >= listing_length(listing))
        return NULL;
    if (listing_row(listing, row)->arrow != REPORT_NONE)
        return listing_arrow(listing, listing_row(listing, row)->arrow);
    for (uint32_t i = 0; i < listing->arrows->len; i++) {
        const Arrow *arrow = listing_arrow(listing, i);
        if (!arrow->is_hidden && arrow->tail.is_listed && arrow->tail.row == row)
            return arrow;
    }
    return NULL;
}
