/* The code pane of the Source view: a cursor in a file, with arrows. */
#pragma once

#include "tui/keys.h"
#include "tui/listing.h"

/* Starts zeroed. */
typedef struct {
    bool shows_misses;
    bool is_framed; /* it shows both ends of the selection, folding what lies between if need be */
    bool is_at_use;
    uint32_t file, line;
    int32_t cursor_y; /* the cursor's row in the pane */
    int32_t top;
    bool is_shifted; /* as in ListingView */
    int32_t shift;
    Pane pane;
    Listing *listing; /* as last drawn */
} Pager;

void pager_clear(Pager *pager);

/* Goes to the selected reference, or to the use of the selected pair. */
void pager_show_selection(Pager *pager, const Scene *scene, bool at_use);

/* The pane's first row becomes the title. */
void pager_draw(Pager *pager, const Scene *scene, Pane pane, bool has_focus);

/* Moves, scrolls, clicks, and follows arrows. It may change the selection. */
bool pager_act(Pager *pager, Scene *scene, Action action, Press press);

/* Searches the text of all files. */
bool pager_find(Pager *pager, const Scene *scene, int32_t direction);
