/* Writes a review as Markdown, for a comment on a pull request.
 *
 * A report's text goes through append_code or append_prose, and never into a table, where a code
 * span could not hold every text. Both shorten it, as services limit a comment's length. */
#include "cli/review/review.h"

#include "report/figures.h"
#include "tui/phrases.h"

#include <string.h>

enum { LONGEST_CODE = 200, LONGEST_PROSE = 600 };

static char *harmless_and_short(const char *text, int64_t most)
{
    g_autofree char *safe = review_harmless(text, false);
    const bool is_long = g_utf8_strlen(safe, -1) > most;
    if (is_long)
        *g_utf8_offset_to_pointer(safe, most) = '\0';
    return g_strconcat(safe, is_long ? "…" : "", NULL);
}

/* The fence is longer than any run of backticks inside it. */
static void append_code(GString *page, const char *text)
{
    g_autofree char *safe = harmless_and_short(*text ? text : " ", LONGEST_CODE);
    size_t longest = 0;
    for (const char *at = safe; *at; at++)
        longest = MAX(longest, strspn(at, "`"));
    g_autofree char *fence = g_strnfill(longest + 1, '`');
    const char *padding = longest > 0 ? " " : "";
    g_string_append_printf(page, "%s%s%s%s%s", fence, padding, safe, padding, fence);
}

/* It must not begin a line. Services find mentions and issue numbers after they have read the
 * escapes, so a word joiner breaks those. */
static void append_prose(GString *page, const char *text)
{
    g_autofree char *safe = harmless_and_short(text, LONGEST_PROSE);
    for (const char *at = safe; *at; at++) {
        const bool may_link =
            (*at == ':' || *at == '.') && at[1] && at[1] != ' ' && !g_ascii_isdigit(at[1]);
        if (*at == '<' || *at == '>' || *at == '&')
            g_string_append(page, *at == '<' ? "&lt;" : *at == '>' ? "&gt;" : "&amp;");
        else if (*at == '@' || *at == '#')
            g_string_append_printf(page, "%c&#8288;", *at);
        else
            g_string_append_printf(page, may_link || strchr("\\`*_[]|~$", *at) ? "\\%c" : "%c",
                                   *at);
    }
}

static void add_summary(GString *page, const Review *review)
{
    const GPtrArray *caveats = review->comparison->caveats;
    g_autofree char *headline = review_headline(review);
    g_autofree char *verdict = review_verdict(review);
    g_autofree char *cache = phrase_cache(review->comparison->new->cache);
    g_string_append_printf(page, "### Cache locality\n\n**%s**%s%s\n\nFrom ", headline,
                           verdict ? " " : "", verdict ? verdict : "");
    append_code(page, review->old_name);
    g_string_append(page, " to ");
    append_code(page, review->new_name);
    g_string_append_printf(page, ", with a cache of %s.\n", cache);
    for (uint32_t i = 0; i < MIN(caveats->len, REVIEW_MAX_CAVEATS); i++) {
        g_string_append(page, "\n> Warning: ");
        append_prose(page, caveats->pdata[i]);
        g_string_append_c(page, '\n');
    }
    if (caveats->len > REVIEW_MAX_CAVEATS)
        g_string_append_printf(page, "\n> And %u more.\n", caveats->len - REVIEW_MAX_CAVEATS);
}

static void add_totals(GString *page, const Review *review)
{
    Total totals[REVIEW_TOTALS];
    review_list_totals(review, totals);
    g_string_append(page, "\n| total | before | after | change |\n|---|--:|--:|--:|\n");
    for (const Total *total = totals; total < totals + REVIEW_TOTALS; total++) {
        g_autofree char *change = review_change(total->change);
        g_string_append_printf(
            page, "| %s%s | %s | %s | ", total->name, total->is_part ? " misses" : "",
            figure_exact(total->change.before).text, figure_exact(total->change.after).text);
        append_prose(page, change);
        g_string_append(page, " |\n");
    }
}

static void append_change(GString *page, Change change, const char *unit)
{
    g_autofree char *counts = review_counts(change, unit);
    append_prose(g_string_append(page, ": "), counts);
    g_string_append_c(page, '\n');
}

static void append_name(GString *page, const Reference *reference)
{
    g_autofree char *name = review_name(reference);
    append_code(page, name);
}

