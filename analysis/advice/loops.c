/* Reads loops off clues, and names them. */
#include "advice/loops.h"

#include <math.h>

bool is_swept(const Clue *clue)
{
    return clue->stride != 0 && !clue->is_no_nest;
}

bool crosses_iterations(const Advisor *advisor, const Clue *clue)
{
    if (advisor->evidence->knows_loops)
        return clue->carrier && clue->carrier->scope.is_loop && clue->inner_loops > 0 &&
               !clue->from;
    const Reference *use = &advisor->report->references[clue->use];
    const Reference *reuse = clue_reference(advisor, clue);
    return use->file == reuse->file && use->line == reuse->line;
}

bool has_same_carrier(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return other->carrier == lead->carrier &&
           (advisor->evidence->knows_loops ||
            clue_reference(advisor, other)->line == clue_reference(advisor, lead)->line);
}

Draft draft_at_carrier(const Advisor *advisor, AdviceKind kind, const Clue *lead, uint64_t misses)
{
    const Reference *reference = clue_reference(advisor, lead);
    return advisor->evidence->knows_loops
               ? draft_at(kind, lead->carrier->scope.file, lead->carrier->scope.line,
                          (double)misses)
               : draft_at(kind, reference->file, reference->line, (double)misses);
}

void say_carrier(GString *text, const Advisor *advisor, const Draft *draft, const Clue *lead)
{
    if (advisor->evidence->knows_loops)
        say_construct(text, advisor, draft, lead->carrier);
    else
        g_string_append_printf(text, "an outer loop around line %u", draft->line);
}

void say_inner_loop(GString *text, const Advisor *advisor, const Draft *draft, const Clue *lead)
{
    if (advisor->evidence->knows_loops)
        say_construct(text, advisor, draft,
                      lead->loops[lead->short_loops < lead->inner_loops ? lead->short_loops : 0]);
    else
        g_string_append(text, "the innermost one");
}

uint32_t tile_side(const Advisor *advisor, double iteration_bytes, uint32_t size,
                   uint32_t dimensions)
{
    const double side =
        pow((double)advisor->report->cache.size / 2 / iteration_bytes, 1.0 / dimensions) + 1e-9;
    const double in_line = fmax(1, floor((double)line_size_of(advisor) / size));
    if (dimensions == 1 || side < in_line)
        return (uint32_t)exp2(floor(log2(fmax(2, side))));
    return (uint32_t)(floor(side / in_line) * in_line);
}

bool misses_more_inside(const Advisor *advisor, const Clue *clue)
{
    for (const Clue *other = advisor->evidence->clues; other < clue; other++)
        for (uint32_t i = 0; other->reuse == clue->reuse && i < clue->inner_loops; i++)
            if (other->carrier == clue->loops[i])
                return true;
    return false;
}

bool runs_with(const Advisor *advisor, const Clue *lead, uint32_t position)
{
    const Reference *reference = &advisor->report->references[position];
    const Reference *own = clue_reference(advisor, lead);
    return advisor->evidence->knows_loops
               ? advisor->evidence->usages[position].loop == lead->loops[0]
               : reference->file == own->file && reference->line == own->line;
}
