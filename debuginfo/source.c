/* Reads and decodes source files, and converts between positions and offsets. */
#include "debuginfo/source.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

enum { MAX_SOURCE_MIB = 64 };
static const char byte_order_mark[] = "\xEF\xBB\xBF";

/* A NUL becomes a space, as it does for the compiler. */
static char *normalize_line_ends(const char *bytes, size_t length)
{
    char *text = g_malloc(length + 1);
    size_t used = 0;
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] == '\r' && i + 1 < length && bytes[i + 1] == '\n')
            continue;
        text[used++] = (char)(bytes[i] == '\r' ? '\n' : bytes[i] == '\0' ? ' ' : bytes[i]);
    }
    text[used] = '\0';
    return text;
}

static GArray *find_line_starts(const char *text)
{
    GArray *starts = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t offset = 0; text[offset]; offset++)
        if (offset == 0 || text[offset - 1] == '\n')
            g_array_append_val(starts, offset);
    return starts;
}

char *source_from_utf16(const char *bytes, size_t length, size_t *new_length)
{
    if (length < 4)
        return NULL;
    const bool has_mark = memcmp(bytes, "\xFF\xFE", 2) == 0 || memcmp(bytes, "\xFE\xFF", 2) == 0;
    /* Without a mark, the zeros tell: source code starts with ASCII. */
    const bool is_little = bytes[0] && !bytes[1] && bytes[2] && !bytes[3];
    const bool is_big = !bytes[0] && bytes[1] && !bytes[2] && bytes[3];
    if (!has_mark && !is_little && !is_big)
        return NULL;
    const char *encoding = has_mark ? "UTF-16" : is_little ? "UTF-16LE" : "UTF-16BE";
    /* An editor that knows no better ends the file with a one-byte line feed. */
    return g_convert(bytes, (gssize)(length - length % 2), "UTF-8", encoding, NULL, new_length,
                     NULL);
}

Source *source_new(const char *bytes, size_t length)
{
    size_t recoded_length = 0;
    g_autofree char *recoded = source_from_utf16(bytes, length, &recoded_length);
    if (recoded) {
        bytes = recoded;
        length = recoded_length;
    }
    Source *source = g_new0(Source, 1);
    const size_t mark_length = strlen(byte_order_mark);
    source->had_byte_order_mark =
        length >= mark_length && memcmp(bytes, byte_order_mark, mark_length) == 0;
    const size_t skipped = source->had_byte_order_mark ? mark_length : 0;
    source->text = normalize_line_ends(bytes + skipped, length - skipped);
    source->was_latin1 = !g_utf8_validate(source->text, -1, NULL);
    if (source->was_latin1) {
        char *latin1 = source->text;
        source->text = g_convert(latin1, -1, "UTF-8", "ISO-8859-1", NULL, NULL, NULL);
        if (!source->text)
            source->text = g_utf8_make_valid(latin1, -1);
        g_free(latin1);
    }
    source->line_starts = find_line_starts(source->text);
    source->tokens = lexer_split(source->text);
    return source;
}

Source *source_read(const char *path, GError **error)
{
    struct stat status;
    char *bytes = NULL;
    size_t length = 0;
    if (stat(path, &status) != 0)
        (void)FAIL(error, "%s", g_strerror(errno));
    else if (!S_ISREG(status.st_mode))
        (void)FAIL(error, "It is not a regular file");
    else if (status.st_size > MAX_SOURCE_MIB << 20)
        (void)FAIL(error, "It is larger than %d MiB", MAX_SOURCE_MIB);
    else
        g_file_get_contents(path, &bytes, &length, error);
    Source *source = bytes ? source_new(bytes, length) : NULL;
    g_free(bytes);
    return source;
}

void source_free(Source *source)
{
    if (!source)
        return;
    g_free(source->text);
    g_array_unref(source->line_starts);
    g_array_unref(source->tokens);
    g_free(source);
}

uint32_t source_line_start(const Source *source, uint32_t line)
{
    return g_array_index(source->line_starts, uint32_t, line - 1);
}

uint32_t source_line_end(const Source *source, uint32_t line)
{
    if (line < source_line_count(source))
        return source_line_start(source, line + 1) - 1;
    const uint32_t start = source_line_start(source, line);
    return start + (uint32_t)strcspn(source->text + start, "\n");
}

bool source_locate(const Source *source, uint32_t line, uint32_t column, uint32_t *offset)
{
    if (line == 0 || line > source_line_count(source) || column == 0)
        return false;
    uint32_t before = column - 1;
    if (line == 1 && source->had_byte_order_mark)
        before -= MIN(before, (uint32_t)strlen(byte_order_mark));
    const uint32_t end = source_line_end(source, line);
    *offset = source_line_start(source, line);
    for (; before > 0 && *offset < end; before--)
        *offset += source->was_latin1 && (uint8_t)source->text[*offset] >= 0x80 ? 2 : 1;
    return *offset < end;
}

static uint32_t line_of(const Source *source, uint32_t offset)
{
    uint32_t low = 1;
    uint32_t high = source_line_count(source);
    while (low < high) {
        const uint32_t middle = (low + high + 1) / 2;
        if (source_line_start(source, middle) <= offset)
            low = middle;
        else
            high = middle - 1;
    }
    return low;
}

Span source_span(const Source *source, uint32_t start, uint32_t end)
{
    const uint32_t line = line_of(source, start);
    const uint32_t end_line = line_of(source, end - 1);
    return (Span){line, start - source_line_start(source, line) + 1, end_line,
                  end - source_line_start(source, end_line) + 1};
}

uint32_t source_token_at(const Source *source, uint32_t offset)
{
    uint32_t low = 0;
    uint32_t high = source->tokens->len;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (g_array_index(source->tokens, Token, middle).end <= offset)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static const char *below(const char *path, const char *directory)
{
    const size_t length = strcmp(directory, "/") == 0 ? 0 : strlen(directory);
    return strncmp(path, directory, length) == 0 && path[length] == '/' ? path + length + 1 : NULL;
}

char *source_display_path(const char *absolute_path)
{
    g_autofree char *directory = g_get_current_dir();
    g_autofree char *real_directory = realpath(directory, NULL);
    const char *relative = below(absolute_path, directory);
    if (!relative && real_directory)
        relative = below(absolute_path, real_directory);
    return g_utf8_make_valid(relative ? relative : absolute_path, -1);
}

char *source_absolute_path(const char *directory, const char *name)
{
    g_autofree char *spelled = g_path_is_absolute(name) || !*directory
                                   ? g_strdup(name)
                                   : g_build_filename(directory, name, NULL);
    /* Only the file system knows where ".." leads from a linked folder. */
    g_autofree char *real = strstr(spelled, "../") ? realpath(spelled, NULL) : NULL;
    return g_canonicalize_filename(real ? real : spelled, NULL);
}

bool source_is_system_header(const char *path)
{
    static const char *const folders[] = {"/include/c++/", "/lib/clang/", "/lib/gcc/"};
    for (size_t i = 0; i < G_N_ELEMENTS(folders); i++)
        if (strstr(path, folders[i]))
            return true;
    return below(path, "/usr/include") || below(path, "/usr/local/include");
}

bool source_is_fortran(const char *path)
{
    static const char *const endings[] = {".f",   ".for", ".ftn", ".fpp", ".f77",
                                          ".f90", ".f95", ".f03", ".f08", NULL};
    const char *dot = strrchr(path, '.');
    g_autofree char *ending = g_ascii_strdown(dot ? dot : "", -1);
    return g_strv_contains(endings, ending);
}
