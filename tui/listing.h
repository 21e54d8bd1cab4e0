/* Source code with arrows over it: the rows, the lanes, and where each arrow's ends lie.
 *
 * The Source view, the Overview and the text report differ only in the excerpts that they ask for.
 * A row carries at most one arrow's head and label, so a line with more gets further rows. */
#pragma once

#include "tui/grid.h"
#include "tui/scene.h"

/* Lines of a file. A list of them must be sorted and must not overlap. */
typedef struct {
    uint32_t file;
    uint32_t first, last;
} Excerpt;

typedef enum {
    SELECTION_HIDDEN,
    SELECTION_HIGHLIGHTED, /* adds and reorders no rows, so moving it changes nothing else */
    SELECTION_UNDERLINED,
} SelectionDisplay;

typedef struct {
    uint32_t lane_limit;
    bool has_arrows;
    SelectionDisplay selection;
    bool explains_all; /* every arrow gets its expression underlined in a row of its own */
    bool shows_folds;
    bool titles_first_file;
} ListingOptions;

typedef enum {
    ROW_TITLE,
    ROW_FOLD, /* stands for `count` lines from `line` on */
    ROW_CODE,
    ROW_USE,        /* underlines the selected pair's use */
    ROW_REUSE,      /* underlines the selected reference */
    ROW_ARROW,      /* underlines the reuse of `arrow` */
    ROW_UNANALYSED, /* underlines reference number `count` */
    ROW_HIDDEN,     /* stands for `count` arrows that have no lane */
} RowKind;

typedef struct {
    RowKind kind;
    uint32_t file, line;
    uint32_t count;
    uint32_t arrow; /* that is labelled or explained here, or REPORT_NONE */
} Row;

typedef struct {
    uint64_t place; /* place_key */
    int32_t row;    /* may be just outside the listing, or a fold */
    bool is_listed; /* the row is really that line */
} ArrowEnd;

typedef struct {
    const RankedPair *ranked;
    ArrowEnd tail, head;
    uint32_t lane; /* LANE_NONE for a loop mark, or if it is hidden */
    bool is_hidden;
    bool is_selected;
} Arrow;

typedef struct {
    const Scene *scene;
    GArray *rows;
    GArray *arrows; /* by share; an underlined one comes first */
    GArray *shaded; /* Excerpts: what runs between the underlined pair's use and reuse; or NULL */
    uint32_t lane_count;
    uint32_t last_line;
} Listing;

Listing *listing_new(const Scene *scene, const GArray *excerpts, ListingOptions options);
void listing_free(Listing *listing);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Listing, listing_free)

static inline const Row *listing_row(const Listing *listing, int32_t index)
{
    return &g_array_index(listing->rows, Row, index);
}

static inline int32_t listing_length(const Listing *listing)
{
    return (int32_t)listing->rows->len;
}

static inline const Arrow *listing_arrow(const Listing *listing, uint32_t index)
{
    return &g_array_index(listing->arrows, Arrow, index);
}

/* NULL if none is selected. */
const Arrow *listing_selected_arrow(const Listing *listing);

/* The row that shows a line, or stands for it. */
ArrowEnd listing_find(const Listing *listing, uint32_t file, uint32_t line);

/* The last of the rows that underline the selection below a code row, or that row. */
int32_t listing_end_of_notes(const Listing *listing, int32_t row);

/* The arrow that ends in a row, or else one that starts in it, or NULL. */
const Arrow *listing_arrow_at(const Listing *listing, int32_t row);

/* The cells that a row's line of source takes; 0 if it has none. */
int32_t listing_code_width(const Listing *listing, int32_t index);

/* How many lines a file has. Without its text, as many as its references need. */
uint32_t listing_file_length(const Scene *scene, uint32_t file);

typedef struct {
    int32_t top;       /* the first row to draw */
    bool is_shifted;   /* by the user; otherwise each line shows what is marked in it */
    int32_t shift;     /* cells of code scrolled off to the left */
    int32_t cursor;    /* the row to mark, or -1 */
    bool shows_misses; /* colour references by their misses, instead of drawing arrows */
} ListingView;

void listing_draw(const Listing *listing, Pane pane, ListingView view);

/* The cells to the left of the code. */
int32_t listing_gutter_width(const Listing *listing, bool shows_misses);
