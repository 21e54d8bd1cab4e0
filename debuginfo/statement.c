/* Joins the lines of a statement, in Fortran's free or fixed form or after a backslash. */
#include "debuginfo/statement.h"

#include <string.h>

/* In fixed form, a mark in the column after these continues the line before. */
#define FIXED_MARGIN "     "

/* Offsets in the text. */
typedef struct {
    uint32_t start, end;
    bool goes_on;
} Code;

static const char *text_of(const Source *source, uint32_t line)
{
    return source->text + source_line_start(source, line);
}

bool statement_is_pragma(const Source *source, uint32_t line)
{
    if (line == 0 || line > source_line_count(source))
        return false;
    const char *text = text_of(source, line);
    return g_str_has_prefix(text + strspn(text, " \t"), "#pragma");
}

/* A letter there is more likely the start of a statement in free form. */
static bool has_fixed_mark(const Source *source, uint32_t line)
{
    const char *text = text_of(source, line);
    return g_str_has_prefix(text, FIXED_MARGIN) && text[strlen(FIXED_MARGIN)] &&
           strchr("&$+*.123456789", text[strlen(FIXED_MARGIN)]);
}

/* A line without its margins, its comment and its marks of continuation. */
static Code code_of(const Source *source, uint32_t line)
{
    const char *text = source->text;
    uint32_t start = source_line_start(source, line);
    start += has_fixed_mark(source, line) ? (uint32_t)strlen(FIXED_MARGIN) + 1 : 0;
    start += (uint32_t)strspn(text + start, " \t&");
    const char *stops = text[start] == '#' ? "\n" : "!\n";
    Code code = {start, start + (uint32_t)strcspn(text + start, stops), false};
    for (; code.end > start && strchr(" \t&\\", text[code.end - 1]); code.end--)
        code.goes_on |= !g_ascii_isspace(text[code.end - 1]);
    code.goes_on =
        line < source_line_count(source) && (code.goes_on || has_fixed_mark(source, line + 1));
    return code;
}

bool statement_find(const Source *source, uint32_t line, Expression *expression)
{
    if (line == 0 || line > source_line_count(source))
        return false;
    while (line > 1 && code_of(source, line - 1).goes_on)
        line--;
    const uint32_t start = code_of(source, line).start;
    uint32_t end = start;
    g_autoptr(GString) text = g_string_new(NULL);
    for (bool goes_on = true; goes_on; line++) {
        const Code code = code_of(source, line);
        goes_on = code.goes_on;
        if (code.end == code.start)
            continue;
        g_string_append_len(g_string_append(text, text->len > 0 ? " " : ""),
                            source->text + code.start, code.end - code.start);
        end = code.end;
    }
    if (end == start)
        return false;
    *expression = (Expression){source_span(source, start, end), g_strdup(text->str)};
    return true;
}
