/* The rules for misses that no change of order or layout removes: prefetch and non-temporal. They
 * follow the reference's cache hints. */
#include "advice/advisor.h"
#include "report/distances.h"

/* A write is sent past the caches only if its data is this many times too large for the first. */
enum { FAR_BEYOND = 16 };

static bool is_beyond_cache(const Advisor *advisor, uint64_t distance)
{
    return distance >= geometry_lines(advisor->report->cache);
}

/* A write that nothing comes back to in time. One that has just been read has no misses. */
static bool is_non_temporal(const Advisor *advisor, const Clue *clue)
{
    const Reference *reference = clue_reference(advisor, clue);
    return reference->is_write && is_beyond_cache(advisor, reference->reach.forward / FAR_BEYOND);
}

/* A processor fetches the lines of a plain sweep ahead by itself. */
static bool wants_hint(const Advisor *advisor, const Clue *clue)
{
    return !clue->is_conflict && !advisor->is_advised[clue->reuse] &&
           is_beyond_cache(advisor, clue_reference(advisor, clue)->reach.backward) &&
           (clue->stride == 0 || clue_leaps(advisor, clue) || is_non_temporal(advisor, clue));
}

static bool joins_hint(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return wants_hint(advisor, other) && other->object == lead->object &&
           clue_usage(advisor, other)->loop == clue_usage(advisor, lead)->loop &&
           clue_reference(advisor, other)->function == clue_reference(advisor, lead)->function &&
           is_non_temporal(advisor, other) == is_non_temporal(advisor, lead);
}

static void say_reach(GString *text, const Report *report, uint64_t distance)
{
    const uint32_t level = level_holding(report, distance);
    g_string_append_printf(text, "%s%s", level < report->level_count ? "the " : "",
                           level_name(report, level));
}

void advise_hint(Advisor *advisor, const Clue *lead)
{
    enum { NEAREST_LOCALITY = 3 };
    if (!wants_hint(advisor, lead))
        return;
    const Report *report = advisor->report;
    const Reference *reference = clue_reference(advisor, lead);
    const bool bypasses = is_non_temporal(advisor, lead);
    const uint32_t target = level_holding(report, reference->reach.forward);
    const uint32_t locality =
        target < report->level_count ? NEAREST_LOCALITY - MIN(target, NEAREST_LOCALITY - 1) : 0;
    g_auto(Clues) clues = advisor_gather(advisor, lead, joins_hint);
    Draft draft = draft_at(bypasses ? ADVICE_NON_TEMPORAL : ADVICE_PREFETCH, reference->file,
                           reference->line, (double)clues.misses);
    g_string_append(draft.action, bypasses ? "Make the write " : "Prefetch ");
    say_reference(draft.action, advisor, &draft, lead->reuse);
    if (bypasses && clue_utilization(advisor, lead) > 0.5)
        g_string_append(draft.action,
                        " non-temporal, with __builtin_nontemporal_store or _mm_stream_si128");
    else if (bypasses)
        g_string_append(
            draft.action,
            " non-temporal, with __builtin_prefetch(address, 1, 0) some iterations ahead");
    else
        g_string_append_printf(draft.action, " %s, with __builtin_prefetch(address, %d, %u)",
                               lead->stride != 0 ? "some iterations ahead"
                                                 : "as soon as its address is known",
                               reference->is_write, locality);
    if (bypasses) {
        g_string_append(draft.reason,
                        "Its lines only displace others, as nine in ten are next used from ");
        say_reach(draft.reason, report, reference->reach.forward);
        g_string_append(draft.reason, target < report->level_count ? " or beyond" : ", if at all");
    } else {
        g_string_append_printf(draft.reason, "It %s and misses %s of the time, and it takes ",
                               lead->stride != 0 ? "skips lines" : "follows no stride",
                               figure_whole_percent(ratio(counts_misses(&reference->counts),
                                                          counts_accesses(&reference->counts)))
                                   .text);
        say_reach(draft.reason, report, reference->reach.backward);
        g_string_append(draft.reason, " to serve nine in ten of its accesses");
    }
    advisor_add(advisor, &clues, draft);
}
