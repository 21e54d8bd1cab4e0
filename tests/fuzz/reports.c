/* A libFuzzer target for the loader of reports. What it refuses must get one line of error. What it
 * takes must be safe to browse, compare and export, and must load again once it is saved. */
#include "cli/review/review.h"
#include "cli/review/sarif.h"
#include "report/json.h"
#include "report/report_json.h"
#include "report/sources.h"
#include "tui/browser.h"
#include "tui/text.h"

#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed);
size_t LLVMFuzzerMutate(uint8_t *data, size_t size, size_t room);

static Report *load(const void *data, size_t size, GError **error)
{
    const int file = memfd_create("report", 0);
    g_assert_true(file >= 0 && write(file, data, size) == (ssize_t)size);
    g_autofree char *path = g_strdup_printf("/proc/self/fd/%d", file);
    Report *report = report_load(path, error);
    close(file);
    return report;
}

/* Takes over the text. */
static void check_output(GString *text)
{
    g_assert_true(g_utf8_validate(text->str, (gssize)text->len, NULL));
    for (const char *at = text->str; *at; at = g_utf8_next_char(at))
        g_assert_true(!g_unichar_iscntrl(g_utf8_get_char(at)) || *at == '\n' || *at == '\t');
    g_string_free(text, TRUE);
}

static void browse(const Report *report, const Report *baseline)
{
    const Looks looks = {.colors = 256};
    g_autoptr(Browser) browser = browser_new(report, &looks);
    scene_set_baseline(&browser->scene, baseline);
    for (const char *key = "jml23z4-5j6jjq"; *key; key++) {
        g_autoptr(Grid) grid = grid_new(80, 24);
        browser_draw(browser, grid);
        browser_press(browser, (Press){.key = (uint32_t)*key});
    }
}

static void compare(const Report *old, const Report *new)
{
    g_autoptr(Comparison) comparison = comparison_new(old, new);
    const Review review = {comparison, "old", "new", review_judge(comparison, 0), 0};
    check_output(review_as_text(&review, false));
    check_output(review_as_markdown(&review));
    check_output(review_as_json(&review));
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(Report) report = load(data, size, &error);
    g_assert_true(!report != !error);
    if (error) {
        g_assert_true(g_utf8_validate(error->message, -1, NULL) && !strchr(error->message, '\n'));
        return 0;
    }
    g_free(sources_find(report, "report", NULL));
    g_autoptr(GString) json = report_to_json(report);
    g_autoptr(Report) again = load(json->str, json->len, &error);
    g_assert_no_error(error);
    g_autoptr(Comparison) same = comparison_new(report, again);
    g_assert_true(same->pairs->len + same->references->len + same->advice->len == 0);

    check_output(text_report(report, NULL, false, 0));
    check_output(sarif_of_report(report, "1"));
    browse(report, size % 2 ? again : NULL);
    again->pair_count = again->advice_count = again->reference_count = 0;
    compare(report, again);
    compare(again, report);
    return 0;
}

typedef struct {
    cJSON *parent, *item;
} Value;

static void list_values(cJSON *parent, GArray *values)
{
    for (cJSON *item = parent->child; item; item = item->next) {
        const Value value = {parent, item};
        g_array_append_val(values, value);
        list_values(item, values);
    }
}

static void change_value(Value value, GRand *random)
{
    static const double numbers[] = {0,    1,       2,         0.5,    -1,    255,
                                     4096, 1 << 30, INT32_MAX, 0x1p40, 0x1p53};
    static const char *const strings[] = {"", "/", "\033[2J\n\xC2\x9B", "`|<b>{]( é", "small.c"};
    const uint32_t choice = g_rand_int(random);
    cJSON *item = value.item;
    if (choice % 8 == 0)
        cJSON_Delete(cJSON_DetachItemViaPointer(value.parent, item));
    else if (choice % 8 == 1 && cJSON_IsArray(value.parent))
        cJSON_AddItemToArray(value.parent, cJSON_Duplicate(item, true));
    else if (cJSON_IsNumber(item))
        cJSON_SetNumberHelper(item, choice % 2 ? numbers[choice / 8 % G_N_ELEMENTS(numbers)]
                                               : item->valuedouble + choice / 8 % 9 - 4);
    else if (cJSON_IsString(item))
        cJSON_SetValuestring(item, strings[choice / 8 % G_N_ELEMENTS(strings)]);
    else
        item->type = cJSON_IsBool(item) ? item->type ^ (cJSON_True | cJSON_False) : item->type;
}

/* Changed bytes rarely leave valid JSON, so most changes are to its values. */
size_t LLVMFuzzerCustomMutator(uint8_t *data, size_t size, size_t room, unsigned seed)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    g_autoptr(cJSON) document =
        g_rand_int(random) % 4 ? cJSON_ParseWithLength((const char *)data, size) : NULL;
    g_autoptr(GArray) values = g_array_new(FALSE, FALSE, sizeof(Value));
    if (document)
        list_values(document, values);
    if (values->len == 0)
        return LLVMFuzzerMutate(data, size, room);
    change_value(g_array_index(values, Value, g_rand_int(random) % values->len), random);
    char *text = cJSON_PrintUnformatted(document);
    size = MIN(strlen(text), room);
    memcpy(data, text, size);
    cJSON_free(text);
    return size;
}
