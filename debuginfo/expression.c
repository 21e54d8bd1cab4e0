/* Widens a position to the C expression around it. */
#include "debuginfo/expression.h"

#include "debuginfo/statement.h"

#include <string.h>

/* How many tokens on either side of the position are looked at. */
enum { REACH = 400 };

/* The tokens around a position, without comments. Indices outside it are no token at all. */
typedef struct {
    const Source *source;
    Token tokens[2 * REACH];
    int32_t count;
    int32_t anchor;
} Window;

/* Token indices, inclusive. */
typedef struct {
    int32_t first, last;
} Extent;

static bool open_window(Window *window, const Source *source, uint32_t line, uint32_t column)
{
    uint32_t offset = 0;
    if (!source_locate(source, line, column, &offset))
        return false;
    const uint32_t anchor = source_token_at(source, offset);
    window->source = source;
    window->count = 0;
    window->anchor = -1;
    for (uint32_t i = anchor - MIN(anchor, REACH); i < MIN(anchor + REACH, source->tokens->len);
         i++) {
        const Token token = g_array_index(source->tokens, Token, i);
        if (token.kind == TOKEN_COMMENT)
            continue;
        if (i == anchor)
            window->anchor = window->count;
        window->tokens[window->count++] = token;
    }
    return window->anchor >= 0;
}

static bool has_kind(const Window *window, int32_t index, TokenKind kind)
{
    return index >= 0 && index < window->count && window->tokens[index].kind == kind;
}

/* Whether the token is one of the space-separated spellings. */
static bool is(const Window *window, int32_t index, const char *spellings)
{
    if (index < 0 || index >= window->count)
        return false;
    const Token token = window->tokens[index];
    while (*spellings) {
        const size_t length = strcspn(spellings, " ");
        if (length == token.end - token.start &&
            memcmp(spellings, window->source->text + token.start, length) == 0)
            return true;
        spellings += length + (spellings[length] == ' ');
    }
    return false;
}

static bool is_assignment(const Window *window, int32_t index)
{
    return is(window, index, "= += -= *= /= %= &= |= ^= <<= >>=");
}

/* The bracket that matches the one at `index`, or `index` if there is none. */
static int32_t partner(const Window *window, int32_t index)
{
    const int32_t step = is(window, index, "( [ {") ? 1 : -1;
    int32_t depth = 0;
    for (int32_t at = index; at >= 0 && at < window->count; at += step) {
        depth += is(window, at, "( [ {") - is(window, at, ") ] }");
        if (depth == 0)
            return at;
    }
    return index;
}

/* Whether a name is the last word of a preprocessor line, and so no part of what follows. */
static bool ends_directive(const Window *window, int32_t index)
{
    const char *text = window->source->text;
    const uint32_t end = window->tokens[index].end;
    if (!memchr(text + end, '\n', window->tokens[index + 1].start - end))
        return false;
    uint32_t start = window->tokens[index].start;
    while (start > 0 && text[start - 1] != '\n')
        start--;
    return text[start + strspn(text + start, " \t")] == '#';
}

/* The first token of the postfix expression that ends at `last`. */
static int32_t postfix_start(const Window *window, int32_t last)
{
    for (int32_t at = last; at > 0;) {
        if (is(window, at, "] )")) {
            const bool is_subscript = is(window, at, "]");
            at = partner(window, at);
            const bool is_call = is(window, at - 1, "]") || (has_kind(window, at - 1, TOKEN_NAME) &&
                                                             !ends_directive(window, at - 1));
            if (!is_subscript && !is_call)
                return at;
            at--;
        } else if (is(window, at, "++ --")) {
            at--;
        } else if (is(window, at - 1, ". -> ::")) {
            at -= 2;
        } else {
            return at;
        }
    }
    return 0;
}

/* The first token of the assignable expression that ends at `last`, with its stars and casts. */
static int32_t lvalue_start(const Window *window, int32_t last)
{
    int32_t first = postfix_start(window, last);
    for (int32_t at = first - 1; is(window, at, "* ++ -- & )"); at--) {
        if (is(window, at, ")"))
            at = partner(window, at);
        else if (is(window, at, "*"))
            first = at;
    }
    return first;
}

/* The last token of the name, call or bracket that starts at `first`. */
static int32_t primary_end(const Window *window, int32_t first)
{
    while (is(window, first + 1, "::"))
        first += 2;
    first = MIN(first, window->count - 1);
    if (is(window, first, "( {"))
        return partner(window, first);
    return is(window, first + 1, "(") ? partner(window, first + 1) : first;
}

