/* The rule for loops or calls of one iteration that pass data on to one another. */
#include "advice/loops.h"

/* Loops are fused before the one around them is tiled, if that has this part of the gain. */
#define FUSION_FIRST 0.15

/* Loops that go through the data in different directions cannot share their iterations. */
static bool keeps_direction(const Advisor *advisor, const Clue *clue)
{
    const Construct *loop = advisor->evidence->usages[clue->use].loop;
    const Evidence *evidence = advisor->evidence;
    if (!clue_leaps(advisor, clue))
        return true;
    for (const Clue *other = evidence->clues; other < evidence->clues + evidence->clue_count;
         other++)
        if (other->stride == clue->stride && clue_usage(advisor, other)->loop == loop &&
            loop != clue_usage(advisor, clue)->loop)
            return true;
    return false;
}

/* A loop that sweeps the data again and again is not one to fuse with. */
static bool is_fusible(const Advisor *advisor, const Clue *clue)
{
    return !clue->is_conflict && is_swept(clue) && clue->from &&
           (clue->inner_loops > 0 || !advisor->evidence->knows_loops) &&
           !misses_more_inside(advisor, clue) && keeps_direction(advisor, clue);
}

static bool has_same_ends(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return other->carrier == lead->carrier && other->from == lead->from && other->to == lead->to &&
           is_fusible(advisor, other);
}

/* Loops that pass as much data on to one another as the lead's two do are fused with them. */
static bool joins_fusion(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    if (other->carrier != lead->carrier || !is_fusible(advisor, other))
        return false;
    return has_same_ends(advisor, lead, other) ||
           (lead->from->scope.is_loop && lead->to->scope.is_loop && other->from->scope.is_loop &&
            other->to->scope.is_loop && 3 * other->misses >= lead->misses);
}

static bool is_tiled_by(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return is_tileable(advisor, other) && other->carrier == lead->loops[lead->inner_loops];
}

/* Several sweeps in one iteration cannot be tiled one by one. If fusing them is worth while, this
 * claims what tiling the loop around them would gain, to be advised on once that is done. */
static bool defers_tiling(Advisor *advisor, const Clue *lead, uint64_t fused)
{
    if (lead->inner_loops == lead->loop_count)
        return false;
    g_auto(Clues) all = advisor_gather(advisor, lead, is_tiled_by);
    if (all.misses == lead->misses ||
        (double)fused < FUSION_FIRST * (double)(all.misses - lead->misses))
        return false;
    advisor_claim(advisor, &all);
    return true;
}

static int compare_lines(const void *left, const void *right)
{
    return compare_numbers(*(const uint32_t *)left, *(const uint32_t *)right);
}

static void say_fused(Draft *draft, const Advisor *advisor, const Clues *clues)
{
    const Clue *lead = clues->items[0];
    g_autoptr(GArray) lines = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t i = 0; i < clues->count; i++) {
        g_array_append_val(lines, clues->items[i]->from->scope.line);
        g_array_append_val(lines, clues->items[i]->to->scope.line);
    }
    g_array_sort(lines, compare_lines);
    g_autoptr(GPtrArray) numbers = g_ptr_array_new_with_free_func(g_free);
    for (uint32_t i = 0; i < lines->len; i++)
        if (i == 0 || g_array_index(lines, uint32_t, i) != g_array_index(lines, uint32_t, i - 1))
            g_ptr_array_add(numbers, g_strdup_printf("%u", g_array_index(lines, uint32_t, i)));
    g_string_append(draft->action, "Fuse ");
    if (lead->from->scope.is_loop && lead->to->scope.is_loop && numbers->len > 1) {
        g_string_append(draft->action, "the loops at lines ");
        say_names(draft->action, numbers);
        draft->line = g_array_index(lines, uint32_t, 0);
    } else if (lead->from == lead->to) {
        g_string_append_printf(draft->action, "the calls of %s in %s into one pass",
                               lead->to->scope.function, lead->carrier->scope.function);
    } else {
        say_construct(draft->action, advisor, draft, lead->from);
        g_string_append(draft->action, " with ");
        say_construct(draft->action, advisor, draft, lead->to);
        g_string_append_printf(draft->action, ", in %s", lead->carrier->scope.function);
    }
}

void advise_fusion(Advisor *advisor, const Clue *lead)
{
    if (!is_fusible(advisor, lead))
        return;
    g_auto(Clues) clues = advisor_gather(advisor, lead, joins_fusion);
    const Reference *use = &advisor->report->references[lead->use];
    const Construct *first =
        lead->from->scope.is_loop ? lead->from : advisor->evidence->usages[lead->use].loop;
    Draft draft = draft_at(ADVICE_FUSE, first ? first->scope.file : use->file,
                           first ? first->scope.line : use->line, (double)clues.misses);
    say_fused(&draft, advisor, &clues);
    if (defers_tiling(advisor, lead, clues.misses)) {
        g_string_append(draft.action, "; after that, try to tile ");
        say_construct(draft.action, advisor, &draft, lead->loops[lead->inner_loops]);
    }
    say_reference(draft.reason, advisor, &draft, lead->reuse);
    g_string_append(draft.reason, " reuses the lines of ");
    say_reference(draft.reason, advisor, &draft, lead->use);
    g_string_append_printf(draft.reason, " only after %s of other data",
                           clue_distance(advisor, lead).text);
    advisor_add(advisor, &clues, draft);
}
