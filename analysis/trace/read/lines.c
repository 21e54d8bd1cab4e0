/* Finds the lines of a text as it streams by. */
#include "trace/read/lines.h"

#include <string.h>

#define BYTE_ORDER_MARK "\xEF\xBB\xBF"

/* Sets `length` to the place of the next line end, or to the input's length if none is in reach. */
static bool find_end(Input *input, size_t *length, GError **error)
{
    for (size_t at = 0;;) {
        while (at < input->length && input->bytes[at] != '\n' && input->bytes[at] != '\r')
            at++;
        *length = at;
        if (at < input->length || input->has_ended || at == INPUT_CAPACITY)
            return true;
        if (!input_fill(input, at + 1, error))
            return false;
    }
}

static size_t whole_words(const char *bytes, size_t length)
{
    for (size_t end = length; end > 0; end--)
        if (bytes[end - 1] && strchr(" \t,;", bytes[end - 1]))
            return end;
    return length;
}

/* What a spreadsheet puts in place of a value is no comment. */
static const char *find_comment(const char *bytes, size_t length)
{
    static const char *const faults[] = {"#N/A", "#DIV/0!", "#NAME?", "#NUM!", "#REF!", "#VALUE!"};
    const char *mark = memchr(bytes, '#', length);
    for (size_t i = 0; mark && i < G_N_ELEMENTS(faults); i++)
        if (strlen(faults[i]) <= (size_t)(bytes + length - mark) &&
            memcmp(mark, faults[i], strlen(faults[i])) == 0)
            return NULL;
    return mark;
}

bool lines_next(LineCutter *cutter, TextLine *line, GError **error)
{
    Input *input = cutter->input;
    if (!input_fill(input, 2, error))
        return false;
    if (cutter->follows_return && input->length > 0 && input->bytes[0] == '\n')
        input_take(input, 1);
    size_t length = 0;
    if (!find_end(input, &length, error) || input->length == 0)
        return false;
    const bool has_end = length < input->length;
    cutter->follows_return = has_end && input->bytes[length] == '\r';
    if (!has_end && !input->has_ended)
        length = whole_words(input->bytes, length);
    const char *comment = cutter->is_in_comment ? input->bytes : find_comment(input->bytes, length);
    cutter->number += !cutter->is_midway;
    *line = (TextLine){{input->bytes, comment ? comment : input->bytes + length},
                       cutter->number,
                       cutter->is_midway,
                       !has_end && input->has_ended};
    const size_t mark = strlen(BYTE_ORDER_MARK);
    if (line->text.start + mark <= line->text.end &&
        memcmp(line->text.start, BYTE_ORDER_MARK, mark) == 0)
        line->text.start += mark;
    cutter->is_midway = !has_end;
    cutter->is_in_comment = comment && !has_end;
    input_take(input, length + has_end);
    return true;
}

char *text_show(Text text)
{
    enum { MAX_BYTES = 80 };
    const ptrdiff_t length = text.end - text.start;
    g_autofree char *valid = g_utf8_make_valid(text.start, MIN(length, MAX_BYTES));
    return g_strconcat(g_strstrip(valid), length > MAX_BYTES ? "..." : "", NULL);
}
