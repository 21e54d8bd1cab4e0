/* Weighs the differences between two reports against the intervals of their estimates. */
#include "report/compare.h"

#include "debuginfo/failure.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

/* A count, and the interval around it. An exact one has no width. */
typedef struct {
    uint64_t count;
    double low, high;
} Amount;

static Amount within(uint64_t count, double low, double high)
{
    const bool has_interval = high > 0;
    return (Amount){count, has_interval ? fmin(low, (double)count) : (double)count,
                    fmax(high, (double)count)};
}

/* A part that has no interval of its own is taken to be as uncertain as the whole. */
static Amount part_of(Amount whole, uint64_t count)
{
    const double margin = fmax(whole.high - (double)whole.count, (double)whole.count - whole.low);
    return (Amount){count, (double)count - margin, (double)count + margin};
}

static Amount total_misses(const Report *report)
{
    const double accesses = (double)counts_accesses(&report->counts);
    return within(counts_misses(&report->counts), report->miss_ratio_interval.low * accesses,
                  report->miss_ratio_interval.high * accesses);
}

static Amount total_long_reuses(const Report *report)
{
    return within(report->long_reuses, report->long_reuses_interval.low,
                  report->long_reuses_interval.high);
}

static Amount pair_amount(const Report *report, uint32_t position)
{
    const Amount whole = total_long_reuses(report);
    const Pair *pair = position == REPORT_NONE ? NULL : &report->pairs[position];
    if (!pair || pair->share.high <= 0)
        return part_of(whole, pair ? pair->long_reuses : 0);
    return within(pair->long_reuses, pair->share.low * whole.low, pair->share.high * whole.high);
}

static Amount reference_amount(const Report *report, uint32_t position)
{
    return part_of(total_misses(report), position == REPORT_NONE
                                             ? 0
                                             : counts_misses(&report->references[position].counts));
}

Change change_between(uint64_t before, uint64_t after)
{
    const ChangeKind kind = before == after  ? CHANGE_NONE
                            : before == 0    ? CHANGE_APPEARED
                            : after == 0     ? CHANGE_WENT
                            : after > before ? CHANGE_GREW
                                             : CHANGE_SHRANK;
    return (Change){before, after, kind};
}

static Change weigh(Amount before, Amount after)
{
    Change change = change_between(before.count, after.count);
    if (change.kind != CHANGE_NONE && after.low <= before.high && before.low <= after.high)
        change.kind = CHANGE_UNCERTAIN;
    return change;
}

double change_growth(Change change)
{
    if (change.before == 0)
        return change.after > 0 ? (double)INFINITY : 0;
    return 100 * ((double)change.after - (double)change.before) / (double)change.before;
}

const char *change_kind_name(ChangeKind kind)
{
    static const char *const names[] = {"unchanged", "uncertain", "appeared",
                                        "went",      "grew",      "shrank"};
    return names[kind];
}

static uint64_t size_of(Change change)
{
    return MAX(change.before, change.after) - MIN(change.before, change.after);
}

/* The sort is stable. Of two as large, the one that hurts goes first. */
static int compare_changes(const void *left, const void *right)
{
    const Change a = ((const ItemChange *)left)->change;
    const Change b = ((const ItemChange *)right)->change;
    const int order = compare_numbers(size_of(b), size_of(a));
    return order ? order : compare_numbers(change_is_growth(b), change_is_growth(a));
}

/* The pairs or the references of the two reports. */
typedef struct {
    uint32_t old_count, new_count;
    const uint32_t *matches;
    Amount (*amount)(const Report *report, uint32_t position);
} Items;

/* Returns how many were uncertain. */
static uint32_t list_changes(const Comparison *comparison, Items items, GArray *changes)
{
    g_autofree bool *is_matched = g_new0(bool, items.old_count + 1);
    uint32_t uncertain = 0;
    for (uint32_t i = 0; i < items.new_count + items.old_count; i++) {
        const bool is_new = i < items.new_count;
        ItemChange item = {.old = is_new ? items.matches[i] : i - items.new_count,
                           .new = is_new ? i : REPORT_NONE};
        if (item.old != REPORT_NONE && is_matched[item.old])
            continue;
        if (item.old != REPORT_NONE)
            is_matched[item.old] = true;
        item.change =
            weigh(items.amount(comparison->old, item.old), items.amount(comparison->new, item.new));
        uncertain += item.change.kind == CHANGE_UNCERTAIN;
        if (change_is_certain(item.change))
            g_array_append_val(changes, item);
    }
    g_array_sort(changes, compare_changes);
    return uncertain;
}

static GArray *list_advice_changes(const Report *old, const Report *new, const uint32_t *matches)
{
    GArray *changes = g_array_new(FALSE, FALSE, sizeof(ItemChange));
    g_autofree bool *is_matched = g_new0(bool, old->advice_count + 1);
    for (uint32_t i = 0; i < new->advice_count; i++) {
        const ItemChange item = {REPORT_NONE, i, {0, new->advice[i].misses, CHANGE_APPEARED}};
        if (matches[i] == REPORT_NONE)
            g_array_append_val(changes, item);
        else
            is_matched[matches[i]] = true;
    }
    for (uint32_t i = 0; i < old->advice_count; i++) {
        const ItemChange item = {i, REPORT_NONE, {old->advice[i].misses, 0, CHANGE_WENT}};
        if (!is_matched[i])
            g_array_append_val(changes, item);
    }
    g_array_sort(changes, compare_changes);
    return changes;
}

