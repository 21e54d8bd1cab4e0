/* Makes cJSON write numbers and control characters as a report wants them. */
#include "report/writing.h"

#include <inttypes.h>

/* cJSON would write large counts with an exponent. */
cJSON *json_make_count(uint64_t count)
{
    char text[sizeof "18446744073709551615"];
    g_snprintf(text, sizeof text, "%" PRIu64, count);
    return cJSON_CreateRaw(text);
}

void json_add_count(cJSON *object, const char *key, uint64_t count)
{
    cJSON_AddItemToObjectCS(object, key, json_make_count(count));
}

void json_add_fraction(cJSON *object, const char *key, double fraction)
{
    char text[G_ASCII_DTOSTR_BUF_SIZE];
    cJSON_AddRawToObject(object, key, g_ascii_formatd(text, sizeof text, "%.10g", fraction));
}

cJSON *json_on_one_line(cJSON *object)
{
    char *text = cJSON_PrintUnformatted(object);
    cJSON *raw = cJSON_CreateRaw(text);
    cJSON_free(text);
    cJSON_Delete(object);
    return raw;
}

cJSON *json_add_element(cJSON *array)
{
    cJSON *object = cJSON_CreateObject();
    cJSON_AddItemToArray(array, object);
    return object;
}

void json_add_text(cJSON *object, const char *key, char *text)
{
    cJSON_AddStringToObject(object, key, text);
    g_free(text);
}

void json_add_place(cJSON *object, const Report *report, uint32_t file, uint32_t line)
{
    cJSON_AddStringToObject(object, "file", report_file(report, file)->path);
    json_add_count(object, "line", line);
}

/* cJSON escapes the controls below the space, but not DEL and the C1 set. */
static GString *escape_controls(const char *text)
{
    GString *escaped = g_string_new(NULL);
    for (const uint8_t *at = (const uint8_t *)text; *at; at++) {
        if (at[0] == 0x7F)
            g_string_append(escaped, "\\u007f");
        else if (at[0] == 0xC2 && at[1] < 0xA0)
            g_string_append_printf(escaped, "\\u%04x", *++at);
        else
            g_string_append_c(escaped, (char)*at);
    }
    return escaped;
}

GString *json_print(const cJSON *root)
{
    char *text = cJSON_Print(root);
    if (!text)
        g_error("out of memory while writing JSON");
    GString *json = escape_controls(text);
    cJSON_free(text);
    return g_string_append_c(json, '\n');
}

void json_add_cache(cJSON *object, Geometry geometry)
{
    cJSON *cache = cJSON_AddObjectToObject(object, "cache");
    json_add_count(cache, "size", geometry.size);
    json_add_count(cache, "ways", geometry.ways);
    json_add_count(cache, "line_size", geometry.line_size);
}
