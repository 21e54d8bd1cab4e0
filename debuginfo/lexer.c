/* A forgiving lexer for C. */
#include "debuginfo/lexer.h"

#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

/* Both lists are sorted, for bsearch. */
static const char *const keywords[] = {
    "_Alignas",      "_Alignof",      "_Atomic", "_Generic", "_Noreturn", "_Static_assert",
    "_Thread_local", "__attribute__", "asm",     "auto",     "break",     "case",
    "const",         "continue",      "default", "do",       "else",      "enum",
    "extern",        "for",           "goto",    "if",       "inline",    "register",
    "restrict",      "return",        "sizeof",  "static",   "struct",    "switch",
    "typedef",       "typeof",        "union",   "volatile", "while"};
static const char *const types[] = {"_Bool",    "_Complex", "bool",      "char",      "double",
                                    "float",    "int",      "int16_t",   "int32_t",   "int64_t",
                                    "int8_t",   "intptr_t", "long",      "ptrdiff_t", "short",
                                    "signed",   "size_t",   "ssize_t",   "uint16_t",  "uint32_t",
                                    "uint64_t", "uint8_t",  "uintptr_t", "unsigned",  "void"};

static int compare_word(const void *word, const void *entry)
{
    return strcmp(word, *(const char *const *)entry);
}

static TokenKind classify_word(const char *start, size_t length)
{
    char word[sizeof "_Static_assert"] = {0};
    if (length >= sizeof word)
        return TOKEN_NAME;
    memcpy(word, start, length);
    if (bsearch(word, keywords, G_N_ELEMENTS(keywords), sizeof *keywords, compare_word))
        return TOKEN_KEYWORD;
    if (bsearch(word, types, G_N_ELEMENTS(types), sizeof *types, compare_word))
        return TOKEN_TYPE;
    return TOKEN_NAME;
}

static bool is_word_byte(char byte)
{
    return g_ascii_isalnum(byte) || byte == '_' || byte == '$' || (uint8_t)byte >= 0x80;
}

static const char *skip_word(const char *at)
{
    while (is_word_byte(*at))
        at++;
    return at;
}

static const char *skip_number(const char *at)
{
    for (at++;; at++) {
        const bool is_exponent_sign = (*at == '+' || *at == '-') && strchr("eEpP", at[-1]);
        const bool is_separator = *at == '\'' && g_ascii_isxdigit(at[1]);
        if (!is_word_byte(*at) && *at != '.' && !is_exponent_sign && !is_separator)
            return at;
    }
}

/* Stops after `closer`, or at the end of a line that is not spliced to the next. */
static const char *skip_within_line(const char *at, char closer)
{
    for (at++; *at && *at != '\n'; at++) {
        if (*at == closer)
            return at + 1;
        if (*at == '\\' && at[1] && (closer || at[1] == '\n'))
            at++;
    }
    return at;
}

static const char *skip_punctuation(const char *at)
{
    if ((at[0] == '<' || at[0] == '>') && at[1] == at[0])
        return at + (at[2] == '=' ? 3 : 2);
    const bool is_doubled = at[1] == at[0] && strchr("+-&|:", at[0]);
    const bool is_compound = at[1] == '=' && strchr("+-*/%&|^<>=!", at[0]);
    return at + (is_doubled || is_compound || (at[0] == '-' && at[1] == '>') ? 2 : 1);
}

/* Returns the end of the token that starts at `at`. */
static const char *scan(const char *at, bool starts_line, TokenKind *kind)
{
    if (at[0] == '/' && (at[1] == '/' || at[1] == '*')) {
        *kind = TOKEN_COMMENT;
        if (at[1] == '/')
            return skip_within_line(at, '\0');
        for (at += 2; *at; at++)
            if (at[0] == '*' && at[1] == '/')
                return at + 2;
        return at;
    }
    if (*at == '"' || *at == '\'') {
        *kind = TOKEN_STRING;
        return skip_within_line(at, *at);
    }
    if (g_ascii_isdigit(*at) || (*at == '.' && g_ascii_isdigit(at[1]))) {
        *kind = TOKEN_NUMBER;
        return skip_number(at);
    }
    if (is_word_byte(*at)) {
        const char *end = skip_word(at);
        *kind = classify_word(at, (size_t)(end - at));
        return end;
    }
    if (*at == '#' && starts_line) {
        *kind = TOKEN_DIRECTIVE;
        for (at++; *at == ' ' || *at == '\t';)
            at++;
        return skip_word(at);
    }
    *kind = TOKEN_PUNCTUATION;
    return skip_punctuation(at);
}

GArray *lexer_split(const char *text)
{
    GArray *tokens = g_array_new(FALSE, FALSE, sizeof(Token));
    bool starts_line = true;
    for (const char *at = text; *at;) {
        if (at[0] == '\\' && at[1] == '\n') {
            at += 2;
        } else if (g_ascii_isspace(*at) || *at == '\v') {
            starts_line |= *at++ == '\n';
        } else {
            Token token = {.start = (uint32_t)(at - text)};
            at = scan(at, starts_line, &token.kind);
            token.end = (uint32_t)(at - text);
            g_array_append_val(tokens, token);
            starts_line = false;
        }
    }
    return tokens;
}
