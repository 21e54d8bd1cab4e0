/* Gives ids to the parts of a program. */
#include "debuginfo/catalog.h"

Catalog *catalog_new(void)
{
    Catalog *catalog = g_new(Catalog, 1);
    *catalog =
        (Catalog){.references = g_array_new(FALSE, FALSE, sizeof(CatalogReference)),
                  .scopes = g_array_new(FALSE, FALSE, sizeof(CatalogScope)),
                  .objects = g_array_new(FALSE, FALSE, sizeof(CatalogObject)),
                  .records = g_array_new(FALSE, FALSE, sizeof(CatalogRecord)),
                  .omissions = g_ptr_array_new_with_free_func(g_free),
                  .wrappers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  .checksums = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, g_free),
                  .source_folders = g_ptr_array_new_with_free_func(g_free),
                  .ids = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                  .strings = g_string_chunk_new(4096)};
    return catalog;
}

void catalog_free(Catalog *catalog)
{
    if (!catalog)
        return;
    g_array_unref(catalog->references);
    g_array_unref(catalog->scopes);
    g_array_unref(catalog->objects);
    g_array_unref(catalog->records);
    g_ptr_array_unref(catalog->omissions);
    g_hash_table_unref(catalog->wrappers);
    g_hash_table_unref(catalog->checksums);
    g_ptr_array_unref(catalog->source_folders);
    g_hash_table_unref(catalog->ids);
    g_string_chunk_free(catalog->strings);
    g_free(catalog);
}

const char *catalog_intern(Catalog *catalog, const char *string)
{
    return g_string_chunk_insert_const(catalog->strings, string ? string : "");
}

/* Takes over `identity`, a text that only the same thing has. */
static uint32_t add(Catalog *catalog, GArray *table, const void *entry, char *identity)
{
    void *id = NULL;
    if (g_hash_table_lookup_extended(catalog->ids, identity, NULL, &id)) {
        g_free(identity);
        return GPOINTER_TO_UINT(id);
    }
    g_hash_table_insert(catalog->ids, identity, GUINT_TO_POINTER(table->len));
    g_array_append_vals(table, entry, 1);
    return table->len - 1;
}

/* Interns the strings of a place, and returns the identity of the thing at it. */
static char *identify(Catalog *catalog, const char *sort, Position *position, const char **function,
                      uint32_t ordinal)
{
    position->file = catalog_intern(catalog, position->file);
    *function = catalog_intern(catalog, *function);
    return g_strdup_printf("%s %p %u %u %p %u", sort, (const void *)position->file, position->line,
                           position->column, (const void *)*function, ordinal);
}

uint32_t catalog_add_reference(Catalog *catalog, CatalogReference reference)
{
    reference.label = catalog_intern(catalog, reference.label);
    char *identity = identify(catalog, reference.hint.is_write ? "write" : "read",
                              &reference.position, &reference.function, reference.ordinal);
    return add(catalog, catalog->references, &reference, identity);
}

uint32_t catalog_add_scope(Catalog *catalog, CatalogScope scope)
{
    char *identity = identify(catalog, scope.is_loop ? "loop" : "function", &scope.position,
                              &scope.function, scope.ordinal);
    return add(catalog, catalog->scopes, &scope, identity);
}

uint32_t catalog_add_object(Catalog *catalog, CatalogObject object)
{
    object.name = catalog_intern(catalog, object.name);
    g_autofree char *sort = g_strdup_printf("object %u %s", object.kind, object.name);
    char *identity = identify(catalog, sort, &object.position, &object.function, object.ordinal);
    return add(catalog, catalog->objects, &object, identity);
}

uint32_t catalog_add_record(Catalog *catalog, CatalogRecord record)
{
    record.name = catalog_intern(catalog, record.name);
    return add(catalog, catalog->records, &record,
               g_strdup_printf("record %u %s", record.size, record.name));
}

void catalog_add_omission(Catalog *catalog, const char *sentence)
{
    if (!g_ptr_array_find_with_equal_func(catalog->omissions, sentence, g_str_equal, NULL))
        g_ptr_array_add(catalog->omissions, g_strdup(sentence));
}

void catalog_add_source_folders(Catalog *catalog, char *const *folders)
{
    for (; folders && *folders; folders++)
        g_ptr_array_add(catalog->source_folders, g_canonicalize_filename(*folders, NULL));
}

void catalog_add_checksum(Catalog *catalog, const char *path, const char *checksum)
{
    const char *known = g_hash_table_lookup(catalog->checksums, path);
    g_hash_table_insert(catalog->checksums, g_strdup(path),
                        g_strdup(!known || g_str_equal(known, checksum) ? checksum : "several"));
}
