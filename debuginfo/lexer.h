/* Splits C text into tokens, well enough to colour it and to find an expression's ends.
 *
 * Nothing is preprocessed and nothing is rejected. White space and line splices make no tokens. */
#pragma once

#include <glib.h>
#include <stdint.h>

typedef enum {
    TOKEN_PUNCTUATION,
    TOKEN_NAME,
    TOKEN_KEYWORD,
    TOKEN_TYPE,
    TOKEN_NUMBER,
    TOKEN_STRING,
    TOKEN_COMMENT,
    TOKEN_DIRECTIVE, /* the # and the word after it */
} TokenKind;

typedef struct {
    uint32_t start; /* byte offsets; the end is exclusive */
    uint32_t end;
    TokenKind kind;
} Token;

/* Returns the Tokens of a NUL-terminated text. */
GArray *lexer_split(const char *text);