static void index_advice(GHashTable *pair_advice, const Report *report)
{
    for (uint32_t i = 0; i < report->advice_count; i++) {
        for (uint32_t k = 0; k < report->advice[i].pair_count; k++) {
            Pair *pair = &report->pairs[report->advice[i].pairs[k]];
            if (!g_hash_table_contains(pair_advice, pair))
                g_hash_table_insert(pair_advice, pair, g_ptr_array_new());
            g_ptr_array_add(g_hash_table_lookup(pair_advice, pair), &report->advice[i]);
        }
    }
}

Change comparison_pair_change(const Comparison *comparison, uint32_t pair)
{
    return weigh(pair_amount(comparison->old, comparison->matches.pairs[pair]),
                 pair_amount(comparison->new, pair));
}

static char *find_obstacle(const Report *old, const Report *new)
{
    if (!old->is_complete || !new->is_complete)
        return g_strdup_printf("%s partial, so some misses are not counted",
                               old->is_complete   ? "the new report is"
                               : new->is_complete ? "the old report is"
                                                  : "both reports are");
    if (!old->growth != !new->growth)
        return g_strdup_printf("only the %s report is predicted, and its conflict misses come from "
                               "a model that knows no strides",
                               old->growth ? "old" : "new");
    if (g_strcmp0(old->function, new->function) != 0)
        return g_strdup_printf(
            "the old report covers %s%s, but the new one %s%s",
            old->function ? "calls of " : "the whole program", old->function ? old->function : "",
            new->function ? "calls of " : "the whole program", new->function ? new->function : "");
    return NULL;
}

static void add_caveats_of(GPtrArray *caveats, const Report *report, const char *age)
{
    if (!report->is_exact && report->miss_ratio_interval.high <= 0)
        g_ptr_array_add(caveats, g_strdup_printf("the %s report is an estimate without an "
                                                 "interval, so a small difference may be none",
                                                 age));
    for (uint32_t i = 0; i < report->warnings->len - report->local_warnings; i++)
        g_ptr_array_add(caveats, g_strdup_printf("in the %s report: %s", age,
                                                 (const char *)report->warnings->pdata[i]));
}

static GPtrArray *list_caveats(const Comparison *comparison)
{
    const Report *old = comparison->old;
    const Report *new = comparison->new;
    GPtrArray *caveats = g_ptr_array_new_with_free_func(g_free);
    if (comparison->obstacle)
        g_ptr_array_add(caveats, g_strdup(comparison->obstacle));
    if (strcmp(old->method, new->method) != 0)
        g_ptr_array_add(caveats, g_strdup_printf("the methods differ (%s, then %s), which alone "
                                                 "can change the counts",
                                                 old->method, new->method));
    add_caveats_of(caveats, old, "old");
    add_caveats_of(caveats, new, "new");
    return caveats;
}

static char *as_option_value(Geometry cache)
{
    const bool is_in_kib = cache.size % 1024 == 0;
    return g_strdup_printf("%" PRIu64 "%s:%u:%u", is_in_kib ? cache.size / 1024 : cache.size,
                           is_in_kib ? "K" : "", cache.ways, cache.line_size);
}

bool comparison_check_caches(Geometry old, const char *old_name, Geometry new, const char *new_name,
                             GError **error)
{
    g_autofree char *before = as_option_value(old);
    g_autofree char *after = as_option_value(new);
    return strcmp(before, after) == 0 ||
           FAIL(error,
                "the cache geometries differ: %s has %s, but %s has %s; analyse with the same "
                "--cache",
                old_name, before, new_name, after);
}

Comparison *comparison_new(const Report *old, const Report *new)
{
    Comparison *comparison = g_new(Comparison, 1);
    const Matches matches = matches_find(old, new);
    *comparison = (Comparison){
        .old = old,
        .new = new,
        .matches = matches,
        .accesses = change_between(counts_accesses(&old->counts), counts_accesses(&new->counts)),
        .long_reuses = weigh(total_long_reuses(old), total_long_reuses(new)),
        .misses = weigh(total_misses(old), total_misses(new)),
        .pairs = g_array_new(FALSE, FALSE, sizeof(ItemChange)),
        .references = g_array_new(FALSE, FALSE, sizeof(ItemChange)),
        .advice = list_advice_changes(old, new, matches.advice),
        .pair_advice = g_hash_table_new_full(NULL, NULL, NULL, (GDestroyNotify)g_ptr_array_unref),
        .obstacle = find_obstacle(old, new)};
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        comparison->outcomes[outcome] = weigh(part_of(total_misses(old), old->counts.of[outcome]),
                                              part_of(total_misses(new), new->counts.of[outcome]));
    const Items pairs = {old->pair_count, new->pair_count, matches.pairs, pair_amount};
    const Items references = {old->reference_count, new->reference_count, matches.references,
                              reference_amount};
    comparison->uncertain_pairs = list_changes(comparison, pairs, comparison->pairs);
    list_changes(comparison, references, comparison->references);
    index_advice(comparison->pair_advice, old);
    if (new != old)
        index_advice(comparison->pair_advice, new);
    comparison->caveats = list_caveats(comparison);
    return comparison;
}

void comparison_free(Comparison *comparison)
{
    if (!comparison)
        return;
    matches_clear(&comparison->matches);
    g_array_unref(comparison->pairs);
    g_array_unref(comparison->references);
    g_array_unref(comparison->advice);
    g_hash_table_unref(comparison->pair_advice);
    g_ptr_array_unref(comparison->caveats);
    g_free(comparison->obstacle);
    g_free(comparison);
}
