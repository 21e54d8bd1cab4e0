/* Cuts an input into lines, at LF, CRLF or CR, and leaves out byte-order marks and # comments.
 *
 * A line that is longer than the input's buffer comes in pieces, which end between words. */
#pragma once

#include "trace/read/input.h"

typedef struct {
    const char *start, *end;
} Text;

typedef struct {
    Text text; /* valid until the next line is taken */
    uint64_t number;
    bool is_continued; /* it is not its line's first piece */
    bool lacks_end;    /* the input ends without a line end after it */
} TextLine;

/* Starts zeroed, but for the input. */
typedef struct {
    Input *input;
    uint64_t number;
    bool is_midway, is_in_comment, follows_return;
} LineCutter;

/* Returns false at the end, and after an error. */
bool lines_next(LineCutter *cutter, TextLine *line, GError **error);

/* The start of the text as valid UTF-8, for a message. */
char *text_show(Text text);
