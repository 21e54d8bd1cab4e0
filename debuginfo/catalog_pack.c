/* Packs and unpacks catalogs as GVariants. Strings stand once in a list, and are named
 * by number. */
#include "debuginfo/catalog_pack.h"

#include <string.h>

#define PLACE "(uuuu)"
#define RECORD "(uu)"
#define REFERENCE "(@" PLACE "uuubbuuu)"
#define SCOPE "(@" PLACE "uubb)"
#define OBJECT "(@" PLACE "uuubt@at)"
#define CHECKSUM "(uu)"

static const char *const part_types[] = {"a" RECORD,
                                         "a(" PLACE "uuubbuuu)",
                                         "a(" PLACE "uubb)",
                                         "a(" PLACE "uuubtat)",
                                         "a" CHECKSUM,
                                         "au",
                                         "au",
                                         "aay"};
enum { RECORDS, REFERENCES, SCOPES, OBJECTS, CHECKSUMS, OMISSIONS, WRAPPERS, STRINGS, PART_COUNT };

typedef struct {
    GVariantBuilder parts[PART_COUNT];
    GHashTable *numbers; /* string -> 1 + its number */
} Packer;

static uint32_t pack_string(Packer *packer, const char *string)
{
    uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(packer->numbers, string));
    if (number == 0) {
        number = g_hash_table_size(packer->numbers) + 1;
        g_hash_table_insert(packer->numbers, g_strdup(string), GUINT_TO_POINTER(number));
        g_variant_builder_add_value(&packer->parts[STRINGS], g_variant_new_bytestring(string));
    }
    return number - 1;
}

static GVariant *pack_place(Packer *packer, Position position, const char *function)
{
    const uint32_t file = pack_string(packer, position.file);
    return g_variant_new(PLACE, file, position.line, position.column,
                         pack_string(packer, function));
}

static void pack_tables(Packer *packer, const Catalog *catalog)
{
    for (uint32_t id = 0; id < catalog->records->len; id++)
        g_variant_builder_add(&packer->parts[RECORDS], RECORD,
                              pack_string(packer, catalog_record(catalog, id)->name),
                              catalog_record(catalog, id)->size);
    for (uint32_t id = 0; id < catalog->references->len; id++) {
        const CatalogReference *it = catalog_reference(catalog, id);
        GVariant *place = pack_place(packer, it->position, it->function);
        g_variant_builder_add(&packer->parts[REFERENCES], REFERENCE, place, it->function_line,
                              pack_string(packer, it->label), it->hint.later_subscripts,
                              it->hint.is_write, it->hint.is_copy, it->ordinal, it->record,
                              it->offset);
    }
    for (uint32_t id = 0; id < catalog->scopes->len; id++) {
        const CatalogScope *it = catalog_scope(catalog, id);
        g_variant_builder_add(&packer->parts[SCOPES], SCOPE,
                              pack_place(packer, it->position, it->function), it->end_line,
                              it->ordinal, it->is_loop, it->dispatches);
    }
    for (uint32_t id = 0; id < catalog->objects->len; id++) {
        const CatalogObject *it = catalog_object(catalog, id);
        GVariant *place = pack_place(packer, it->position, it->function);
        g_variant_builder_add(&packer->parts[OBJECTS], OBJECT, place, it->kind,
                              pack_string(packer, it->name), it->ordinal, it->needs_wrapper,
                              it->shape.element_size,
                              g_variant_new_fixed_array(G_VARIANT_TYPE_UINT64, it->shape.extents,
                                                        it->shape.rank, sizeof(uint64_t)));
    }
}

