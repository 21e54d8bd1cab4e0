/* What one line of a text trace says. A function that returns a string returns NULL for a good
 * line, and else what is wrong with it. */
#pragma once

#include "trace/read/lines.h"
#include "trace/read/record.h"

/* Takes the next word off the text. Words lie between spaces, commas, semicolons, quotes and
 * brackets. Returns false if there is none. */
bool syntax_take_word(Text *text, Text *word);
bool syntax_is_blank(Text text);

typedef enum {
    SPELLING_DIGITS,   /* hexadecimal or decimal */
    SPELLING_LETTERS,  /* hexadecimal, by a letter in it */
    SPELLING_PREFIXED, /* hexadecimal, by 0x */
    SPELLING_OTHER,
    SPELLING_COUNT
} Spelling;

Spelling syntax_spelling(Text word);
const char *syntax_address(Text word, bool is_hex, uint64_t *address);

const char *syntax_lackey(Text line, Record *record);
/* `rest` is what follows the record, which Dinero takes for a comment. */
const char *syntax_din(Text line, Record *record, Text *rest);

/* Whether Valgrind itself speaks, as in "==123== Command: ls". Sets `message` to what it says. */
bool syntax_is_valgrind(Text line, Text *message);
/* Whether such a message, of --trace-sched=yes, says that a thread begins to run. */
bool syntax_is_switch(Text message, Record *record);

/* Whether the line is made of words, and so is no record or list with a slip in it. */
bool syntax_is_title(Text line);
