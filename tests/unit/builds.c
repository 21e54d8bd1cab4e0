/* The parts of a wrapped build that need no compiler: packed catalogs, names, a growing engine. */
#include "tests/support/unit.h"

#include "debuginfo/catalog_pack.h"
#include "debuginfo/names.h"
#include "debuginfo/section.h"
#include "engine/engine.h"

static Catalog *make_catalog(const char *own_file)
{
    Catalog *catalog = catalog_new();
    const uint32_t record = catalog_add_record(catalog, (CatalogRecord){own_file, 24});
    catalog_add_reference(catalog, (CatalogReference){.position = {own_file, 3, 5},
                                                      .function = "f",
                                                      .label = "x",
                                                      .hint = {2, true, .style = POSITION_CLANG},
                                                      .record = record,
                                                      .offset = 16});
    catalog_add_reference(catalog, (CatalogReference){.position = {"/shared\xE9.h", 7, 1},
                                                      .function = "g",
                                                      .record = CATALOG_NONE});
    catalog_add_scope(catalog, (CatalogScope){{"/shared\xE9.h", 6, 2}, "g", 9, 0, true, true});
    catalog_add_object(catalog, (CatalogObject){.kind = OBJECT_STACK,
                                                .position = {own_file, 2, 0},
                                                .name = "table",
                                                .shape = {8, 2, {30, 40}}});
    catalog_add_omission(catalog, "something");
    return catalog;
}

static GArray *new_numbers(void)
{
    return g_array_new(FALSE, FALSE, sizeof(uint32_t));
}

TEST(two_catalogs_merge_with_their_header_once)
{
    g_autoptr(Catalog) whole = catalog_new();
    g_autoptr(GArray) ids = new_numbers();
    g_autoptr(GArray) guesses = new_numbers();
    for (uint32_t i = 0; i < 2; i++) {
        g_autoptr(Catalog) part = make_catalog(i == 0 ? "/a.c" : "/b.c");
        g_autoptr(GBytes) packed = catalog_pack(part);
        catalog_unpack(whole, packed, ids, guesses);
    }
    static const uint32_t expected[] = {0, 1, 0, 0, 2, 1, 0, 1};
    assert_int_equal(ids->len, G_N_ELEMENTS(expected));
    assert_memory_equal(ids->data, expected, sizeof expected);
    const CatalogReference *reference = catalog_reference(whole, 2);
    assert_string_equal(catalog_record(whole, reference->record)->name, "/b.c");
    assert_int_equal(reference->offset, 16);
    assert_int_equal(reference->hint.later_subscripts, 2);
    assert_true(reference->hint.is_write && !reference->hint.is_copy);
    assert_string_equal(catalog_scope(whole, 0)->position.file, "/shared\xE9.h");
    assert_int_equal(catalog_scope(whole, 0)->end_line, 9);
    assert_true(catalog_scope(whole, 0)->dispatches);
    assert_int_equal(catalog_object(whole, 1)->shape.extents[1], 40);
    assert_int_equal(whole->omissions->len, 1);
}

TEST(a_damaged_catalog_stays_consistent)
{
    g_autoptr(Catalog) part = make_catalog("/a.c");
    g_autoptr(GBytes) packed = catalog_pack(part);
    const size_t size = g_bytes_get_size(packed);
    for (size_t place = 0; place < size * 2; place++) {
        uint8_t *bytes = g_memdup2(g_bytes_get_data(packed, NULL), size);
        bytes[place / 2] ^= 0x55;
        g_autoptr(GBytes) damaged = g_bytes_new_take(bytes, place % 2 ? size : place / 2);
        g_autoptr(Catalog) whole = catalog_new();
        g_autoptr(GArray) ids = new_numbers();
        g_autoptr(GArray) guesses = new_numbers();
        catalog_unpack(whole, damaged, ids, guesses);
        for (uint32_t id = 0; id < whole->references->len; id++) {
            const uint32_t record = catalog_reference(whole, id)->record;
            assert_true(record == CATALOG_NONE || record < whole->records->len);
        }
        for (uint32_t id = 0; id < whole->objects->len; id++)
            assert_true(catalog_object(whole, id)->shape.rank <= SHAPE_MAX_RANK);
    }
}