static void append_place(GString *page, const Report *report, uint32_t file, uint32_t line)
{
    g_autofree char *place = review_place(report, file, line);
    g_string_append(page, " at ");
    append_code(page, place);
}

static void add_quote(GString *page, const Report *report, const char *role,
                      const Reference *reference)
{
    g_autofree char *line = report_quote_line(report, reference->file, reference->line);
    g_string_append_printf(page, "  - %s", role);
    append_place(page, report, reference->file, reference->line);
    if (line) {
        g_string_append(page, ": ");
        append_code(page, line);
    }
    g_string_append_c(page, '\n');
}

static void add_pair(GString *page, const Review *review, const ItemChange *item, GHashTable *told)
{
    const Shown shown = review_shown(review, item);
    const Pair *pair = &shown.report->pairs[shown.position];
    const Reference *use = &shown.report->references[pair->use];
    const Reference *reuse = &shown.report->references[pair->reuse];
    const bool is_one_line = use->file == reuse->file && use->line == reuse->line;
    g_string_append_printf(page, "- **%s** ", change_kind_name(item->change.kind));
    append_name(page, use);
    g_string_append(page, " → ");
    append_name(page, reuse);
    append_change(page, item->change, "long reuses");
    if (!is_one_line)
        add_quote(page, shown.report, "use", use);
    add_quote(page, shown.report, is_one_line ? "both" : "reuse", reuse);
    for (const Advice *advice; (advice = review_next_advice(review, shown, told));) {
        g_autofree char *label = review_advice_label(review, shown.report, advice);
        g_string_append_printf(page, "  - %s: ", label);
        append_prose(page, advice->message);
        g_string_append_c(page, '\n');
    }
}

static void add_pairs(GString *page, const Review *review, GHashTable *told)
{
    const GArray *pairs = review->comparison->pairs;
    if (pairs->len > 0)
        g_string_append(page, "\n#### Pairs\n\n");
    for (uint32_t i = 0; i < MIN(pairs->len, REVIEW_MAX_PAIRS); i++)
        add_pair(page, review, &g_array_index(pairs, ItemChange, i), told);
    g_autofree char *others = review_other_pairs(review);
    if (others)
        g_string_append_printf(page, "\n%s\n", others);
}

static void add_advice(GString *page, const Review *review, GHashTable *told)
{
    const GArray *changes = review->comparison->advice;
    if (changes->len > 0)
        g_string_append(page, "\n#### Advice\n\n");
    for (uint32_t i = 0; i < MIN(changes->len, REVIEW_MAX_ADVICE); i++) {
        const ItemChange *item = &g_array_index(changes, ItemChange, i);
        const Shown shown = review_shown(review, item);
        const Advice *advice = &shown.report->advice[shown.position];
        g_string_append_printf(page, "- **%s** %s", change_kind_name(item->change.kind),
                               advice_kind_name(advice->kind));
        append_place(page, shown.report, advice->file, advice->line);
        if (change_is_growth(item->change) && !g_hash_table_contains(told, advice))
            append_prose(g_string_append(page, ": "), advice->message);
        g_string_append_c(page, '\n');
    }
    if (changes->len > REVIEW_MAX_ADVICE)
        g_string_append_printf(page, "\nAnd %u more.\n", changes->len - REVIEW_MAX_ADVICE);
}

static void add_references(GString *page, const Review *review)
{
    const GArray *references = review->comparison->references;
    if (references->len > 0)
        g_string_append(page, "\n#### References whose misses changed most\n\n");
    for (uint32_t i = 0; i < MIN(references->len, REVIEW_MAX_REFERENCES); i++) {
        const ItemChange *item = &g_array_index(references, ItemChange, i);
        const Shown shown = review_shown(review, item);
        const Reference *reference = &shown.report->references[shown.position];
        g_string_append_printf(page, "- **%s** ", change_kind_name(item->change.kind));
        append_name(page, reference);
        g_string_append(page, reference->is_write ? " (write)" : " (read)");
        append_place(page, shown.report, reference->file, reference->line);
        append_change(page, item->change, "misses");
    }
}

GString *review_as_markdown(const Review *review)
{
    GString *page = g_string_new(NULL);
    add_summary(page, review);
    add_totals(page, review);
    g_autoptr(GHashTable) told = g_hash_table_new(NULL, NULL);
    add_pairs(page, review, told);
    add_advice(page, review, told);
    add_references(page, review);
    return page;
}
