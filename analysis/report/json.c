/* Checks the values that are taken from a JSON document. */
#include "report/json.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

static void append_path(GString *text, const Json *value)
{
    if (!value->parent)
        return;
    append_path(text, value->parent);
    if (value->key)
        g_string_append_printf(text, "%s%s", text->len > 0 ? "." : "", value->key);
    else
        g_string_append_printf(text, "[%u]", value->index);
}

void json_reject(const Json *value, const char *format, ...)
{
    if (*value->fault)
        return;
    GString *text = g_string_new(NULL);
    append_path(text, value);
    g_string_append(text, text->len > 0 ? " " : "the top level ");
    va_list arguments;
    va_start(arguments, format);
    g_string_append_vprintf(text, format, arguments);
    va_end(arguments);
    *value->fault = g_string_free(text, FALSE);
}

static bool expect(const Json *value, bool is_right, const char *expectation)
{
    if (!value->item)
        json_reject(value, "is missing");
    else if (!is_right)
        json_reject(value, "must be %s", expectation);
    return value->item && is_right;
}

Json json_first(const Json *container)
{
    const cJSON *item = container->item ? container->item->child : NULL;
    return (Json){item, container, item ? item->string : NULL, 0, container->fault};
}

void json_advance(Json *element)
{
    element->item = element->item->next;
    element->key = element->item ? element->item->string : NULL;
    element->index++;
}

Json json_member(const Json *object, const char *key)
{
    const cJSON *item = expect(object, cJSON_IsObject(object->item), "an object")
                            ? cJSON_GetObjectItemCaseSensitive(object->item, key)
                            : NULL;
    const Json value = {cJSON_IsNull(item) ? NULL : item, object, key, 0, object->fault};
    for (const cJSON *later = item ? item->next : NULL; later; later = later->next)
        if (strcmp(later->string, key) == 0)
            json_reject(&value, "is there twice");
    return value;
}

bool json_has(const Json *object, const char *key)
{
    return json_member(object, key).item != NULL;
}

Json json_array(const Json *object, const char *key)
{
    Json value = json_member(object, key);
    if (!expect(&value, cJSON_IsArray(value.item), "an array"))
        value.item = NULL;
    return value;
}

Json json_optional_array(const Json *object, const char *key)
{
    return json_has(object, key) ? json_array(object, key) : json_member(object, key);
}

Json json_object(const Json *object, const char *key)
{
    Json value = json_member(object, key);
    if (!expect(&value, cJSON_IsObject(value.item), "an object"))
        value.item = NULL;
    return value;
}

uint32_t json_length(const Json *array)
{
    return (uint32_t)cJSON_GetArraySize(array->item);
}

const char *json_as_string(const Json *value)
{
    return expect(value, cJSON_IsString(value->item), "a string") ? value->item->valuestring : "";
}

const char *json_string(const Json *object, const char *key)
{
    const Json value = json_member(object, key);
    return json_as_string(&value);
}

const char *json_string_or(const Json *object, const char *key, const char *absent)
{
    return json_has(object, key) ? json_string(object, key) : absent;
}

uint32_t json_choice(const Json *object, const char *key, const char *const *choices)
{
    const Json value = json_member(object, key);
    g_autofree char *string = g_strstrip(g_strdup(json_as_string(&value)));
    g_autoptr(GString) list = g_string_new(NULL);
    for (uint32_t i = 0; choices[i]; i++)
        if (g_ascii_strcasecmp(string, choices[i]) == 0)
            return i;
    for (uint32_t i = 0; choices[i]; i++)
        g_string_append_printf(list, "%s%s",
                               i == 0           ? ""
                               : choices[i + 1] ? ", "
                                                : " or ",
                               choices[i]);
    json_reject(&value, "must be %s", list->str);
    return 0;
}

bool json_bool(const Json *object, const char *key)
{
    const Json value = json_member(object, key);
    return expect(&value, cJSON_IsBool(value.item), "true or false") && cJSON_IsTrue(value.item);
}

double json_fraction(const Json *object, const char *key)
{
    const Json value = json_member(object, key);
    const double number = cJSON_GetNumberValue(value.item);
    return expect(&value, number >= 0 && number <= 1, "a number from 0 to 1") ? number : 0;
}

uint64_t json_as_count(const Json *value, uint64_t most)
{
    const double number = cJSON_GetNumberValue(value->item);
    if (number >= 0 && number <= (double)MIN(most, JSON_MAX_COUNT) && number == floor(number))
        return (uint64_t)number;
    char expectation[sizeof "a whole number from 0 to 18446744073709551615"];
    g_snprintf(expectation, sizeof expectation, "a whole number from 0 to %" PRIu64,
               MIN(most, JSON_MAX_COUNT));
    expect(value, false, expectation);
    return 0;
}

uint64_t json_count(const Json *object, const char *key, uint64_t most)
{
    const Json value = json_member(object, key);
    return json_as_count(&value, most);
}

uint64_t json_count_or(const Json *object, const char *key, uint64_t most, uint64_t absent)
{
    return json_has(object, key) ? json_count(object, key, most) : absent;
}