TEST(a_truncated_program_has_no_sections)
{
    g_autofree char *bytes = NULL;
    size_t length = 0;
    assert_true(g_file_get_contents("/proc/self/exe", &bytes, &length, NULL));
    g_autoptr(GBytes) interpreter = section_read("/proc/self/exe", ".interp");
    assert_contains(g_bytes_get_data(interpreter, NULL), "/ld-");
    assert_null(section_read("/proc/self/exe", ".inter"));
    for (size_t kept = 0; kept < length; kept = kept * 3 + 1) {
        char *path = write_file("program", bytes, (gssize)kept);
        assert_null(section_read(path, "absent"));
        remove_file(path);
    }
}

TEST(a_function_may_be_typed_shorter)
{
    static const char name[] = "grid::Field<std::pair<int, int> >::at<3>";
    assert_true(names_match(name, name));
    assert_true(names_match(name, "at"));
    assert_true(names_match(name, "at<3>"));
    assert_true(names_match(name, "Field::at"));
    assert_false(names_match(name, "t"));
    assert_false(names_match(name, "grid"));
    assert_false(names_match(name, "at<4>"));
    assert_true(names_match("Key<int>::operator<<", "Key::operator<<"));
    assert_false(names_match("Key<int>::operator<<", "operator<"));
    assert_false(names_match("checksum", "sum"));
}

static void touch(Engine *engine, EngineThread *thread, uint32_t id, uint64_t line, uint64_t size)
{
    const Event event = event_make(EVENT_ACCESS, id, line * 64, size);
    engine_feed(engine, thread, &event, 1);
}

/* Reference n touches lines n and 0, as soon as it exists. */
TEST(the_engine_takes_new_references_midway)
{
    enum { COUNT = 300 };
    EngineConfig config = {.geometry = {32768, 8, 64}};
    Engine *engine = engine_new(&config);
    EngineThread *thread = engine_start_process(engine);
    for (uint32_t id = 0; id < COUNT; id++) {
        touch(engine, thread, id, id, 8);
        config.reference_count++;
        engine_extend(engine, &config);
        touch(engine, thread, id, id, 8);
        touch(engine, thread, id, 0, 8);
    }
    const Locality *locality = engine_finish(engine);
    assert_int_equal(engine_ignored(engine).invalid, COUNT);
    assert_int_equal(locality->reference_count, COUNT);
    for (uint32_t id = 0; id < COUNT; id++) {
        assert_int_equal(locality->references[id].of[OUTCOME_COLD], 1);
        assert_int_equal(locality->references[id].of[OUTCOME_HIT], 1);
    }
    engine_free(engine);
}

TEST(a_range_beyond_the_limit_is_invalid)
{
    Engine *engine = engine_new(&(EngineConfig){.geometry = {32768, 8, 64}, .reference_count = 1});
    EngineThread *thread = engine_start_process(engine);
    engine_limit_ranges(thread, 640);
    touch(engine, thread, 0, 0, 640);
    touch(engine, thread, 0, 0, 641);
    const Event copy[] = {event_make(EVENT_COPY_FROM, 0, 0, UINT64_C(1) << 37),
                          event_make(EVENT_COPY_TO, 0, 0, UINT64_C(1) << 37)};
    engine_feed(engine, thread, copy, G_N_ELEMENTS(copy));
    touch(engine, thread, EVENT_NO_ID, 0, 8);
    const Locality *locality = engine_finish(engine);
    assert_int_equal(counts_accesses(&locality->references[0]), 10);
    assert_int_equal(engine_ignored(engine).invalid, 3);
    assert_int_equal(engine_ignored(engine).unnamed, 1);
    engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(two_catalogs_merge_with_their_header_once),
        cmocka_unit_test(a_damaged_catalog_stays_consistent),
        cmocka_unit_test(a_truncated_program_has_no_sections),
        cmocka_unit_test(a_function_may_be_typed_shorter),
        cmocka_unit_test(the_engine_takes_new_references_midway),
        cmocka_unit_test(a_range_beyond_the_limit_is_invalid),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
