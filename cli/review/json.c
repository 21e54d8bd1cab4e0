/* Writes a review as JSON, in the format of docs/review.md. */
#include "cli/review/review.h"

#include "report/report_json.h"
#include "report/writing.h"

#include <math.h>

static cJSON *add_change(cJSON *object, Change change)
{
    cJSON_AddStringToObject(object, "change", change_kind_name(change.kind));
    json_add_count(object, "before", change.before);
    json_add_count(object, "after", change.after);
    if (isfinite(change_growth(change)))
        json_add_fraction(object, "percent", change_growth(change));
    return object;
}

static void add_total(cJSON *totals, const char *key, Change change)
{
    cJSON_AddItemToObject(totals, key, json_on_one_line(add_change(cJSON_CreateObject(), change)));
}

static void add_side(cJSON *root, const char *key, const char *name, const Report *report)
{
    cJSON *side = cJSON_AddObjectToObject(root, key);
    cJSON_AddStringToObject(side, "file", name);
    cJSON_AddStringToObject(side, "method", report->method);
    cJSON_AddBoolToObject(side, "exact", report->is_exact);
    cJSON_AddBoolToObject(side, "complete", report->is_complete);
}

static void add_summary(cJSON *root, const Review *review)
{
    static const char *const verdicts[] = {NULL, "passed", "failed", "undecided"};
    const Comparison *comparison = review->comparison;
    cJSON_AddStringToObject(root, "format", REPORT_DIFF_FORMAT);
    json_add_count(root, "version", 1);
    add_side(root, "old", review->old_name, comparison->old);
    add_side(root, "new", review->new_name, comparison->new);
    cJSON *warnings = cJSON_AddArrayToObject(root, "warnings");
    for (uint32_t i = 0; i < comparison->caveats->len; i++)
        cJSON_AddItemToArray(warnings, cJSON_CreateString(comparison->caveats->pdata[i]));
    json_add_cache(root, comparison->new->cache);
    if (review->verdict != VERDICT_NONE) {
        cJSON *gate = cJSON_AddObjectToObject(root, "gate");
        json_add_fraction(gate, "fail_above", review->limit);
        cJSON_AddStringToObject(gate, "verdict", verdicts[review->verdict]);
    }
    cJSON *totals = cJSON_AddObjectToObject(root, "totals");
    add_total(totals, "accesses", comparison->accesses);
    add_total(totals, "long_reuses", comparison->long_reuses);
    add_total(totals, "misses", comparison->misses);
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        add_total(totals, outcome_name(outcome), comparison->outcomes[outcome]);
}

static void describe_reference(cJSON *object, const Report *report, uint32_t position)
{
    const Reference *reference = &report->references[position];
    json_add_place(object, report, reference->file, reference->line);
    json_add_count(object, "column", reference->column);
    cJSON_AddStringToObject(object, "function", reference->function);
    cJSON_AddStringToObject(object, "kind", reference->is_write ? "write" : "read");
    cJSON_AddStringToObject(object, "text", reference->text);
    if (reference->detail)
        cJSON_AddStringToObject(object, "detail", reference->detail);
    char *line = report_quote_line(report, reference->file, reference->line);
    if (line)
        json_add_text(object, "source", line);
}

static void describe_advice(cJSON *object, const Report *report, const Advice *advice)
{
    cJSON_AddStringToObject(object, "kind", advice_kind_name(advice->kind));
    json_add_place(object, report, advice->file, advice->line);
    cJSON_AddStringToObject(object, "message", advice->message);
}

static cJSON *add_item(cJSON *list, const ItemChange *item)
{
    cJSON *object = add_change(json_add_element(list), item->change);
    if (item->old != REPORT_NONE)
        json_add_count(object, "old", item->old);
    if (item->new != REPORT_NONE)
        json_add_count(object, "new", item->new);
    return object;
}

static void add_pair(cJSON *list, const Review *review, const ItemChange *item)
{
    const Shown shown = review_shown(review, item);
    const Pair *pair = &shown.report->pairs[shown.position];
    cJSON *object = add_item(list, item);
    describe_reference(cJSON_AddObjectToObject(object, "use"), shown.report, pair->use);
    describe_reference(cJSON_AddObjectToObject(object, "reuse"), shown.report, pair->reuse);
    const GPtrArray *advice = review_advice_on(review, shown);
    cJSON *pieces = cJSON_AddArrayToObject(object, "advice");
    for (uint32_t i = 0; advice && i < advice->len; i++)
        describe_advice(json_add_element(pieces), shown.report, advice->pdata[i]);
}

GString *review_as_json(const Review *review)
{
    const Comparison *comparison = review->comparison;
    g_autoptr(cJSON) root = cJSON_CreateObject();
    add_summary(root, review);
    cJSON *pairs = cJSON_AddArrayToObject(root, "pairs");
    for (uint32_t i = 0; i < comparison->pairs->len; i++)
        add_pair(pairs, review, &g_array_index(comparison->pairs, ItemChange, i));
    cJSON *advice = cJSON_AddArrayToObject(root, "advice");
    for (uint32_t i = 0; i < comparison->advice->len; i++) {
        const ItemChange *item = &g_array_index(comparison->advice, ItemChange, i);
        const Shown shown = review_shown(review, item);
        describe_advice(add_item(advice, item), shown.report,
                        &shown.report->advice[shown.position]);
    }
    cJSON *references = cJSON_AddArrayToObject(root, "references");
    for (uint32_t i = 0; i < comparison->references->len; i++) {
        const ItemChange *item = &g_array_index(comparison->references, ItemChange, i);
        const Shown shown = review_shown(review, item);
        describe_reference(add_item(references, item), shown.report, shown.position);
    }
    return json_print(root);
}
