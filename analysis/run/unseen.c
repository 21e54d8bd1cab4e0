/* Compares the local arrays of gcc's code with what a run has touched. */
#include "run/unseen.h"

#include "debuginfo/names.h"

#include <string.h>

static uint64_t count_unnamed_bytes(const Locality *locality)
{
    uint64_t lines = 0;
    FOR_EACH_CELL (cell, &locality->misses) {
        const TallyKey key = tally_split_key(cell->key);
        if (key.first == EVENT_NO_ID && key.third == OUTCOME_COLD)
            lines += cell->count;
    }
    return lines * locality->geometry.line_size;
}

/* gcc's functions enter the catalog as they run. */
static bool has_run(const Catalog *catalog, const char *function)
{
    for (uint32_t id = 0; id < catalog->scopes->len; id++)
        if (strcmp(catalog_scope(catalog, id)->function, function) == 0)
            return true;
    return false;
}

static void note_array(Catalog *catalog, const Variable *array)
{
    g_autofree char *file = source_display_path(array->declaration.file);
    g_autofree char *sentence = g_strdup_printf(
        "the accesses to %s at %s:%u seem to be left out: gcc reports none to a local array whose "
        "address stays in its function; make it static, or build with clang",
        array->name, file, array->declaration.line);
    catalog_add_omission(catalog, sentence);
}

void unseen_note_arrays(Catalog *catalog, const Images *images, const Locality *locality,
                        const char *function)
{
    const uint64_t touched = count_unnamed_bytes(locality);
    for (uint32_t number = 0; images_get(images, number); number++) {
        const GArray *arrays = images_get(images, number)->binary->stack_arrays;
        for (uint32_t i = 0; i < arrays->len; i++) {
            const StackArray *array = &g_array_index(arrays, StackArray, i);
            if (touched < array->variable.size / 2 && has_run(catalog, array->owner) &&
                (!function || names_match(array->variable.function, function) ||
                 names_match(array->owner, function)))
                note_array(catalog, &array->variable);
        }
    }
}
