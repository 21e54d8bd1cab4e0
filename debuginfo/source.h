/* The text of one source file: decoded, cut into lines and lexed.
 *
 * The text is valid UTF-8 with LF line ends, whatever the file was. Lines and columns count from 1,
 * and columns count bytes. */
#pragma once

#include "debuginfo/lexer.h"

#include <stdbool.h>

typedef struct {
    char *text;
    GArray *line_starts; /* uint32_t offsets */
    GArray *tokens;      /* Token */
    bool had_byte_order_mark;
    bool was_latin1;
} Source;

/* A stretch of a file. The end is exclusive. All zero if it is unknown. */
typedef struct {
    uint32_t line, column;
    uint32_t end_line, end_column;
} Span;

/* The bytes as UTF-8 without a byte-order mark, if they are UTF-16; else NULL. */
char *source_from_utf16(const char *bytes, size_t length, size_t *new_length);

/* Decodes a file's bytes: UTF-16, UTF-8, or else Latin-1; LF, CRLF or CR. */
Source *source_new(const char *bytes, size_t length);
Source *source_read(const char *path, GError **error);
void source_free(Source *source);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Source, source_free)

static inline uint32_t source_line_count(const Source *source)
{
    return source->line_starts->len;
}

/* The offsets at which an existing line starts and, before its line feed, ends. */
uint32_t source_line_start(const Source *source, uint32_t line);
uint32_t source_line_end(const Source *source, uint32_t line);

/* Turns a compiler's position, which counts the file's own bytes, into an offset in the text.
 * Returns false if the file has no such place. */
bool source_locate(const Source *source, uint32_t line, uint32_t column, uint32_t *offset);

Span source_span(const Source *source, uint32_t start, uint32_t end);

/* The index of the first token that ends after `offset`, or the number of tokens. */
uint32_t source_token_at(const Source *source, uint32_t offset);

/* The path by which a user knows a file: relative, if it lies under the working directory. */
char *source_display_path(const char *absolute_path);

/* One absolute path for a file, however a compiler spelled it. */
char *source_absolute_path(const char *directory, const char *name);

/* Both go by the absolute path. */
bool source_is_system_header(const char *path);
bool source_is_fortran(const char *path);
