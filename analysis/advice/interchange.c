/* The rule for an inner loop that walks across the lines. */
#include "advice/loops.h"

#include <string.h>

/* Up to this utilization, a walk may be one across the lines. */
#define SPARSE_USE 0.55

/* As in a sieve. Such loops cannot change places. */
static bool steps_by_carrier(const Clue *clue)
{
    return clue->inner_loops > 0 && clue->carrier && clue->loops[0]->step &&
           clue->loops[0]->step == clue->carrier->counter;
}

/* A stride that is a power of two, or reaches only a few sets, is better mended by padding. */
static bool walks_across_lines(const Advisor *advisor, const Clue *clue)
{
    const Usage *usage = clue_usage(advisor, clue);
    const bool is_sparse =
        clue->is_conflict ? clue_leaps(advisor, clue) && (clue->stride & (clue->stride - 1)) != 0 &&
                                sets_reached(advisor->report->cache, (uint64_t)clue->stride) >= 0.25
                          : clue_utilization(advisor, clue) <= SPARSE_USE;
    return is_sparse && !steps_by_carrier(clue) && is_swept(clue) &&
           crosses_iterations(advisor, clue) && !usage->loads_row &&
           !misses_more_inside(advisor, clue) &&
           (clue_leaps(advisor, clue) || advisor->evidence->usages[clue->use].loop == usage->loop);
}

/* The name that counts singly in the last subscript of `a[i][j - 1]` or `a[i * n + j]`, or NULL. */
static char *last_index(const char *text)
{
    g_auto(GStrv) terms =
        g_strsplit_set(strrchr(text, '[') ? strrchr(text, '[') + 1 : "", "+-]", -1);
    char *index = NULL;
    for (char **term = terms; *term; term++) {
        g_strstrip(*term);
        if (g_ascii_isalpha(**term) && !strpbrk(*term, "*(/ ."))
            index = *term;
    }
    return g_strdup(index);
}

/* Whether the carrier moves the reference along its lines. Another field of the same struct is no
 * neighbour, and a jump to the line's other end is the walk's starting over. */
static bool is_moved_along(const Advisor *advisor, const Clue *clue)
{
    const StructUse *record = clue_usage(advisor, clue)->record;
    return clue->shift >= (record ? record->size : 1) && clue->shift <= line_size_of(advisor) / 2;
}

/* If the carrier brings all the walks in it back to the very same bytes, the subscript may name a
 * loop further out that moves them on. That then takes the carrier's place. */
static bool find_outer_loop(const Advisor *advisor, Clue *clue)
{
    const StructUse *record = clue_usage(advisor, clue)->record;
    const Evidence *evidence = advisor->evidence;
    if (clue->shift > 0 || !clue_leaps(advisor, clue) ||
        (record && 2 * record->size > line_size_of(advisor)))
        return false;
    for (const Clue *other = evidence->clues; other < evidence->clues + evidence->clue_count;
         other++)
        if (other->carrier == clue->carrier && 4 * other->misses >= clue->misses &&
            is_moved_along(advisor, other))
            return false;
    g_autofree char *index = last_index(clue_reference(advisor, clue)->text);
    for (uint32_t i = clue->inner_loops + 1; index && i < clue->loop_count; i++) {
        if (g_strcmp0(clue->loops[i]->counter, index) == 0 &&
            clue->loops[i]->scope.function == clue_reference(advisor, clue)->function) {
            clue->carrier = clue->loops[i];
            return true;
        }
    }
    return false;
}

/* A small walk across the lines is not the cause of a far larger sweep's misses. */
static bool joins_interchange(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return has_same_carrier(advisor, lead, other) && !clue_usage(advisor, other)->loads_row &&
           (other->is_conflict ? clue_leaps(advisor, other) && other->misses <= lead->misses
                               : (!other->from && other->misses <= 2 * lead->misses) ||
                                     clue_leaps(advisor, other));
}

