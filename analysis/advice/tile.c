/* The rule for a loop that sweeps more data in each iteration than the cache holds. */
#include "advice/loops.h"

#include <math.h>

/* A reference that uses each fetched element this often has been tiled already. */
#define TILED_USES 4

bool is_tileable(const Advisor *advisor, const Clue *clue)
{
    const Counts *counts = &clue_reference(advisor, clue)->counts;
    const double fetched = (double)counts_misses(counts) * line_size_of(advisor);
    return !clue->is_conflict && is_swept(clue) && crosses_iterations(advisor, clue) &&
           (double)counts_accesses(counts) * clue->size < TILED_USES * fetched;
}

/* Where a row ends, a line is reused within a loop further in, but for the same cause. */
static bool joins_tiling(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return is_tileable(advisor, other) &&
           (has_same_carrier(advisor, lead, other) ||
            (other->reuse == lead->reuse &&
             fabs(other->distance - lead->distance) < lead->distance / 10));
}

/* How many rows or arrays the loop goes through side by side: each has a reference that
 * fetches it. */
static double count_streams(const Advisor *advisor, const Clue *clue)
{
    const Report *report = advisor->report;
    uint64_t all = 0;
    uint64_t most = 0;
    for (uint32_t position = 0; position < report->reference_count; position++) {
        const Counts *counts = &report->references[position].counts;
        const uint64_t fetches = counts->of[OUTCOME_COLD] + counts->of[OUTCOME_CAPACITY];
        all += runs_with(advisor, clue, position) ? fetches : 0;
        most = runs_with(advisor, clue, position) ? MAX(most, fetches) : most;
    }
    /* Shares are rough, and streams come in whole numbers. */
    const double streams = fmax(ratio(all, most), clue->own_part > 0 ? 1 / clue->own_part : 1);
    return CLAMP(ceil(streams - 0.15), 1, 16);
}

/* What one iteration of the innermost loop brings into the cache. */
static double iteration_bytes(const Advisor *advisor, const Clue *clue, uint32_t dimensions)
{
    const StructUse *record = clue_usage(advisor, clue)->record;
    const bool fills_lines = dimensions > 1 && clue_leaps(advisor, clue);
    return count_streams(advisor, clue) *
           fmax(record ? MIN(record->size, line_size_of(advisor)) : 0,
                clue->size / (fills_lines ? 1 : clue_utilization(advisor, clue)));
}

static void say_tiles(Draft *draft, const Advisor *advisor, const Clue *lead)
{
    enum { MAX_DIMENSIONS = 3 };
    const bool counts_iterations = lead->inner_loops > 0 && lead->short_loops == 0;
    const uint32_t dimensions = counts_iterations ? MIN(lead->inner_loops, MAX_DIMENSIONS) : 1;
    const uint32_t side =
        tile_side(advisor, iteration_bytes(advisor, lead, dimensions), lead->size, dimensions);
    if (!counts_iterations) {
        g_string_append_printf(draft->action, ": run it over about %u elements of ", side);
        say_reference(draft->action, advisor, draft, lead->reuse);
        g_string_append(draft->action, " at a time");
        return;
    }
    g_string_append(draft->action, ": cut ");
    for (uint32_t i = dimensions; i-- > 0;) {
        say_construct(draft->action, advisor, draft, lead->loops[i]);
        g_string_append(draft->action, i > 1 ? ", " : i == 1 ? " and " : "");
    }
    g_string_append_printf(draft->action, " into tiles of %u", side);
    for (uint32_t i = 1; i < dimensions; i++)
        g_string_append_printf(draft->action, " x %u", side);
    g_string_append(draft->action, " iterations, and run it over one tile at a time");
}

void advise_tiling(Advisor *advisor, const Clue *lead)
{
    if (!is_tileable(advisor, lead))
        return;
    g_auto(Clues) clues = advisor_gather(advisor, lead, joins_tiling);
    Draft draft = draft_at_carrier(advisor, ADVICE_TILE, lead, clues.misses);
    g_string_append(draft.action, "Tile ");
    say_carrier(draft.action, advisor, &draft, lead);
    say_tiles(&draft, advisor, lead);
    g_string_append_printf(draft.reason, "It sweeps %s, more than the cache's %s, before ",
                           clue_distance(advisor, lead).text,
                           figure_bytes((double)advisor->report->cache.size).text);
    say_reference(draft.reason, advisor, &draft, lead->reuse);
    g_string_append(draft.reason, " comes back to a line");
    advisor_add(advisor, &clues, draft);
}
