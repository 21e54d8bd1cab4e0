/* What surrounds every view: the summary, the tabs, warnings, key hints, prompts and the help. */
#pragma once

#include "tui/browser.h"

/* Returns what is left of the pane for the view. */
Pane chrome_draw(const Browser *browser, Pane pane);

/* The tab at a cell, or browser_view_count. */
ViewId chrome_tab_at(const Browser *browser, int32_t x, int32_t y);

/* Draws the help from a row on, and returns that row, moved into range. */
int32_t help_draw(const Browser *browser, Pane pane, int32_t top);
