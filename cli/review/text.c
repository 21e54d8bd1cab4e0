/* Writes a review as plain text. */
#include "cli/review/review.h"

#include "report/figures.h"
#include "tui/phrases.h"

#include <string.h>

typedef struct {
    const Review *review;
    GString *text;
    bool is_ascii;
    GHashTable *told; /* Advice */
} Page;

static G_GNUC_PRINTF(2, 3) void add_line(Page *page, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *line = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_autofree char *safe = review_harmless(line, page->is_ascii);
    g_string_append_printf(page->text, "%s\n", g_strchomp(safe));
}

static void add_heading(Page *page, const char *heading)
{
    g_string_append_printf(page->text, "\n%s\n", heading);
}

static void add_summary(Page *page)
{
    const Review *review = page->review;
    const GPtrArray *caveats = review->comparison->caveats;
    g_autofree char *cache = phrase_cache(review->comparison->new->cache);
    g_autofree char *headline = review_headline(review);
    g_autofree char *verdict = review_verdict(review);
    add_line(page, "reuseview diff: %s → %s; cache %s", review->old_name, review->new_name, cache);
    add_line(page, "%s %s", headline, verdict ? verdict : "");
    for (uint32_t i = 0; i < caveats->len; i++)
        add_line(page, "warning: %s", (const char *)caveats->pdata[i]);
}

static void add_totals(Page *page)
{
    Total totals[REVIEW_TOTALS];
    review_list_totals(page->review, totals);
    const Change accesses = page->review->comparison->accesses;
    const int width = 6 + (int)strlen(figure_exact(MAX(accesses.before, accesses.after)).text);
    add_line(page, "%s", "");
    add_line(page, "%-13s%*s%*s  change", "", width, "before", width, "after");
    for (const Total *total = totals; total < totals + REVIEW_TOTALS; total++) {
        g_autofree char *name = g_strconcat(total->is_part ? "  " : "", total->name, NULL);
        g_autofree char *change = review_change(total->change);
        add_line(page, "  %-11s%*s%*s  %s", name, width, figure_exact(total->change.before).text,
                 width, figure_exact(total->change.after).text, change);
    }
}

static void add_change(Page *page, Change change, const char *name, const char *unit)
{
    g_autofree char *counts = review_counts(change, unit);
    add_line(page, "  %-9s %s: %s", change_kind_name(change.kind), name, counts);
}

static void add_quote(Page *page, Shown shown, const char *role, const Reference *reference)
{
    g_autofree char *place = review_place(shown.report, reference->file, reference->line);
    g_autofree char *line = report_quote_line(shown.report, reference->file, reference->line);
    add_line(page, "%12s%-5s %s%s%s%s  %s", "", role, place, *reference->function ? " in " : "",
             reference->function, shown.report == page->review->comparison->new ? "" : " (old)",
             line ? line : "");
}

static void add_pair(Page *page, const ItemChange *item)
{
    const Shown shown = review_shown(page->review, item);
    const Pair *pair = &shown.report->pairs[shown.position];
    const Reference *use = &shown.report->references[pair->use];
    const Reference *reuse = &shown.report->references[pair->reuse];
    const bool is_one_line = use->file == reuse->file && use->line == reuse->line;
    g_autofree char *use_name = review_name(use);
    g_autofree char *reuse_name = review_name(reuse);
    g_autofree char *name = g_strconcat(use_name, " → ", reuse_name, NULL);
    add_change(page, item->change, name, "long reuses");
    if (!is_one_line)
        add_quote(page, shown, "use", use);
    add_quote(page, shown, is_one_line ? "both" : "reuse", reuse);
    for (const Advice *advice; (advice = review_next_advice(page->review, shown, page->told));) {
        g_autofree char *label = review_advice_label(page->review, shown.report, advice);
        add_line(page, "%12s%s: %s", "", label, advice->message);
    }
}

static void add_pairs(Page *page)
{
    const GArray *pairs = page->review->comparison->pairs;
    add_heading(page, "Pairs");
    for (uint32_t i = 0; i < MIN(pairs->len, REVIEW_MAX_PAIRS); i++)
        add_pair(page, &g_array_index(pairs, ItemChange, i));
    g_autofree char *others = review_other_pairs(page->review);
    if (others)
        add_line(page, "  %s", others);
}

static void add_advice(Page *page)
{
    const GArray *changes = page->review->comparison->advice;
    if (changes->len > 0)
        add_heading(page, "Advice");
    for (uint32_t i = 0; i < MIN(changes->len, REVIEW_MAX_ADVICE); i++) {
        const ItemChange *item = &g_array_index(changes, ItemChange, i);
        const Shown shown = review_shown(page->review, item);
        const Advice *advice = &shown.report->advice[shown.position];
        const bool is_news =
            change_is_growth(item->change) && !g_hash_table_contains(page->told, advice);
        g_autofree char *place = review_place(shown.report, advice->file, advice->line);
        add_line(page, "  %-9s %s at %s%s%s", change_kind_name(item->change.kind),
                 advice_kind_name(advice->kind), place, is_news ? ": " : "",
                 is_news ? advice->message : "");
    }
    if (changes->len > REVIEW_MAX_ADVICE)
        add_line(page, "  And %u more.", changes->len - REVIEW_MAX_ADVICE);
}

/* Cold and conflict misses belong to no pair, so only this shows where they changed. */
static void add_references(Page *page)
{
    const GArray *references = page->review->comparison->references;
    if (references->len > 0)
        add_heading(page, "References whose misses changed most");
    for (uint32_t i = 0; i < MIN(references->len, REVIEW_MAX_REFERENCES); i++) {
        const ItemChange *item = &g_array_index(references, ItemChange, i);
        const Shown shown = review_shown(page->review, item);
        const Reference *reference = &shown.report->references[shown.position];
        g_autofree char *place = review_place(shown.report, reference->file, reference->line);
        g_autofree char *name = g_strdup_printf(
            "%s (%s%s%s) at %s", reference->text, reference->is_write ? "write" : "read",
            reference->detail ? " " : "", reference->detail ? reference->detail : "", place);
        add_change(page, item->change, name, "misses");
    }
}

GString *review_as_text(const Review *review, bool is_ascii)
{
    g_autoptr(GHashTable) told = g_hash_table_new(NULL, NULL);
    Page page = {review, g_string_new(NULL), is_ascii, told};
    add_summary(&page);
    add_totals(&page);
    add_pairs(&page);
    add_advice(&page);
    add_references(&page);
    return page.text;
}
