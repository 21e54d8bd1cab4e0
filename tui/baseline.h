/* How the views show a report beside its baseline. All but the first need the scene to have one. */
#pragma once

#include "tui/grid.h"
#include "tui/scene.h"

/* The rows that baseline_draw_gone wants, up to `most` pairs; 0 without a baseline. */
int32_t baseline_gone_rows(const Scene *scene, int32_t most);

/* Lists the baseline's pairs that have no long reuse any more, under a heading. */
void baseline_draw_gone(const Scene *scene, Pane pane);

/* The columns "before", "now" and "change" of the table of pairs. */
enum { BASELINE_COLUMNS_WIDTH = 23 };
void baseline_draw_headings(Pen *pen);
void baseline_draw_columns(Pen *pen, const Scene *scene, const RankedPair *ranked, Style style);

/* The baseline's counterpart of a pair, or NULL. */
const Pair *baseline_pair(const Scene *scene, uint32_t pair);