/* The last token of the postfix operator after `last`, or `last` if none follows. */
static int32_t postfix_step(const Window *window, int32_t last)
{
    if (is(window, last + 1, "[ ("))
        return partner(window, last + 1);
    if (is(window, last + 1, ". ->") && has_kind(window, last + 2, TOKEN_NAME))
        return last + 2;
    return is(window, last + 1, "++ --") ? last + 1 : last;
}

static bool is_cast(const Window *window, int32_t open)
{
    if (!is(window, open, "("))
        return false;
    const int32_t close = partner(window, open);
    return is(window, close - 1, "*") || has_kind(window, close + 1, TOKEN_NAME) ||
           has_kind(window, open + 1, TOKEN_TYPE) ||
           (is(window, close + 1, "(") && close == open + 2);
}

/* The last token of the unary expression that starts at `first`. */
static int32_t unary_end(const Window *window, int32_t first)
{
    int32_t at = first;
    while (at + 1 < window->count && (is(window, at, "* & ++ --") || is_cast(window, at)))
        at = MIN(partner(window, at) + 1, window->count - 1);
    int32_t last = primary_end(window, at);
    while (postfix_step(window, last) > last)
        last = postfix_step(window, last);
    return last;
}

/* The last token of the expression at `first`, short of its last `spared` subscripts. */
static int32_t subscripts_end(const Window *window, int32_t first, uint32_t spared)
{
    int32_t ends[REACH];
    uint32_t count = 0;
    int32_t last = primary_end(window, first);
    ends[0] = last;
    while (postfix_step(window, last) > last) {
        last = postfix_step(window, last);
        if (is(window, last, "]"))
            ends[++count] = last;
    }
    return ends[count - MIN(count, spared)];
}

static Extent around_anchor(const Window *window, ExpressionHint hint)
{
    const int32_t at = window->anchor;
    if (at > 0 && is_assignment(window, at))
        return (Extent){lvalue_start(window, at - 1), at - 1};
    if (is(window, at, "++ --")) {
        const bool is_prefix = has_kind(window, at + 1, TOKEN_NAME) || is(window, at + 1, "( *");
        if (!is_prefix && at > 0)
            return (Extent){postfix_start(window, at - 1), at - 1};
        return (Extent){MIN(at + 1, window->count - 1), unary_end(window, at)};
    }
    if (is(window, at, "*"))
        return (Extent){at, unary_end(window, at)};
    if (at > 0 && is(window, at, "[ ( . ->") && hint.style == POSITION_GCC)
        return (Extent){postfix_start(window, at - 1), MAX(at, postfix_step(window, at - 1))};
    if (is(window, at, "] )") && hint.style == POSITION_GCC)
        return (Extent){postfix_start(window, at), at};
    if (is(window, at - 1, ". ->"))
        return (Extent){postfix_start(window, at), at};
    return (Extent){at, subscripts_end(window, at, hint.later_subscripts)};
}

/* Finds what the value at `first` is assigned to, or initializes, within its statement. */
static bool find_target(const Window *window, int32_t first, Extent *target)
{
    int32_t at = first - 1;
    for (; at > 0 && !is(window, at, "="); at--) {
        if (is(window, at, "; , ( [ { }"))
            return false;
        if (is(window, at, ") ]"))
            at = partner(window, at);
    }
    if (at <= 0)
        return false;
    *target = (Extent){lvalue_start(window, at - 1), at - 1};
    const bool is_declaration = has_kind(window, target->first - 1, TOKEN_TYPE) ||
                                has_kind(window, target->first - 1, TOKEN_NAME) ||
                                is(window, target->first - 1, "const ,");
    if (is_declaration) {
        while (target->first < target->last && !has_kind(window, target->first, TOKEN_NAME))
            target->first++;
        target->last = target->first;
    }
    return true;
}

static char *spell(const Window *window, Extent extent)
{
    GString *text = g_string_new(NULL);
    for (int32_t at = extent.first; at <= extent.last; at++) {
        const Token token = window->tokens[at];
        if (at > extent.first && token.start > window->tokens[at - 1].end &&
            !is(window, at, "[ ] ) . -> ,") && !is(window, at - 1, "[ ( . ->"))
            g_string_append_c(text, ' ');
        g_string_append_len(text, window->source->text + token.start, token.end - token.start);
    }
    return g_string_free(text, FALSE);
}

/* gcc places the last load of `x = a[i]` at the `=`, and of `int x = a[i]` at the name. */
static bool find_assigned_value(const Window *window, Extent *value)
{
    const int32_t sign = window->anchor + has_kind(window, window->anchor, TOKEN_NAME);
    if (!is(window, sign, "=") || sign + 1 >= window->count)
        return false;
    *value = (Extent){sign + 1, unary_end(window, sign + 1)};
    return is(window, value->last + 1, "; , )");
}

