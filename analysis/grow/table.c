/* Turns a census into rows, and finds them. */
#include "grow/table.h"

#include "engine/census.h"

#include <stdlib.h>

static Key make_key(Position position, const char *function, uint32_t ordinal, bool is_second_sort)
{
    g_autofree char *text = g_strdup_printf("%s:%u:%u:%s:%u:%d", position.file, position.line,
                                            position.column, function, ordinal, is_second_sort);
    Key key = 0;
    for (const char *at = text; *at; at++)
        key = (key ^ key >> 29 ^ (uint8_t)*at) * GOLDEN_RATIO;
    return MAX(key, KEY_FIRST);
}

Key key_of_reference(const Catalog *catalog, uint32_t id)
{
    const CatalogReference *reference = catalog_reference(catalog, id);
    return make_key(reference->position, reference->function, reference->ordinal,
                    reference->hint.is_write);
}

Key key_of_scope(const Catalog *catalog, uint32_t id)
{
    const CatalogScope *scope = id == EVENT_NO_ID ? NULL : catalog_scope(catalog, id);
    return scope ? make_key(scope->position, scope->function, scope->ordinal, scope->is_loop)
                 : KEY_NONE;
}

int label_compare(const void *left, const void *right)
{
    const Label *a = left;
    const Label *b = right;
    const Key keys[][2] = {{a->reuse, b->reuse}, {a->use, b->use}, {a->carrier, b->carrier}};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (keys[i][0] != keys[i][1])
            return keys[i][0] < keys[i][1] ? -1 : 1;
    return 0;
}

static int compare_rows(const void *left, const void *right)
{
    const CensusRow *a = left;
    const CensusRow *b = right;
    const int order = label_compare(&a->label, &b->label);
    return order ? order : (a->distance > b->distance) - (a->distance < b->distance);
}

static void add_figure(GArray *table, Key figure, Key reference, int64_t value)
{
    if (value != 0)
        g_array_append_val(table, ((CensusRow){{figure, reference, KEY_NONE}, 0, value}));
}

/* Finds a value that more than half have, if there is one. */
typedef struct {
    int64_t value;
    uint32_t lead;
} Vote;

static void cast(Vote *vote, int64_t value)
{
    vote->value = vote->lead == 0 ? value : vote->value;
    vote->lead = vote->value == value ? vote->lead + 1 : vote->lead - 1;
}

static void add_habits(GArray *table, const Locality *locality, const Key *keys)
{
    g_autofree Vote *votes = g_new0(Vote, (size_t)3 * locality->reference_count + 1);
    for (const Witness *witness = locality->witnesses;
         witness < locality->witnesses + locality->witness_count; witness++) {
        Vote *own = &votes[(size_t)3 * witness->reuse];
        cast(&own[0], llabs(witness->stride));
        cast(&own[1], (int64_t)witness->block_size);
        cast(&own[2], witness->stride != 0 ? witness->size : 0);
    }
    for (size_t i = 0; i < (size_t)3 * locality->reference_count; i++)
        add_figure(table, KEY_STRIDE + i % 3, keys[i / 3], votes[i].value);
}

static void add_reuses(GArray *table, const Findings *findings, const Key *keys)
{
    const Locality *locality = findings->locality;
    const Census *census = locality->census;
    g_autofree Label *labels = g_new(Label, census->classes.used + 1);
    FOR_EACH_CELL (cell, &census->classes) {
        const TallyKey key = tally_split_key(cell->key);
        labels[cell->sum] =
            (Label){keys[key.first], keys[key.second], key_of_scope(findings->catalog, key.third)};
    }
    FOR_EACH_CELL (cell, &census->distances)
        g_array_append_val(table, ((CensusRow){labels[cell->key >> 32], (uint32_t)cell->key,
                                               (int64_t)cell->count}));
    FOR_EACH_CELL (cell, &locality->reuses) {
        const TallyKey key = tally_split_key(cell->key);
        if (key.third == 0)
            g_array_append_val(table, ((CensusRow){{keys[key.first], keys[key.second], KEY_NONE},
                                                   0,
                                                   (int64_t)cell->count}));
    }
}

GArray *table_new(const Findings *findings)
{
    const Locality *locality = findings->locality;
    GArray *table = g_array_new(FALSE, FALSE, sizeof(CensusRow));
    g_autofree Key *keys = g_new(Key, locality->reference_count + 1);
    for (uint32_t id = 0; id < locality->reference_count; id++) {
        keys[id] = key_of_reference(findings->catalog, id);
        add_figure(table, KEY_ACCESSES, keys[id],
                   (int64_t)counts_accesses(&locality->references[id]));
        add_figure(table, KEY_COLD, keys[id], (int64_t)locality->references[id].of[OUTCOME_COLD]);
    }
    add_habits(table, locality, keys);
    add_reuses(table, findings, keys);
    g_array_sort(table, compare_rows);
    return table;
}

/* How many rows come before the label, or with `order` 1 also under it. */
static uint32_t count_before(const GArray *table, Label label, int order)
{
    uint32_t low = 0;
    for (uint32_t high = table->len; low < high;) {
        const uint32_t middle = (low + high) / 2;
        if (label_compare(&g_array_index(table, CensusRow, middle).label, &label) < order)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

CensusRows table_find(const GArray *table, Label label)
{
    const CensusRow *rows = (const CensusRow *)table->data;
    return rows ? (CensusRows){rows + count_before(table, label, 0),
                               rows + count_before(table, label, 1)}
                : (CensusRows){0};
}

int64_t rows_count(CensusRows rows)
{
    int64_t count = 0;
    for (const CensusRow *row = rows.first; row < rows.end; row++)
        count += row->count;
    return count;
}