/* A reference that walks along its lines now, and that the carrier moves on to others, would walk
 * across them after an interchange. Returns the one that would miss most, if together they would
 * undo half the gain; else REPORT_NONE. */
static uint32_t find_opponent(const Advisor *advisor, const Clue *lead, const Clues *clues)
{
    const Report *report = advisor->report;
    uint32_t worst = REPORT_NONE;
    uint64_t most = 0;
    double loss = 0;
    g_autofree char *lead_index = last_index(clue_reference(advisor, lead)->text);
    for (uint32_t position = 0; position < report->reference_count; position++) {
        if (!runs_with(advisor, lead, position) || advisor->evidence->usages[position].loads_row)
            continue;
        const Counts *counts = &report->references[position].counts;
        g_autofree char *index = last_index(report->references[position].text);
        if (index && g_strcmp0(index, lead_index) == 0)
            continue;
        uint64_t carried = 0;
        for (uint32_t i = 0; i < clues->count; i++)
            carried += clues->items[i]->reuse == position ? clues->items[i]->misses : 0;
        if (2 * carried >= counts_misses(counts))
            continue;
        const uint64_t added =
            MIN(counts->of[OUTCOME_HIT],
                (counts_misses(counts) - carried) * (line_size_of(advisor) / lead->size));
        loss += (double)added;
        worst = added > most ? position : worst;
        most = MAX(most, added);
    }
    return 2 * loss >= (double)clues->misses ? worst : REPORT_NONE;
}

static void say_reason(Draft *draft, const Advisor *advisor, const Clue *lead)
{
    say_reference(draft->reason, advisor, draft, lead->reuse);
    if (clue_leaps(advisor, lead))
        g_string_append_printf(draft->reason, " strides %" G_GINT64_FORMAT " bytes%s", lead->stride,
                               lead->is_conflict ? "" : " and");
    if (lead->is_conflict)
        g_string_append(draft->reason, ", so its lines evict each other before the outer loop "
                                       "comes back for the rest of them");
    else
        g_string_append_printf(
            draft->reason,
            " uses %s of each line, and the outer loop comes back for the rest only after %s",
            figure_whole_percent(clue_utilization(advisor, lead)).text,
            clue_distance(advisor, lead).text);
}

void advise_interchange(Advisor *advisor, const Clue *lead)
{
    Clue walk = *lead;
    if (!walks_across_lines(advisor, lead) ||
        !(is_moved_along(advisor, lead) || find_outer_loop(advisor, &walk)))
        return;
    g_auto(Clues) clues = advisor_gather(advisor, lead, joins_interchange);
    const uint32_t opponent =
        walk.carrier == lead->carrier ? find_opponent(advisor, lead, &clues) : REPORT_NONE;
    const bool swaps = opponent == REPORT_NONE;
    Draft draft =
        draft_at_carrier(advisor, swaps ? ADVICE_INTERCHANGE : ADVICE_TILE, &walk, clues.misses);
    draft.misses *=
        walk.carrier == lead->carrier ? 1 : 1 - (double)lead->size / line_size_of(advisor);
    g_string_append(draft.action, swaps ? "Interchange " : "Tile ");
    say_carrier(draft.action, advisor, &draft, &walk);
    g_string_append(draft.action, swaps ? " with " : " and ");
    say_inner_loop(draft.action, advisor, &draft, lead);
    if (!swaps) {
        const uint32_t size = MAX(lead->shift, lead->size);
        const uint32_t side = tile_side(advisor, 2.0 * size, size, 2);
        g_string_append_printf(draft.action,
                               " by %u x %u, as an interchange would only pass the stride on to ",
                               side, side);
        say_reference(draft.action, advisor, &draft, opponent);
    } else if (clue_leaps(advisor, lead)) {
        g_string_append(draft.action, ", or walk a transposed copy");
    }
    say_reason(&draft, advisor, lead);
    advisor_add(advisor, &clues, draft);
}
