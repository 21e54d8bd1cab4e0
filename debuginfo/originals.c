/* Checksums source files, and looks for those that have moved. */
#include "debuginfo/originals.h"

#include "debuginfo/failure.h"

#include <string.h>

/* Of the decoded text, since other line ends move no position. Latin-1 does move columns. */
static char *checksum_of(const Source *source)
{
    g_autofree char *sum = g_compute_checksum_for_string(G_CHECKSUM_MD5, source->text, -1);
    return g_strconcat(sum, source->was_latin1 ? " Latin-1" : "", NULL);
}

void originals_note(Catalog *catalog, const char *path)
{
    if (source_is_system_header(path) || g_hash_table_contains(catalog->checksums, path))
        return;
    g_autoptr(Source) source = source_read(path, NULL);
    g_autofree char *checksum = source ? checksum_of(source) : NULL;
    if (checksum)
        catalog_add_checksum(catalog, path, checksum);
}

void originals_note_all(Catalog *catalog)
{
    g_autoptr(GHashTable) paths = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t id = 0; id < catalog->references->len; id++)
        g_hash_table_add(paths, g_strdup(catalog_reference(catalog, id)->position.file));
    for (uint32_t id = 0; id < catalog->scopes->len; id++)
        g_hash_table_add(paths, g_strdup(catalog_scope(catalog, id)->position.file));
    g_autoptr(GList) sorted = g_list_sort(g_hash_table_get_keys(paths), (GCompareFunc)strcmp);
    for (const GList *path = sorted; path; path = path->next)
        originals_note(catalog, path->data);
}

/* The longest tail comes first, as it is the best evidence. */
static void add_candidates(GPtrArray *candidates, const char *folder, const char *path)
{
    for (const char *tail = strchr(path, '/'); tail; tail = strchr(tail + 1, '/'))
        g_ptr_array_add(candidates, source_absolute_path(folder, tail + 1));
}

/* Without a checksum, only the user's word makes another file the same one. */
static GPtrArray *list_candidates(const Catalog *catalog, const char *path, bool has_checksum)
{
    GPtrArray *candidates = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(candidates, g_strdup(path));
    for (uint32_t i = 0; i < catalog->source_folders->len; i++)
        add_candidates(candidates, catalog->source_folders->pdata[i], path);
    if (has_checksum)
        add_candidates(candidates, "", path);
    return candidates;
}

Source *originals_read(const Catalog *catalog, const char *path, char **found, GError **error)
{
    const char *expected = g_hash_table_lookup(catalog->checksums, path);
    g_autoptr(GPtrArray) candidates = list_candidates(catalog, path, expected != NULL);
    g_autoptr(GError) fault = NULL;
    bool has_changed = false;
    for (uint32_t i = 0; i < candidates->len; i++) {
        g_autoptr(Source) source = source_read(candidates->pdata[i], i == 0 ? &fault : NULL);
        g_autofree char *checksum = source && expected ? checksum_of(source) : NULL;
        if (source && g_strcmp0(checksum, expected) == 0) {
            *found = g_strdup(candidates->pdata[i]);
            return g_steal_pointer(&source);
        }
        has_changed |= source && (i == 0 || catalog->source_folders->len > 0);
    }
    if (has_changed)
        (void)FAIL(error, "It has changed since the program was built; build it again");
    else if (fault && g_file_test(path, G_FILE_TEST_EXISTS))
        g_propagate_error(error, g_steal_pointer(&fault));
    else
        (void)FAIL(error, "%s; if it has moved, name its folder with --source-dir",
                   fault ? fault->message : "It is missing");
    return NULL;
}
