/* Reads and decodes a file, surveys it, and only then lets cJSON parse it. */
#include "report/json_text.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>

enum { CHUNK = 1 << 16 };
#define MAX_FILE_MIB 512
#define MAX_DEPTH 500
#define MAX_MILLION_VALUES 40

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

/* JSON starts with an ASCII character, so zero bytes give UTF-16 and UTF-32 away even without a
 * mark. */
static const char *detect_encoding(const GString *bytes)
{
    const uint8_t *start = (const uint8_t *)bytes->str;
    if (bytes->len >= 4 && start[0] && !start[2] && !start[3])
        return "UTF-32LE";
    if (bytes->len >= 4 && !start[0] && !start[1] && start[3])
        return "UTF-32BE";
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

/* What the brackets and quotes of a text say, whether or not it is valid. */
typedef struct {
    const char *fault; /* why cJSON must not see it, or NULL */
    const char *place;
    bool is_open; /* it ends inside a string, an array or an object */
} Survey;

/* cJSON recurses, needs 80 bytes for a value that may take two, and ends a string at a NUL. */
static Survey survey(const char *text)
{
    int32_t depth = 0;
    int32_t values = 0;
    bool in_string = false;
    for (const char *at = text; *at; at++) {
        if (*at == '"') {
            in_string = !in_string;
        } else if (in_string && *at == '\\') {
            if (strncmp(at, "\\u0000", strlen("\\u0000")) == 0)
                return (Survey){"a string holds a NUL character", at, false};
            at += at[1] != '\0';
        } else if (!in_string) {
            const bool opens = *at == '[' || *at == '{';
            depth += opens - (*at == ']' || *at == '}');
            values += opens || *at == ',';
        }
        if (depth > MAX_DEPTH)
            return (Survey){
                "it is nested too deeply: reuseview reads up to " G_STRINGIFY(MAX_DEPTH) " levels",
                at, false};
        if (values > MAX_MILLION_VALUES * 1000000)
            return (Survey){"it has too many values: reuseview reads up to " G_STRINGIFY(
                                MAX_MILLION_VALUES) " million",
                            at, false};
    }
    return (Survey){.is_open = in_string || depth > 0};
}

const char *json_find_excess(const GString *text)
{
    return text->len > (size_t)MAX_FILE_MIB << 20
               ? "it is too large: reuseview reads up to " G_STRINGIFY(MAX_FILE_MIB) " MiB"
               : survey(text->str).fault;
}

/* cJSON stops at a fault, or one byte after it. */
static const char *guess_fault(const char *text, const char *stop, bool is_open)
{
    if (g_str_has_prefix(text, "<<<<<<<") || strstr(text, "\n<<<<<<<"))
        return "it has the markers of a merge conflict";
    if (g_str_has_prefix(text, "version https://git-lfs"))
        return "it is a pointer of Git LFS; fetch the file with 'git lfs pull'";
    if (*text == '<')
        return "it is HTML or XML, perhaps from a download that failed";
    const char *last = stop;
    while (last > text && strchr(" \t\r\n}]", last[-1]))
        last--;
    if (*stop == '/' || (last > text && last[-1] == '/'))
        return "it allows no comments";
    if (last > text && last[-1] == ',' && strchr("}]", stop[-(stop > last)]))
        return "a comma may not follow the last item";
    return is_open ? "the file is cut short, or lacks a closing quote or bracket"
                   : "it has a typing error there";
}

static cJSON *parse(const char *path, const char *text, size_t length, GError **error)
{
    const char *stop = NULL;
    if (g_str_has_prefix(text, "\x1F\x8B") || g_str_has_prefix(text, "\x28\xB5\x2F\xFD") ||
        g_str_has_prefix(text, "PK\x03\x04")) {
        (void)FAIL(error, "%s is compressed; unpack it first", path);
        return NULL;
    }
    /* Part of a character at the very end is left for the parser, which finds the file cut. */
    if (!g_utf8_validate_len(text, length, &stop) &&
        (!*stop || text + length - stop > 3 ||
         g_utf8_get_char_validated(stop, text + length - stop) != (gunichar)-2)) {
        (void)FAIL(error, "%s:%u: this is not UTF-8 text; save the file as UTF-8", path,
                   line_at(text, stop));
        return NULL;
    }
    const char *start = g_str_has_prefix(text, "\xEF\xBB\xBF") ? text + 3 : text;
    if (start[strspn(start, " \t\r\n")] == '\0') {
        (void)FAIL(error, "%s is empty", path);
        return NULL;
    }
    const Survey found = survey(start);
    if (found.fault) {
        (void)FAIL(error, "%s:%u: %s", path, line_at(text, found.place), found.fault);
        return NULL;
    }
    cJSON *root = cJSON_ParseWithOpts(start, &stop, TRUE);
    if (!root)
        (void)FAIL(error, "%s:%u: this is not valid JSON: %s", path, line_at(text, stop),
                   guess_fault(start, stop, found.is_open));
    return root;
}

cJSON *json_read_file(const char *path, GError **error)
{
    g_autoptr(GString) bytes = g_string_new(NULL);
    if (!read_bytes(path, bytes, error))
        return NULL;
    const char *encoding = detect_encoding(bytes);
    size_t length = 0;
    size_t taken = 0; /* asking for it lets the last character be incomplete */
    g_autofree char *converted = encoding ? g_convert(bytes->str, (gssize)bytes->len, "UTF-8",
                                                      encoding, &taken, &length, NULL)
                                          : NULL;
    return converted ? parse(path, converted, length, error)
                     : parse(path, bytes->str, bytes->len, error);
}
