/* Parses JSON files with cJSON, and checks the values that are taken from them. */
#include "report/json.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_FILE_MIB = 512, CHUNK = 1 << 16 };

static bool refuse_size(const char *path, GError **error)
{
    return FAIL(error, "%s is larger than %d MiB, the most that reuseview reads", path,
                MAX_FILE_MIB);
}

/* The file may be a pipe, whose size is not known beforehand. */
static bool read_bytes(const char *path, GString *bytes, GError **error)
{
    const size_t limit = (size_t)MAX_FILE_MIB << 20;
    struct stat status;
    if (stat(path, &status) == 0 && (size_t)status.st_size > limit)
        return refuse_size(path, error);
    FILE *file = fopen(path, "rbe");
    if (!file)
        return FAIL(error, "cannot read %s: %s", path, g_strerror(errno));
    char chunk[CHUNK];
    while (bytes->len <= limit && !feof(file) && !ferror(file))
        g_string_append_len(bytes, chunk, (gssize)fread(chunk, 1, sizeof chunk, file));
    const int fault = ferror(file) ? errno : 0;
    (void)fclose(file);
    if (fault)
        return FAIL(error, "cannot read %s: %s", path, g_strerror(fault));
    return bytes->len <= limit || refuse_size(path, error);
}

/* JSON starts with an ASCII character, so zero bytes give UTF-16 away even without a mark. */
static const char *detect_encoding(const GString *bytes)
{
    const uint8_t *start = (const uint8_t *)bytes->str;
    if (bytes->len >= 2 && ((start[0] == 0xFF && start[1] == 0xFE) || (start[0] && !start[1])))
        return "UTF-16LE";
    if (bytes->len >= 2 && ((start[0] == 0xFE && start[1] == 0xFF) || (!start[0] && start[1])))
        return "UTF-16BE";
    return NULL;
}

static uint32_t line_at(const char *text, const char *place)
{
    uint32_t line = 1;
    for (; text < place; text++)
        line += *text == '\n';
    return line;
}

/* cJSON stops at a fault, or one byte after it. */
static const char *guess_fault(const char *text, const char *stop)
{
    const char *last = stop;
    while (last > text && strchr(" \t\r\n}]", last[-1]))
        last--;
    if (*stop == '/' || (last > text && last[-1] == '/'))
        return "it allows no comments";
    if (last > text && last[-1] == ',' && strchr("}]", stop[-(stop > last)]))
        return "a comma may not follow the last item";
    return "the file is cut short, or has a typing error there";
}

static cJSON *parse(const char *path, const char *text, size_t length, GError **error)
{
    const char *stop = NULL;
    if (!g_utf8_validate_len(text, length, &stop)) {
        (void)FAIL(error, "%s:%u: this is not UTF-8 text; save the file as UTF-8", path,
                   line_at(text, stop));
        return NULL;
    }
    const char *start = g_str_has_prefix(text, "\xEF\xBB\xBF") ? text + 3 : text;
    if (start[strspn(start, " \t\r\n")] == '\0') {
        (void)FAIL(error, "%s is empty", path);
        return NULL;
    }
    cJSON *root = cJSON_ParseWithOpts(start, &stop, TRUE);
    if (!root)
        (void)FAIL(error, "%s:%u: this is not valid JSON: %s", path, line_at(text, stop),
                   guess_fault(start, stop));
    return root;
}

cJSON *json_read_file(const char *path, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    if (!read_bytes(path, bytes, error))
        return NULL;
    const char *encoding = detect_encoding(bytes);
    size_t length = 0;
    g_autofree char *converted =
        encoding ? g_convert(bytes->str, (gssize)bytes->len, "UTF-8", encoding, NULL, &length, NULL)
                 : NULL;
    return converted ? parse(path, converted, length, error)
                     : parse(path, bytes->str, bytes->len, error);
}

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
    return (Json){cJSON_IsNull(item) ? NULL : item, object, key, 0, object->fault};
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
