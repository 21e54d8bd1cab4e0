/* Writes and reads manifests. */
#include "run/manifest.h"

#include "debuginfo/catalog_pack.h"
#include "runtime/channel.h"
#include "runtime/manifest_layout.h"

#include <string.h>

enum { BYTES_PER_LINE = 32 };

GString *manifest_assembly(const Catalog *catalog)
{
    g_autoptr(GBytes) packed = catalog_pack(catalog);
    size_t length = 0;
    const uint8_t *bytes = g_bytes_get_data(packed, &length);
    const uint32_t ids = catalog->references->len + catalog->scopes->len + catalog->objects->len;
    const size_t used = sizeof(ManifestHeader) + ids * sizeof(uint32_t) + length;
    const size_t padding = -used % MANIFEST_ALIGNMENT;
    GString *text = g_string_new(NULL);
    g_string_append_printf(text,
                           "\t.pushsection " MANIFEST_SECTION ",\"awR\",@progbits\n"
                           "\t.balign %d\n"
                           "\t.long %d, %zu, %u, %zu\n" MANIFEST_TABLE_SYMBOL ":\n"
                           "\t.fill %u, 4, %d",
                           MANIFEST_ALIGNMENT, SHARED_MAGIC, used + padding, ids, length, ids,
                           EVENT_NO_ID);
    for (size_t i = 0; i < length + padding; i++)
        g_string_append_printf(text, i % BYTES_PER_LINE ? ",%u" : "\n\t.byte %u",
                               i < length ? bytes[i] : 0);
    return g_string_append(text, "\n\t.popsection\n");
}

bool manifest_table_index(const Catalog *catalog, EventKind kind, uint32_t id, uint32_t *index)
{
    switch (kind) {
    case EVENT_ACCESS:
    case EVENT_COPY_FROM:
    case EVENT_COPY_TO:
        *index = id;
        return true;
    case EVENT_CALL:
    case EVENT_RETURN:
    case EVENT_LOOP:
    case EVENT_LOOP_EXIT:
    case EVENT_RESUME:
        *index = catalog->references->len + id;
        return true;
    case EVENT_ALLOCATE:
    case EVENT_ADOPT:
        *index = catalog->references->len + catalog->scopes->len + id;
        return true;
    default:
        return false;
    }
}

static void drop_wrong_guesses(const Catalog *catalog, GArray *ids, const GArray *guesses)
{
    for (uint32_t i = 0; i < guesses->len; i++) {
        uint32_t *id = &g_array_index(ids, uint32_t, g_array_index(guesses, uint32_t, i));
        if (!g_hash_table_contains(catalog->wrappers, catalog_object(catalog, *id)->name))
            *id = EVENT_NO_ID;
    }
}

bool manifest_merge(Catalog *catalog, GBytes *section, GArray *ids)
{
    size_t length = 0;
    const char *bytes = g_bytes_get_data(section, &length);
    g_autoptr(GArray) guesses = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    ManifestHeader header;
    for (size_t at = 0; at < length; at += header.size) {
        if (length - at < sizeof header)
            return false;
        memcpy(&header, bytes + at, sizeof header);
        const size_t start = sizeof header + header.id_count * sizeof(uint32_t);
        if (header.version != SHARED_MAGIC || header.size > length - at ||
            start + header.catalog_size > header.size)
            return false;
        const uint32_t known = ids->len;
        g_autoptr(GBytes) packed = g_bytes_new(bytes + at + start, header.catalog_size);
        catalog_unpack(catalog, packed, ids, guesses);
        if (ids->len - known != header.id_count)
            return false;
    }
    drop_wrong_guesses(catalog, ids, guesses);
    return true;
}