static void pack_notes(Packer *packer, const Catalog *catalog)
{
    g_autoptr(GList) paths =
        g_list_sort(g_hash_table_get_keys(catalog->checksums), (GCompareFunc)strcmp);
    for (const GList *path = paths; path; path = path->next) {
        const uint32_t file = pack_string(packer, path->data);
        g_variant_builder_add(
            &packer->parts[CHECKSUMS], CHECKSUM, file,
            pack_string(packer, g_hash_table_lookup(catalog->checksums, path->data)));
    }
    g_autoptr(GList) wrappers =
        g_list_sort(g_hash_table_get_keys(catalog->wrappers), (GCompareFunc)strcmp);
    for (const GList *name = wrappers; name; name = name->next)
        g_variant_builder_add(&packer->parts[WRAPPERS], "u", pack_string(packer, name->data));
    for (uint32_t i = 0; i < catalog->omissions->len; i++)
        g_variant_builder_add(&packer->parts[OMISSIONS], "u",
                              pack_string(packer, catalog->omissions->pdata[i]));
}

GBytes *catalog_pack(const Catalog *catalog)
{
    g_autoptr(GHashTable) numbers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Packer packer = {.numbers = numbers};
    for (uint32_t i = 0; i < PART_COUNT; i++)
        g_variant_builder_init(&packer.parts[i], G_VARIANT_TYPE(part_types[i]));
    pack_tables(&packer, catalog);
    pack_notes(&packer, catalog);
    GVariant *parts[PART_COUNT];
    for (uint32_t i = 0; i < PART_COUNT; i++)
        parts[i] = g_variant_builder_end(&packer.parts[i]);
    g_autoptr(GVariant) whole = g_variant_ref_sink(g_variant_new_tuple(parts, PART_COUNT));
    return g_variant_get_data_as_bytes(whole);
}

typedef struct {
    Catalog *catalog;
    const char **strings;
    size_t string_count;
    GArray *records; /* their ids in `catalog` */
    GArray *ids;
    GArray *guesses;
} Unpacker;

static const char *string_at(const Unpacker *unpacker, uint32_t number)
{
    return number < unpacker->string_count ? unpacker->strings[number] : "";
}

/* Takes over `place`. */
static Position unpack_place(const Unpacker *unpacker, GVariant *place, const char **function)
{
    Position position = {0};
    uint32_t file = 0;
    uint32_t name = 0;
    g_variant_get(place, PLACE, &file, &position.line, &position.column, &name);
    g_variant_unref(place);
    position.file = string_at(unpacker, file);
    *function = string_at(unpacker, name);
    return position;
}

static void unpack_record(Unpacker *unpacker, GVariant *item)
{
    uint32_t name = 0;
    uint32_t size = 0;
    g_variant_get(item, RECORD, &name, &size);
    const uint32_t id = size > UINT16_MAX
                            ? CATALOG_NONE
                            : catalog_add_record(unpacker->catalog,
                                                 (CatalogRecord){string_at(unpacker, name), size});
    g_array_append_val(unpacker->records, id);
}

static void unpack_reference(Unpacker *unpacker, GVariant *item)
{
    CatalogReference it = {0};
    GVariant *place = NULL;
    uint32_t label = 0;
    gboolean is_write = FALSE;
    gboolean is_copy = FALSE;
    g_variant_get(item, REFERENCE, &place, &it.function_line, &label, &it.hint.later_subscripts,
                  &is_write, &is_copy, &it.ordinal, &it.record, &it.offset);
    it.position = unpack_place(unpacker, place, &it.function);
    it.label = string_at(unpacker, label);
    it.hint.is_write = is_write;
    it.hint.is_copy = is_copy;
    it.record = it.record < unpacker->records->len
                    ? g_array_index(unpacker->records, uint32_t, it.record)
                    : CATALOG_NONE;
    const uint32_t id = catalog_add_reference(unpacker->catalog, it);
    g_array_append_val(unpacker->ids, id);
}

