/* Saving and loading reports, the cache model, and the values of --cache. */
#include "tests/support/scenes.h"
#include "tests/support/streams.h"
#include "tests/support/unit.h"

#include "cli/caches.h"
#include "report/json.h"
#include "report/report_json.h"
#include "tui/text.h"

#include <math.h>

static Report *load_text(const char *text, GError **error)
{
    char *path = write_file("report.json", text, -1);
    Report *report = report_load(path, error);
    remove_file(path);
    return report;
}

TEST(a_loaded_report_saves_as_it_was)
{
    static const uint32_t lengths[] = {0, 5000, 1200000};
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        g_autoptr(GArray) events = stream_random(3, lengths[i], 64, 300);
        g_autoptr(Report) report = stream_report(events, (Geometry){3072, 3, 64});
        g_autoptr(GString) first = report_to_json(report);
        g_autoptr(Report) loaded = load_text(first->str, NULL);
        assert_non_null(loaded);
        g_autoptr(GString) second = report_to_json(loaded);
        assert_true(g_string_equal(first, second));
        assert_true(first->len < 2000000);
        assert_memory_equal(loaded->stream.symbols, report->stream.symbols,
                            report->stream.symbol_count * sizeof(uint32_t));
    }
}

static void list_values(cJSON *item, GPtrArray *values)
{
    uint32_t index = 0;
    for (cJSON *child = item->child; child && (cJSON_IsObject(item) || index++ < 2);
         child = child->next) {
        g_ptr_array_add(values, item);
        g_ptr_array_add(values, child);
        list_values(child, values);
    }
}

static void use_report(const Report *report, const Looks *looks)
{
    g_string_free(text_report(report, NULL, false, 0), TRUE);
    g_string_free(report_to_json(report), TRUE);
    g_autoptr(Browser) browser = browser_new(report, looks);
    for (const char *key = "m23456"; *key; key++) {
        g_free(scenes_screen(browser, 80, 24));
        browser_press(browser, (Press){.key = (uint32_t)*key});
    }
    g_free(scenes_screen(browser, 80, 24));
}

/* Each value of a real report is replaced in turn. What still loads must be safe to show. */
TEST(damage_anywhere_is_refused_or_harmless)
{
    static const char *const replacements[] = {"-1",    "0",    "2147483647", "9007199254740992",
                                               "\"x\"", "null", "[{}]"};
    g_autoptr(GArray) events = stream_random(3, 60, 64, 8);
    g_autoptr(Report) small = stream_report(events, (Geometry){128, 1, 64});
    report_file(small, 0)->source = source_new("r0;\nr1;\n", 8);
    small->references[0].span = (Span){1, 1, 1, 3};
    small->levels[small->level_count++] = small->cache;
    g_autoptr(GString) json = report_to_json(small);
    g_autoptr(cJSON) document = cJSON_Parse(json->str);
    g_autoptr(GPtrArray) values = g_ptr_array_new();
    list_values(document, values);
    const Looks looks = scenes_looks("dark", 256);
    uint32_t refused = 0;
    for (uint32_t i = 0; i < values->len / 2 * G_N_ELEMENTS(replacements); i++) {
        cJSON *value = values->pdata[i / G_N_ELEMENTS(replacements) * 2 + 1];
        const cJSON original = *value;
        g_autofree char *replacement = g_strdup(replacements[i % G_N_ELEMENTS(replacements)]);
        value->type = cJSON_Raw;
        value->valuestring = replacement;
        char *text = cJSON_PrintUnformatted(document);
        *value = original;
        g_autoptr(GError) error = NULL;
        g_autoptr(Report) report = load_text(text, &error);
        cJSON_free(text);
        assert_true((report == NULL) != (error == NULL));
        refused += report == NULL;
        if (report)
            use_report(report, &looks);
    }
    assert_true(refused > values->len);
}

/* Section 5.1.4 of Razzak and others, with the binomial written out. */
TEST(the_hit_chance_is_binomial)
{
    const Geometry cache = {256, 2, 32};
    assert_near(geometry_hit_chance(cache, 1), 1, 0);
    for (uint32_t distance = 2; distance < 100; distance += 7)
        assert_near(geometry_hit_chance(cache, distance),
                    pow(0.75, distance) + distance * 0.25 * pow(0.75, distance - 1), 1e-12);
    assert_near(geometry_hit_chance((Geometry){256, 8, 32}, 7), 1, 0);
    assert_near(geometry_hit_chance((Geometry){256, 8, 32}, 8), 0, 0);
    assert_near(geometry_hit_chance((Geometry){1 << 25, 16, 64}, 1U << 30), 0, 1e-12);
}

TEST(reads_caches_as_people_type_them)
{
    static const struct {
        const char *text;
        Geometry cache;
    } cases[] = {{"32K", {32768, 8, 64}},
                 {"48K:12", {49152, 12, 64}},
                 {"32KiB:4:32", {32768, 4, 32}},
                 {"32kb:FULL", {32768, 512, 64}},
                 {"1.25M:10", {1310720, 10, 64}},
                 {"512:full:1", {512, 512, 1}},
                 {"4:1:2", {4, 1, 2}},
                 {"1 MiB : 16", {1 << 20, 16, 64}},
                 {"64K:2:4K", {65536, 2, 4096}},
                 {"256", {256, 4, 64}},
                 {"1G::128", {1 << 30, 8, 128}}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Geometry cache = {0};
        assert_true(caches_parse(cases[i].text, &cache, NULL));
        assert_memory_equal(&cache, &cases[i].cache, sizeof cache);
    }
}

TEST(says_what_is_wrong_with_a_cache)
{
    static const char *const cases[][2] = {
        {"", "the form is"},          {"32K:8:64:1", "the form is"}, {"big", "number of bytes"},
        {"-32K", "number of bytes"},  {"32X", "number of bytes"},    {"1e9", "number of bytes"},
        {"0", "at least one line"},   {"32K:0", "the ways"},         {"32K:x", "the ways"},
        {"32K:7", "multiple"},        {"32K:8:48", "power of two"},  {"32K:8:8192", "power of two"},
        {"32K:8:0", "power of two"},  {"99999G", "at most"},         {"100", "multiple"},
        {"1.2.3K", "number of bytes"}};
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++) {
        Geometry cache;
        g_autoptr(GError) error = NULL;
        assert_false(caches_parse(cases[i][0], &cache, &error));
        assert_contains(error->message, cases[i][1]);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_loaded_report_saves_as_it_was),
        cmocka_unit_test(damage_anywhere_is_refused_or_harmless),
        cmocka_unit_test(the_hit_chance_is_binomial),
        cmocka_unit_test(reads_caches_as_people_type_them),
        cmocka_unit_test(says_what_is_wrong_with_a_cache),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
