/* Goes by the main carrier, and adds the functions elsewhere that were seen to fetch lines. */
#include "tui/meanwhile.h"

/* The line of the brace that closes the function which begins at `line`. */
static uint32_t find_function_end(const Source *source, uint32_t line)
{
    if (!source || line == 0 || line > source_line_count(source))
        return line;
    uint32_t open = 0;
    for (uint32_t i = source_token_at(source, source_line_start(source, line));
         i < source->tokens->len; i++) {
        const Token token = g_array_index(source->tokens, Token, i);
        const char first = (char)(token.kind == TOKEN_PUNCTUATION ? source->text[token.start] : 0);
        open += first == '{';
        if (first == '}' && open-- <= 1)
            return source_span(source, token.start, token.end).line;
    }
    return line;
}

static Excerpt lines_of(const Report *report, Scope scope)
{
    return (Excerpt){scope.file, scope.line,
                     scope.is_loop
                         ? scope.end_line
                         : find_function_end(report_file(report, scope.file)->source, scope.line)};
}

static void add(GArray *excerpts, Excerpt excerpt)
{
    g_array_append_val(excerpts, excerpt);
}

static void add_reference(GArray *excerpts, const Report *report, const Scope *carrier,
                          uint32_t position)
{
    const Reference *reference = &report->references[position];
    const Scope function = {reference->file, reference->function_line, 0, reference->function,
                            false};
    const bool is_elsewhere =
        reference->function != carrier->function && reference->function_line > 0;
    add(excerpts, is_elsewhere ? lines_of(report, function)
                               : (Excerpt){reference->file, reference->line, reference->line});
}

GArray *meanwhile_lines(const Report *report, const Pair *pair)
{
    GArray *excerpts = g_array_new(FALSE, FALSE, sizeof(Excerpt));
    const Carrier *carrier = pair_carrier(pair);
    if (!carrier)
        return excerpts;
    const Reference *use = &report->references[pair->use];
    const Reference *reuse = &report->references[pair->reuse];
    if (carrier->from.file != REPORT_NONE) {
        const Excerpt from = lines_of(report, carrier->from);
        const Excerpt to = lines_of(report, carrier->to);
        add(excerpts, from);
        add(excerpts, to);
        if (carrier->from.is_loop && carrier->to.is_loop && from.file == to.file)
            add(excerpts, (Excerpt){from.file, from.first, to.last});
    } else if (!carrier->scope.is_loop && use->function == carrier->scope.function &&
               reuse->function == use->function && use->line < reuse->line) {
        add(excerpts, (Excerpt){use->file, use->line, reuse->line});
    } else {
        add(excerpts, lines_of(report, carrier->scope));
    }
    add_reference(excerpts, report, &carrier->scope, pair->use);
    add_reference(excerpts, report, &carrier->scope, pair->reuse);
    for (uint32_t i = 0; i < pair->meanwhile.reference_count; i++)
        add_reference(excerpts, report, &carrier->scope, pair->meanwhile.references[i]);
    return excerpts;
}