/* Whether gcc can have meant the expression at the anchor. */
static bool suits_gcc(const Window *window, ExpressionHint hint)
{
    const int32_t at = window->anchor;
    const bool follows_operand = has_kind(window, at - 1, TOKEN_NAME) ||
                                 has_kind(window, at - 1, TOKEN_NUMBER) || is(window, at - 1, "]");
    if (is(window, at, "*"))
        return !follows_operand;
    if (is(window, at, "=") || is(window, at + 1, "="))
        return hint.is_write;
    if (is(window, at, "("))
        return follows_operand;
    if (is(window, at, ")"))
        return has_kind(window, partner(window, at) - 1, TOKEN_NAME);
    return is_assignment(window, at) || is(window, at, "[ ] . -> ++ --") ||
           has_kind(window, at, TOKEN_NAME);
}

/* g++ places a call or a `new` at one of its brackets, which may follow template arguments. */
static int32_t call_start(const Window *window, int32_t at)
{
    if (is(window, at, ") ]"))
        at = partner(window, at);
    if (!is(window, at, "( ["))
        return at;
    int32_t name = at - 1;
    for (int32_t depth = 0; name >= 0 && (depth > 0 || is(window, name, "> >>")); name--)
        depth += is(window, name, ">") + 2 * is(window, name, ">>") - is(window, name, "<");
    return has_kind(window, name, TOKEN_NAME) || has_kind(window, name, TOKEN_TYPE)
               ? postfix_start(window, name)
               : at;
}

static Extent call_extent(const Window *window)
{
    const int32_t first = call_start(window, window->anchor);
    return (Extent){first, MAX(primary_end(window, first), primary_end(window, window->anchor))};
}

static void describe(const Window *window, Extent extent, Expression *expression)
{
    expression->span = source_span(window->source, window->tokens[extent.first].start,
                                   window->tokens[extent.last].end);
    expression->text = spell(window, extent);
}

/* A call that the compiler has made up, of a loop or a copy, has no such text. */
static bool find_call(const Window *window, Expression *expression)
{
    const Extent call = call_extent(window);
    if (!has_kind(window, call.first, TOKEN_NAME) || !is(window, call.last, ")"))
        return false;
    describe(window, call, expression);
    return true;
}

bool expression_find(const Source *source, uint32_t line, uint32_t column, ExpressionHint hint,
                     Expression *expression)
{
    Window window;
    if (hint.style == POSITION_STATEMENT || statement_is_pragma(source, line))
        return statement_find(source, line, expression);
    const bool is_gcc = hint.style == POSITION_GCC;
    /* Unlike clang, gcc does not count a byte-order mark. */
    if (is_gcc && line == 1 && column > 0 && source->had_byte_order_mark)
        column += (uint32_t)g_unichar_to_utf8(0xFEFF, NULL);
    if (!open_window(&window, source, line, column))
        return false;
    if (hint.style == POSITION_CALL)
        return find_call(&window, expression);
    Extent extent;
    if (!is_gcc || hint.is_write || !find_assigned_value(&window, &extent)) {
        if ((is_gcc || hint.is_instruction) && !suits_gcc(&window, hint))
            return false;
        extent = around_anchor(&window, hint);
        /* In `sum += a[i]`, the load at the operator is as likely that of the right side. */
        if (hint.is_instruction && !hint.is_write && is_assignment(&window, window.anchor) &&
            extent.first == extent.last)
            return false;
    }
    const bool is_initializer = is(&window, window.anchor, "{");
    if (hint.is_write && (hint.is_copy || is_initializer) &&
        !is(&window, window.anchor, "= memcpy memmove mempcpy memset"))
        find_target(&window, extent.first, &extent);
    extent.first -= hint.is_write && hint.is_copy && is(&window, extent.first - 1, "return");
    describe(&window, extent, expression);
    return true;
}

/* In `NEW(name, size);` nothing is assigned, so the macro must fill its first argument. */
static bool is_macro_statement(const Window *window, Extent call)
{
    g_autofree char *name = spell(window, (Extent){call.first, call.first});
    g_autofree char *capitals = g_ascii_strup(name, -1);
    return strcmp(name, capitals) == 0 &&
           (call.first == 0 || is(window, call.first - 1, "; { }")) &&
           is(window, call.first + 1, "(") && has_kind(window, call.first + 2, TOKEN_NAME) &&
           is(window, call.first + 3, ", )") && is(window, call.last + 1, ";");
}

char *expression_name_result(const Source *source, uint32_t line, uint32_t column)
{
    Window window;
    if (!open_window(&window, source, line, column))
        return NULL;
    Extent extent = call_extent(&window);
    if (is_macro_statement(&window, extent))
        return spell(&window, (Extent){extent.first + 2, extent.first + 2});
    find_target(&window, extent.first, &extent);
    return spell(&window, extent);
}