static void unpack_scope(Unpacker *unpacker, GVariant *item)
{
    CatalogScope it = {0};
    GVariant *place = NULL;
    gboolean is_loop = FALSE;
    gboolean dispatches = FALSE;
    g_variant_get(item, SCOPE, &place, &it.end_line, &it.ordinal, &is_loop, &dispatches);
    it.position = unpack_place(unpacker, place, &it.function);
    it.is_loop = is_loop;
    it.dispatches = dispatches;
    const uint32_t id = catalog_add_scope(unpacker->catalog, it);
    g_array_append_val(unpacker->ids, id);
}

static void unpack_object(Unpacker *unpacker, GVariant *item)
{
    CatalogObject it = {0};
    GVariant *place = NULL;
    g_autoptr(GVariant) shape = NULL;
    uint32_t kind = 0;
    gboolean needs_wrapper = FALSE;
    uint32_t name = 0;
    g_variant_get(item, OBJECT, &place, &kind, &name, &it.ordinal, &needs_wrapper,
                  &it.shape.element_size, &shape);
    it.position = unpack_place(unpacker, place, &it.function);
    it.kind = (ObjectKind)MIN(kind, OBJECT_OTHER);
    it.name = string_at(unpacker, name);
    it.needs_wrapper = needs_wrapper;
    size_t rank = 0;
    const uint64_t *extents = g_variant_get_fixed_array(shape, &rank, sizeof *extents);
    for (; it.shape.rank < MIN(rank, SHAPE_MAX_RANK); it.shape.rank++)
        it.shape.extents[it.shape.rank] = extents[it.shape.rank];
    const uint32_t id = catalog_add_object(unpacker->catalog, it);
    if (needs_wrapper)
        g_array_append_val(unpacker->guesses, unpacker->ids->len);
    g_array_append_val(unpacker->ids, id);
}

static void unpack_checksum(Unpacker *unpacker, GVariant *item)
{
    uint32_t file = 0;
    uint32_t checksum = 0;
    g_variant_get(item, CHECKSUM, &file, &checksum);
    catalog_add_checksum(unpacker->catalog, string_at(unpacker, file),
                         string_at(unpacker, checksum));
}

static void unpack_omission(Unpacker *unpacker, GVariant *item)
{
    catalog_add_omission(unpacker->catalog, string_at(unpacker, g_variant_get_uint32(item)));
}

static void unpack_wrapper(Unpacker *unpacker, GVariant *item)
{
    g_hash_table_add(unpacker->catalog->wrappers,
                     g_strdup(string_at(unpacker, g_variant_get_uint32(item))));
}

static GVariant *open_bytes(GBytes *bytes)
{
    g_autoptr(GString) type = g_string_new("(");
    for (uint32_t i = 0; i < PART_COUNT; i++)
        g_string_append(type, part_types[i]);
    g_string_append_c(type, ')');
    return g_variant_ref_sink(g_variant_new_from_bytes(G_VARIANT_TYPE(type->str), bytes, FALSE));
}

void catalog_unpack(Catalog *catalog, GBytes *bytes, GArray *ids, GArray *guesses)
{
    static void (*const unpackers[STRINGS])(Unpacker *, GVariant *) = {
        unpack_record,   unpack_reference, unpack_scope,  unpack_object,
        unpack_checksum, unpack_omission,  unpack_wrapper};
    g_autoptr(GVariant) whole = open_bytes(bytes);
    g_autoptr(GVariant) list = g_variant_get_child_value(whole, STRINGS);
    g_autoptr(GArray) records = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    Unpacker unpacker = {.catalog = catalog, .records = records, .ids = ids, .guesses = guesses};
    g_autofree const char **strings = g_variant_get_bytestring_array(list, &unpacker.string_count);
    unpacker.strings = strings;
    for (uint32_t part = 0; part < STRINGS; part++) {
        g_autoptr(GVariant) items = g_variant_get_child_value(whole, part);
        for (size_t i = 0; i < g_variant_n_children(items); i++) {
            g_autoptr(GVariant) item = g_variant_get_child_value(items, i);
            unpackers[part](&unpacker, item);
        }
    }
}
