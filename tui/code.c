/* Maps the bytes of a line to cells, and colours them. */
#include "tui/code.h"

enum { TAB_STOP = 8, MARGIN = 8 };

static int32_t advance(int32_t column, gunichar character)
{
    return character == '\t' ? column + TAB_STOP - column % TAB_STOP
                             : column + character_width(character);
}

static int32_t column_of(const Source *source, uint32_t line, uint32_t offset)
{
    int32_t column = 0;
    for (const char *at = source->text + source_line_start(source, line);
         at < source->text + offset; at = g_utf8_next_char(at))
        column = advance(column, g_utf8_get_char(at));
    return column;
}

static uint32_t skip_indentation(const Source *source, uint32_t line)
{
    uint32_t offset = source_line_start(source, line);
    while (source->text[offset] == ' ' || source->text[offset] == '\t')
        offset++;
    return offset;
}

bool code_find_expression(const Report *report, const Reference *reference, uint32_t line,
                          Highlight *highlight)
{
    const Source *source = report_file(report, reference->file)->source;
    const Span span = reference->span;
    if (!source || line == 0 || line < span.line || line > span.end_line ||
        line > source_line_count(source))
        return false;
    const uint32_t start = source_line_start(source, line);
    const uint32_t end = source_line_end(source, line);
    highlight->start = line == span.line ? start + span.column - 1 : skip_indentation(source, line);
    highlight->end = line == span.end_line ? MIN(end, start + span.end_column - 1) : end;
    return highlight->start < highlight->end;
}

Columns code_columns(const Source *source, uint32_t line, Highlight highlight)
{
    return (Columns){column_of(source, line, highlight.start),
                     column_of(source, line, highlight.end)};
}

int32_t code_width(const Source *source, uint32_t line)
{
    return column_of(source, line, source_line_end(source, line));
}

int32_t code_indentation(const Source *source, uint32_t line)
{
    return column_of(source, line, skip_indentation(source, line));
}

static int32_t clip_column(Clip clip, int32_t column)
{
    const int32_t skipped = MIN(column, clip.gap.end) - clip.gap.start - 1;
    return column - clip.shift - MAX(0, skipped);
}

Columns code_clip_columns(Clip clip, Columns columns)
{
    return (Columns){clip_column(clip, columns.start), clip_column(clip, columns.end)};
}

static int32_t shift_to_show(Columns columns, int32_t line_width, int32_t width)
{
    if (columns.end < width)
        return 0;
    const int32_t end = MIN(columns.end + MIN(MARGIN, width / 4), line_width);
    return MAX(0, MIN(columns.start - 1, end - width));
}

Clip code_clip_to_show(const Source *source, uint32_t line, Columns first, Columns second,
                       int32_t width)
{
    enum { ELLIPSES = 3 };
    const int32_t line_width = code_width(source, line);
    const Columns left = first.start <= second.start ? first : second;
    const Columns right = first.start <= second.start ? second : first;
    const Columns both = {left.start, MAX(left.end, right.end)};
    if (both.end - both.start + 2 <= width)
        return (Clip){.shift = shift_to_show(both, line_width, width)};
    const int32_t room = width - (left.end - left.start) - (right.end - right.start) - ELLIPSES;
    if (room < 0 || right.start < left.end)
        return (Clip){.shift = shift_to_show(first, line_width, width)};

    /* Each part keeps some context on both sides. */
    const int32_t context = room / 4;
    const int32_t shift =
        MAX(MIN(code_indentation(source, line), left.start), left.start - 1 - context);
    const int32_t gap_start = left.end + context;
    const int32_t end = MIN(right.end + context + 1, line_width);
    const int32_t gap_end = end - (width - (gap_start - shift) - 1);
    return (Clip){shift, gap_end > gap_start + 1 ? (Columns){gap_start, gap_end} : (Columns){0}};
}

static Role token_role(TokenKind kind)
{
    static const Role roles[] = {
        [TOKEN_PUNCTUATION] = ROLE_TEXT, [TOKEN_NAME] = ROLE_TEXT,
        [TOKEN_KEYWORD] = ROLE_KEYWORD,  [TOKEN_TYPE] = ROLE_TYPE,
        [TOKEN_NUMBER] = ROLE_NUMBER,    [TOKEN_STRING] = ROLE_STRING,
        [TOKEN_COMMENT] = ROLE_COMMENT,  [TOKEN_DIRECTIVE] = ROLE_DIRECTIVE};
    return roles[kind];
}

static Highlight look_at(const Source *source, uint32_t offset, const GArray *highlights,
                         bool has_syntax_colors)
{
    for (uint32_t i = highlights ? highlights->len : 0; i > 0; i--) {
        const Highlight highlight = g_array_index(highlights, Highlight, i - 1);
        if (highlight.start <= offset && offset < highlight.end)
            return highlight;
    }
    if (!has_syntax_colors)
        return (Highlight){.style = ROLE_FAINT};
    const uint32_t token = source_token_at(source, offset);
    if (token == source->tokens->len || g_array_index(source->tokens, Token, token).start > offset)
        return (Highlight){.style = ROLE_TEXT};
    return (Highlight){.style = token_role(g_array_index(source->tokens, Token, token).kind)};
}

int32_t code_draw(Pane pane, const Source *source, uint32_t line, Clip clip,
                  const GArray *highlights, bool has_syntax_colors)
{
    const char *end = source->text + source_line_end(source, line);
    int32_t column = 0;
    for (const char *at = source->text + source_line_start(source, line);
         at < end && clip_column(clip, column) <= pane.width; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        const int32_t start = column;
        Pen pen = pen_at(pane, clip_column(clip, start), 0);
        column = advance(column, character);
        if (character == '\t' || pen.x < 0 || (column > clip.gap.start && start < clip.gap.end))
            continue;
        const Highlight look =
            look_at(source, (uint32_t)(at - source->text), highlights, has_syntax_colors);
        Cell *cell = pen_put(&pen, look.style, character);
        if (cell)
            cell->tint = look.tint;
    }
    if (clip.shift > code_indentation(source, line) && column > code_indentation(source, line))
        pane_put(pane, 0, 0, U'…', ROLE_FAINT);
    if (clip.gap.end > 0)
        pane_put(pane, clip.gap.start - clip.shift, 0, U'…', ROLE_FAINT);
    if (clip_column(clip, column) > pane.width)
        pane_put(pane, pane.width - 1, 0, U'…', ROLE_FAINT);
    return MAX(0, clip_column(clip, column));
}

uint32_t reference_shown_line(const Reference *reference)
{
    const Span span = reference->span;
    return span.line == 0 ? reference->line : CLAMP(reference->line, span.line, span.end_line);
}
