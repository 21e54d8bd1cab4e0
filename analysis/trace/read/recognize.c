/* Lets the first lines of a trace vote on its format, so that a bad one does not change it. */
#include "trace/read/recognize.h"

#include "trace/read/syntax.h"
#include "trace/read/unpack.h"

#include <string.h>

typedef struct {
    uint64_t lines; /* that are not blank, a title or Valgrind's */
    uint64_t valgrind;
    uint64_t lackey;
    uint64_t din;
    uint64_t lettered_din; /* with a label that no list has */
    uint64_t doubtful_din; /* with a comma or one more number, as in a list */
    uint64_t spellings[SPELLING_COUNT];
} Votes;

/* A line such as "L zz,1" is still Lackey's, and "m 10 4" is rather Dinero's. */
static bool has_lackeys_shape(Text line, char label)
{
    return label == 'l' || label == 's' ||
           ((label == 'i' || label == 'm') &&
            memchr(line.start, ',', (size_t)(line.end - line.start)));
}

/* A list's line may start like a record. Some variants of din have one more number, but no two. */
static void vote_for_din(Votes *votes, Text record, Text rest, char label)
{
    uint32_t numbers = 0;
    for (Text word; syntax_take_word(&rest, &word) && syntax_spelling(word) != SPELLING_OTHER;)
        numbers++;
    const bool is_lettered = !g_ascii_isxdigit(label);
    const bool has_comma = memchr(record.start, ',', (size_t)(record.end - record.start));
    if (!is_lettered && numbers + has_comma > 1)
        return;
    votes->din++;
    votes->lettered_din += is_lettered;
    votes->doubtful_din += numbers > 0 || has_comma;
}

static void vote(Votes *votes, Text line)
{
    Text word;
    Text rest = line;
    if (syntax_is_valgrind(line, &word)) {
        votes->valgrind++;
        return;
    }
    if (!syntax_take_word(&rest, &word))
        return;
    const char label = (char)(word.end - word.start == 1 ? g_ascii_tolower(*word.start) : '?');
    Record record;
    const bool is_din = !syntax_din(line, &record, &rest);
    if (!is_din && syntax_is_title(line))
        return;
    votes->lines++;
    if (has_lackeys_shape(line, label))
        votes->lackey++;
    else if (is_din)
        vote_for_din(votes, (Text){line.start, rest.start}, rest, label);
    while (syntax_take_word(&line, &word))
        votes->spellings[syntax_spelling(word)]++;
}

static bool is_text(const Input *input)
{
    enum { BYTES_PER_STRAY = 16 };
    size_t controls = 0;
    for (size_t i = 0; i < input->length; i++)
        controls += g_ascii_iscntrl(input->bytes[i]) && !g_ascii_isspace(input->bytes[i]);
    return controls <= 1 + input->length / BYTES_PER_STRAY;
}

static bool choose(const Votes *votes, TraceFormat *format, GError **error)
{
    const bool is_hex =
        votes->spellings[SPELLING_LETTERS] + votes->spellings[SPELLING_PREFIXED] > 0;
    const bool fits_din = votes->din > 0 && 2 * votes->din >= votes->lines;
    if (votes->valgrind > 0 || (votes->lackey > 0 && 2 * votes->lackey >= votes->lines))
        *format = TRACE_LACKEY;
    else if (fits_din && (votes->lettered_din > 0 || (is_hex && votes->doubtful_din == 0)))
        *format = TRACE_DIN;
    else if (fits_din)
        return FAIL(error,
                    "may be Dinero's labels and addresses, or a list of addresses; say which with "
                    "--trace-format din%s",
                    is_hex ? " or --trace-format hex"
                           : ", --trace-format hex or --trace-format dec");
    else if (!is_hex && votes->spellings[SPELLING_DIGITS] > 0)
        return FAIL(error, "has only digits, which may be hexadecimal or decimal; say which with "
                           "--trace-format hex or --trace-format dec");
    else
        *format = TRACE_HEX;
    return true;
}

bool recognize_format(const Input *input, TraceFormat *format, bool *needs_prefix, GError **error)
{
    if (unpack_holds_addresses(input)) {
        *format = TRACE_U64;
        return true;
    }
    if (input->length >= 4 && memcmp(input->bytes, "\177ELF", 4) == 0)
        return FAIL(error, "is a program, not a trace; leave out --trace to run it");
    if (!is_text(input))
        return FAIL(error, "is not text, and does not look like addresses; if it does hold raw "
                           "little-endian 64-bit ones, say so with --trace-format u64");
    Input sample = *input;
    sample.has_ended = true;
    LineCutter cutter = {.input = &sample};
    Votes votes = {0};
    for (TextLine line; lines_next(&cutter, &line, NULL);)
        if (!line.lacks_end || input->has_ended || votes.lines == 0)
            vote(&votes, line.text);
    *needs_prefix = votes.spellings[SPELLING_LETTERS] == 0;
    return choose(&votes, format, error);
}
