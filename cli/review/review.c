/* Judges a comparison, and words it. */
#include "cli/review/review.h"

#include "report/figures.h"
#include "tui/grid.h"

Verdict review_judge(const Comparison *comparison, double limit)
{
    if (comparison->obstacle)
        return VERDICT_UNDECIDED;
    return change_is_growth(comparison->misses) && change_growth(comparison->misses) > limit
               ? VERDICT_FAILED
               : VERDICT_PASSED;
}

void review_list_totals(const Review *review, Total totals[REVIEW_TOTALS])
{
    const Comparison *comparison = review->comparison;
    *totals++ = (Total){"accesses", comparison->accesses, false};
    *totals++ = (Total){"long reuses", comparison->long_reuses, false};
    *totals++ = (Total){"misses", comparison->misses, false};
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        *totals++ = (Total){outcome_name(outcome), comparison->outcomes[outcome], true};
}

/* In percent however large, as the limit is. */
static char *growth_of(Change change)
{
    return change.before > 0 && change_growth(change) >= 100
               ? g_strdup_printf("+%.0f%%", change_growth(change))
               : g_strdup(figure_change(change.before, change.after).text);
}

char *review_headline(const Review *review)
{
    const Change misses = review->comparison->misses;
    const Figure before = figure_exact(misses.before);
    const Figure after = figure_exact(misses.after);
    if (misses.kind == CHANGE_NONE)
        return g_strdup_printf("Misses are unchanged, at %s.", after.text);
    if (misses.kind == CHANGE_UNCERTAIN)
        return g_strdup_printf("Misses show no change: %s and %s are within the estimate's "
                               "interval.",
                               before.text, after.text);
    g_autofree char *growth = growth_of(misses);
    return g_strdup_printf("Misses %s from %s to %s (%s).",
                           change_is_growth(misses) ? "grew" : "shrank", before.text, after.text,
                           growth);
}

char *review_verdict(const Review *review)
{
    switch (review->verdict) {
    case VERDICT_PASSED:
        return g_strdup_printf("Passed: the limit is %.10g%% more misses.", review->limit);
    case VERDICT_FAILED:
        return g_strdup_printf("Failed: that is above the limit of %.10g%%.", review->limit);
    case VERDICT_UNDECIDED:
        return g_strdup("Undecided: these reports cannot be held against the limit.");
    default:
        return NULL;
    }
}

char *review_other_pairs(const Review *review)
{
    const GArray *pairs = review->comparison->pairs;
    const uint32_t uncertain = review->comparison->uncertain_pairs;
    GString *text = g_string_new(pairs->len == 0 ? "No pair changed. " : "");
    if (pairs->len > REVIEW_MAX_PAIRS)
        g_string_append_printf(text, "%u more pair%s changed by less; --json lists all. ",
                               pairs->len - REVIEW_MAX_PAIRS,
                               plural(pairs->len - REVIEW_MAX_PAIRS));
    if (uncertain > 0)
        g_string_append_printf(text, "%u pair%s only within the estimate's interval.", uncertain,
                               uncertain == 1 ? " differs" : "s differ");
    g_strchomp(text->str);
    return g_string_free(text, text->len == 0);
}

char *review_change(Change change)
{
    g_autofree char *growth = growth_of(change);
    return g_strconcat(growth, change.kind == CHANGE_UNCERTAIN ? ", within the interval" : "",
                       NULL);
}

char *review_counts(Change change, const char *unit)
{
    const bool has_both = change.before > 0 && change.after > 0;
    g_autofree char *growth = growth_of(change);
    return g_strdup_printf("%s → %s %s%s%s%s", figure_exact(change.before).text,
                           figure_exact(change.after).text, unit, has_both ? " (" : "",
                           has_both ? growth : "", has_both ? ")" : "");
}

Shown review_shown(const Review *review, const ItemChange *item)
{
    return item->change.kind != CHANGE_WENT ? (Shown){review->comparison->new, item->new}
                                            : (Shown){review->comparison->old, item->old};
}

const GPtrArray *review_advice_on(const Review *review, Shown pair)
{
    return g_hash_table_lookup(review->comparison->pair_advice, &pair.report->pairs[pair.position]);
}

const Advice *review_next_advice(const Review *review, Shown pair, GHashTable *told)
{
    const GPtrArray *list = review_advice_on(review, pair);
    for (uint32_t i = 0; list && i < list->len && g_hash_table_size(told) < REVIEW_MAX_PAIRS; i++)
        if (g_hash_table_add(told, list->pdata[i]))
            return list->pdata[i];
    return NULL;
}

char *review_advice_label(const Review *review, const Report *report, const Advice *advice)
{
    return g_strdup_printf("%sadvice (%s)", report == review->comparison->new ? "" : "old ",
                           advice_kind_name(advice->kind));
}

char *review_place(const Report *report, uint32_t file, uint32_t line)
{
    const char *path = report_file(report, file)->path;
    return line > 0 ? g_strdup_printf("%s:%u", path, line) : g_strdup(path);
}

char *review_harmless(const char *text, bool is_ascii)
{
    GString *safe = g_string_new(NULL);
    for (; *text; text = g_utf8_next_char(text)) {
        const gunichar shown = *text == '\t' ? ' ' : character_made_harmless(g_utf8_get_char(text));
        if (is_ascii && shown == U'→')
            g_string_append_c(safe, '-');
        g_string_append_unichar(safe, is_ascii ? glyph_in_ascii(shown) : shown);
    }
    return g_string_free(safe, FALSE);
}

char *review_name(const Reference *reference)
{
    return reference->detail ? g_strdup_printf("%s (%s)", reference->text, reference->detail)
                             : g_strdup(reference->text);
}
