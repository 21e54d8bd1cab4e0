/* Applies the rules in turn, and keeps the pieces that matter. */
#include "advice/advice.h"

#include "advice/advisor.h"

#include <math.h>

/* A piece is given if it has this part of all misses, and this part of the accesses. */
#define PART_OF_MISSES 0.05
#define PART_OF_ACCESSES 0.001
enum { FEWEST_MISSES = 16 };

void clues_clear(Clues *clues)
{
    g_free(clues->items);
}

Clues advisor_gather(const Advisor *advisor, const Clue *lead, Kinship *kinship)
{
    const Evidence *evidence = advisor->evidence;
    Clues clues = {g_new(const Clue *, evidence->clue_count), 0, 0};
    for (uint32_t i = 0; i < evidence->clue_count; i++) {
        const Clue *other = &evidence->clues[i];
        if (advisor->is_claimed[i] || (other != lead && !kinship(advisor, lead, other)))
            continue;
        clues.items[clues.count++] = other;
        clues.misses += other->misses;
    }
    return clues;
}

void advisor_claim(Advisor *advisor, const Clues *clues)
{
    for (uint32_t i = 0; i < clues->count; i++)
        advisor->is_claimed[clues->items[i] - advisor->evidence->clues] = true;
}

Draft draft_at(AdviceKind kind, uint32_t file, uint32_t line, double misses)
{
    return (Draft){kind, file, line, misses, g_string_new(NULL), g_string_new(NULL)};
}

static void list_pairs(Report *report, const Clues *clues, Advice *advice)
{
    advice->pairs = report_allocate(report, clues->count, sizeof *advice->pairs);
    for (uint32_t i = 0; i < clues->count; i++) {
        const uint32_t pair = clues->items[i]->pair;
        uint32_t known = 0;
        while (known < advice->pair_count && advice->pairs[known] != pair)
            known++;
        if (pair != REPORT_NONE && known == advice->pair_count)
            advice->pairs[advice->pair_count++] = pair;
    }
}

void advisor_add(Advisor *advisor, const Clues *clues, Draft draft)
{
    Report *report = advisor->report;
    const uint64_t all = counts_misses(&report->counts);
    const uint64_t misses = MIN(all, (uint64_t)llround(fmax(0, draft.misses)));
    advisor_claim(advisor, clues);
    if (misses >= FEWEST_MISSES && ratio(misses, all) >= PART_OF_MISSES &&
        ratio(misses, counts_accesses(&report->counts)) >= PART_OF_ACCESSES) {
        g_autofree char *message =
            g_strdup_printf("%s. %s: about %s misses (%s of all) are at stake.", draft.action->str,
                            draft.reason->str, figure_count(misses).text,
                            figure_whole_percent(ratio(misses, all)).text);
        Advice advice = {draft.kind, draft.file, draft.line, report_intern(report, message),
                         misses,     NULL,       0};
        list_pairs(report, clues, &advice);
        advisor->is_advised[clues->items[0]->reuse] = true;
        g_array_append_val(advisor->pieces, advice);
    }
    g_string_free(draft.action, TRUE);
    g_string_free(draft.reason, TRUE);
}

double clue_utilization(const Advisor *advisor, const Clue *clue)
{
    const Report *report = advisor->report;
    const Pair *pair = clue->pair != REPORT_NONE ? &report->pairs[clue->pair] : NULL;
    return pair && pair->long_reuses > 0 && !report->lacks_sizes ? pair->utilization : 1;
}

Figure clue_distance(const Advisor *advisor, const Clue *clue)
{
    return figure_bytes(clue->distance * advisor->report->cache.line_size);
}

static int compare_pieces(const void *left, const void *right)
{
    return compare_numbers(((const Advice *)right)->misses, ((const Advice *)left)->misses);
}

void advice_give(Report *report)
{
    /* A change that spoils the case for a later one comes first: see docs/advice.md. */
    static void (*const rules[])(Advisor *, const Clue *) = {
        advise_interchange, advise_flattening, advise_on_struct, advise_fusion,
        advise_tiling,      advise_padding,    advise_hint};
    const Evidence *evidence = report->evidence;
    g_autoptr(GArray) pieces = g_array_new(FALSE, FALSE, sizeof(Advice));
    Advisor advisor = {report, evidence, g_new0(bool, evidence->clue_count),
                       g_new0(bool, report->reference_count), pieces};
    for (size_t rule = 0; rule < G_N_ELEMENTS(rules); rule++) {
        for (uint32_t i = 0; i < evidence->clue_count; i++) {
            const Clue *clue = &evidence->clues[i];
            /* Without the source there is no code to speak of, but a stride can still be named. */
            if (!advisor.is_claimed[i] &&
                (rules[rule] == advise_padding || clue_reference(&advisor, clue)->line > 0))
                rules[rule](&advisor, clue);
        }
    }
    g_free(advisor.is_claimed);
    g_free(advisor.is_advised);
    uint64_t misses = 0;
    for (uint32_t i = 0; i < pieces->len; i++)
        misses += g_array_index(pieces, Advice, i).misses;
    if (ratio(misses, counts_accesses(&report->counts)) < REPORT_FEW_MISSES)
        return;
    report->advice =
        report_adopt(report, g_steal_pointer(&pieces), compare_pieces, &report->advice_count);
}
