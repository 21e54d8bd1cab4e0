/* Matches in rounds, from the strictest likeness to the loosest. */
#include "report/match.h"

#include <inttypes.h>
#include <string.h>

/* A reference, a pair or a piece of advice. Its texts are numbered, the same in both reports. */
typedef struct {
    uint32_t position;
    uint64_t name;
    uint64_t context; /* the text of its lines, and the details */
    uint64_t count;
    uint64_t order;
    bool is_matched;
} Item;

enum { SAME_CONTEXT = 1, SAME_COUNT = 2, COUNTS_ONLY = 4 };

/* Those that have a count go first, lest one that has none takes their match. */
static const unsigned rounds[] = {SAME_CONTEXT | SAME_COUNT,
                                  SAME_COUNT | COUNTS_ONLY,
                                  SAME_CONTEXT | COUNTS_ONLY,
                                  SAME_CONTEXT,
                                  COUNTS_ONLY,
                                  0};

/* Takes over the text. */
static uint32_t number_text(GHashTable *numbers, char *text)
{
    const uint32_t known = GPOINTER_TO_UINT(g_hash_table_lookup(numbers, text));
    const uint32_t number = known ? known : g_hash_table_size(numbers) + 1;
    g_hash_table_insert(numbers, text, GUINT_TO_POINTER(number));
    return number;
}

static char *without_spaces(const char *text)
{
    GString *dense = g_string_new(NULL);
    for (; *text; text++)
        if (!g_ascii_isspace(*text))
            g_string_append_c(dense, *text);
    return g_string_free(dense, FALSE);
}

static char *reference_name(const Reference *reference)
{
    g_autofree char *text = without_spaces(reference->text);
    return g_strdup_printf("%s %s %s", reference->is_write ? "write" : "read", text,
                           reference->function);
}

static char *place_name(uint32_t file, uint32_t line)
{
    return g_strdup_printf("%u %u", file, line);
}

/* For each line that has one, the name of a data object that begins there, or else of a
 * reference. */
static GHashTable *index_lines(const Report *report)
{
    GHashTable *lines = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free);
    for (uint32_t i = 0; i < report->reference_count; i++) {
        const Reference *reference = &report->references[i];
        g_hash_table_insert(lines, place_name(reference->file, reference->line),
                            reference_name(reference));
    }
    g_autoptr(GHashTable) has_object = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t i = 0; i < report->object_count; i++) {
        const DataObject *object = &report->objects[i];
        char *place = place_name(object->file, object->line);
        if (g_hash_table_add(has_object, g_strdup(place)) ||
            strcmp(object->name, g_hash_table_lookup(lines, place)) < 0)
            g_hash_table_insert(lines, place, g_strdup(object->name));
        else
            g_free(place);
    }
    return lines;
}

/* Pairs of about one size may change places, so of the large ones it is the first by name. */
static char *main_pair_name(const Report *report, const Advice *advice)
{
    char *first = NULL;
    for (uint32_t i = 0; i < advice->pair_count; i++) {
        const Pair *pair = &report->pairs[advice->pairs[i]];
        if (pair->long_reuses * 5 < report->pairs[advice->pairs[0]].long_reuses * 3)
            continue;
        g_autofree char *use = reference_name(&report->references[pair->use]);
        g_autofree char *reuse = reference_name(&report->references[pair->reuse]);
        g_autofree char *name = g_strconcat(reuse, "\n", use, NULL);
        if (!first || strcmp(name, first) < 0) {
            g_free(first);
            first = g_steal_pointer(&name);
        }
    }
    return first;
}

char **match_advice_names(const Report *report)
{
    g_autoptr(GHashTable) lines = index_lines(report);
    char **names = g_new0(char *, report->advice_count + 1);
    for (uint32_t i = 0; i < report->advice_count; i++) {
        const Advice *advice = &report->advice[i];
        g_autofree char *pair = main_pair_name(report, advice);
        g_autofree char *place = place_name(advice->file, advice->line);
        const char *subject = pair ? pair : g_hash_table_lookup(lines, place);
        names[i] = g_strconcat(advice_kind_name(advice->kind), "\n", subject, NULL);
    }
    return names;
}

static const char *base_name(const Report *report, uint32_t file)
{
    const char *path = report_file(report, file)->path;
    return strrchr(path, '/') ? strrchr(path, '/') + 1 : path;
}

static void add_one(GHashTable *counts, char *key)
{
    g_hash_table_insert(counts, key,
                        GUINT_TO_POINTER(GPOINTER_TO_UINT(g_hash_table_lookup(counts, key)) + 1));
}

/* A file goes by its path. But two checkouts may lie in different folders, so where each report
 * has just one file of a name, that name is enough. Two reports of one file each are of the same.
 * Returns the numbers of the report's files. */
static uint32_t *number_files(GHashTable *numbers, const Report *report, const Report *other)
{
    g_autoptr(GHashTable) counts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t file = 0; file < report->files->len; file++)
        add_one(counts, g_strconcat("own ", base_name(report, file), NULL));
    for (uint32_t file = 0; file < other->files->len; file++)
        add_one(counts, g_strconcat("other ", base_name(other, file), NULL));
    uint32_t *files = g_new(uint32_t, report->files->len + 1);
    for (uint32_t file = 0; file < report->files->len; file++) {
        const bool is_only = report->files->len == 1 && other->files->len == 1;
        const char *name = base_name(report, file);
        g_autofree char *here = g_strconcat("own ", name, NULL);
        g_autofree char *there = g_strconcat("other ", name, NULL);
        const bool is_enough = GPOINTER_TO_UINT(g_hash_table_lookup(counts, here)) == 1 &&
                               GPOINTER_TO_UINT(g_hash_table_lookup(counts, there)) == 1;
        files[file] = number_text(numbers, g_strdup(is_only     ? ""
                                                    : is_enough ? name
                                                                : report_file(report, file)->path));
    }
    return files;
}

