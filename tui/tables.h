/* The ranked lists of pairs, references and functions, for the Source view and the text report. */
#pragma once

#include "tui/grid.h"
#include "tui/scene.h"

typedef enum {
    SORT_MISSES,
    SORT_COLD,
    SORT_CAPACITY,
    SORT_CONFLICT,
    SORT_ACCESSES,
    SORT_RATE,
    SORT_PLACE,
    SORT_COUNT
} SortKey;

/* A reference, or a function by the reference in it that misses most. */
typedef struct {
    uint32_t reference;
    Counts counts;
} TableEntry;

/* Returns TableEntries, most first. */
GArray *table_list(const Scene *scene, bool by_function, SortKey key);

/* The rows of a table that are to be drawn. */
typedef struct {
    int32_t top;
    int32_t cursor; /* or -1 */
    bool has_focus;
} TableView;

/* What a wide table of pairs needs beside their names: for the figures, and for the advice. */
enum { TABLE_PAIR_FIGURES_WIDTH = 55 };
int32_t table_advice_width(const Scene *scene);

/* The pane's first row is the heading. */
void table_draw_pairs(const Scene *scene, Pane pane, TableView view);
void table_draw_entries(const Scene *scene, Pane pane, TableView view, const GArray *entries,
                        bool by_function, SortKey key);

/* Starts a row of any table with the cursor's mark, and returns the style for its text. */
Style table_start_row(Pen *pen, TableView view, int32_t index);

/* A title for a table that says which rows show, if not all do. For the caller to free. */
char *table_title(const char *name, TableView view, int32_t rows, int32_t count);