static GArray *list_references(GHashTable *numbers, const Report *report, const uint32_t *files)
{
    GArray *items = g_array_new(FALSE, FALSE, sizeof(Item));
    for (uint32_t i = 0; i < report->reference_count; i++) {
        const Reference *reference = &report->references[i];
        g_autofree char *name = reference_name(reference);
        g_autofree char *line = report_quote_line(report, reference->file, reference->line);
        g_autofree char *context = g_strconcat(line ? line : "", reference->detail, NULL);
        const Item item = {
            .position = i,
            .name = number_text(numbers, g_strdup_printf("%u %s", files[reference->file], name)),
            .context = number_text(numbers, without_spaces(context)),
            .count = counts_misses(&reference->counts),
            .order = i};
        g_array_append_val(items, item);
    }
    return items;
}

static int compare_items(const void *left, const void *right)
{
    return compare_numbers(((const Item *)left)->order, ((const Item *)right)->order);
}

static GArray *list_pairs(const Report *report, const GArray *references)
{
    GArray *items = g_array_new(FALSE, FALSE, sizeof(Item));
    for (uint32_t i = 0; i < report->pair_count; i++) {
        const Pair *pair = &report->pairs[i];
        const Item *use = &g_array_index(references, Item, pair->use);
        const Item *reuse = &g_array_index(references, Item, pair->reuse);
        const Item item = {.position = i,
                           .name = use->name << 32 | reuse->name,
                           .context = use->context << 32 | (use == reuse ? 0 : reuse->context),
                           .count = pair->long_reuses,
                           .order = use->order << 32 | reuse->order};
        g_array_append_val(items, item);
    }
    g_array_sort(items, compare_items);
    return items;
}

static GArray *list_advice(GHashTable *numbers, const Report *report, const uint32_t *files)
{
    g_auto(GStrv) names = match_advice_names(report);
    GArray *items = g_array_new(FALSE, FALSE, sizeof(Item));
    for (uint32_t i = 0; i < report->advice_count; i++) {
        const Advice *advice = &report->advice[i];
        const Item item = {.position = i,
                           .name = (uint64_t)files[advice->file] << 32 |
                                   number_text(numbers, g_strdup(names[i])),
                           .count = advice->misses,
                           .order = advice->line};
        g_array_append_val(items, item);
    }
    g_array_sort(items, compare_items);
    return items;
}

/* NULL for an item that sits this round out. */
static char *key_in_round(const Item *item, unsigned round)
{
    if (item->is_matched || (round & COUNTS_ONLY && item->count == 0))
        return NULL;
    return g_strdup_printf("%" PRIx64 " %" PRIx64 " %" PRIx64, item->name,
                           round & SAME_CONTEXT ? item->context : 0,
                           round & SAME_COUNT ? item->count : 0);
}

static void play_round(GArray *old, GArray *new, unsigned round, uint32_t *matches)
{
    /* For each key, a chain of the old items in their order. */
    g_autoptr(GHashTable) firsts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree Item **next = g_new(Item *, old->len + 1);
    for (uint32_t i = old->len; i-- > 0;) {
        Item *item = &g_array_index(old, Item, i);
        char *key = key_in_round(item, round);
        next[item->position] = key ? g_hash_table_lookup(firsts, key) : NULL;
        if (key)
            g_hash_table_insert(firsts, key, item);
    }
    for (uint32_t i = 0; i < new->len; i++) {
        Item *item = &g_array_index(new, Item, i);
        g_autofree char *key = key_in_round(item, round);
        Item *match = key ? g_hash_table_lookup(firsts, key) : NULL;
        if (!match)
            continue;
        item->is_matched = match->is_matched = true;
        matches[item->position] = match->position;
        g_hash_table_insert(firsts, g_steal_pointer(&key), next[match->position]);
    }
}

static uint32_t *match_items(GArray *old, GArray *new)
{
    uint32_t *matches = g_new(uint32_t, new->len + 1);
    for (uint32_t i = 0; i < new->len; i++)
        matches[i] = REPORT_NONE;
    for (size_t i = 0; i < G_N_ELEMENTS(rounds); i++)
        play_round(old, new, rounds[i], matches);
    return matches;
}

Matches matches_find(const Report *old, const Report *new)
{
    g_autoptr(GHashTable) numbers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    g_autofree uint32_t *old_files = number_files(numbers, old, new);
    g_autofree uint32_t *new_files = number_files(numbers, new, old);
    g_autoptr(GArray) old_references = list_references(numbers, old, old_files);
    g_autoptr(GArray) new_references = list_references(numbers, new, new_files);
    g_autoptr(GArray) old_advice = list_advice(numbers, old, old_files);
    g_autoptr(GArray) new_advice = list_advice(numbers, new, new_files);
    g_autoptr(GArray) old_pairs = list_pairs(old, old_references);
    g_autoptr(GArray) new_pairs = list_pairs(new, new_references);
    return (Matches){match_items(old_references, new_references), match_items(old_pairs, new_pairs),
                     match_items(old_advice, new_advice)};
}

void matches_clear(Matches *matches)
{
    g_free(matches->references);
    g_free(matches->pairs);
    g_free(matches->advice);
}
