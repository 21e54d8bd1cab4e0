/* Parses the lines of Lackey's and Dinero's traces, and the words of a list. */
#include "trace/read/syntax.h"

#include <string.h>

static size_t length_of(Text text)
{
    return (size_t)(text.end - text.start);
}

static bool take(Text *text, const char *prefix)
{
    const size_t length = strlen(prefix);
    const bool has_it = length_of(*text) >= length && memcmp(text->start, prefix, length) == 0;
    text->start += has_it ? length : 0;
    return has_it;
}

/* The length of the separator that the text, which is not empty, starts with; or 0. */
static size_t separator_length(Text text)
{
    static const bool separates[UINT8_MAX + 1] = {
        [' '] = true,  ['\t'] = true, ['\f'] = true, [','] = true, [';'] = true, ['"'] = true,
        ['\''] = true, ['['] = true,  [']'] = true,  ['{'] = true, ['}'] = true};
    const uint8_t byte = (uint8_t)*text.start;
    if (byte < 0x80)
        return separates[byte];
    /* The no-break space comes with text from a web page or a slide. */
    return take(&text, "\xC2\xA0") ? 2 : byte == 0xA0;
}

/* A byte that is not UTF-8 counts as a character. */
static size_t character_length(Text text)
{
    if ((uint8_t)*text.start < 0x80)
        return 1;
    const gunichar character = g_utf8_get_char_validated(text.start, text.end - text.start);
    return g_unichar_validate(character) ? (size_t)g_unichar_to_utf8(character, NULL) : 1;
}

bool syntax_take_word(Text *text, Text *word)
{
    while (text->start < text->end && separator_length(*text) > 0)
        text->start += separator_length(*text);
    word->start = text->start;
    while (text->start < text->end && separator_length(*text) == 0)
        text->start += character_length(*text);
    word->end = text->start;
    return word->start < word->end;
}

bool syntax_is_blank(Text text)
{
    Text word;
    return !syntax_take_word(&text, &word);
}

static bool take_prefix(Text *word)
{
    return take(word, "0x") || take(word, "0X");
}

Spelling syntax_spelling(Text word)
{
    const bool is_prefixed = take_prefix(&word);
    bool has_letter = false;
    for (const char *at = word.start; at < word.end; at++) {
        if (!g_ascii_isxdigit(*at))
            return SPELLING_OTHER;
        has_letter |= !g_ascii_isdigit(*at);
    }
    return word.start == word.end ? SPELLING_OTHER
           : is_prefixed          ? SPELLING_PREFIXED
           : has_letter           ? SPELLING_LETTERS
                                  : SPELLING_DIGITS;
}

const char *syntax_address(Text word, bool is_hex, uint64_t *address)
{
    const char *fault = is_hex ? "the address is not hexadecimal" : "the address is not decimal";
    const uint64_t base = is_hex ? 16 : 10;
    if (is_hex)
        take_prefix(&word);
    uint64_t value = 0;
    bool overflows = false;
    for (const char *at = word.start; at < word.end; at++) {
        if (is_hex ? !g_ascii_isxdigit(*at) : !g_ascii_isdigit(*at))
            return fault;
        const int digit = *at <= '9' ? *at - '0' : (*at | ('a' - 'A')) - 'a' + 10;
        overflows |= __builtin_mul_overflow(value, base, &value);
        overflows |= __builtin_add_overflow(value, (uint64_t)digit, &value);
    }
    *address = value;
    return word.start == word.end ? fault : overflows ? "the address has more than 64 bits" : NULL;
}

static const char *take_size(Text *line, bool is_hex, Record *record)
{
    Text word;
    uint64_t size = 0;
    if (!syntax_take_word(line, &word))
        return "the size is missing";
    if (syntax_address(word, is_hex, &size) || size == 0 || size > RECORD_MAX_SIZE)
        return is_hex ? "the size is no hexadecimal number from 1 to 0x10000"
                      : "the size is no number from 1 to 65536";
    record->size = (uint32_t)size;
    return size - 1 > UINT64_MAX - record->address ? "it reaches past the last address" : NULL;
}

/* The place of the line's first word among the one-letter labels, or -1. */
static ptrdiff_t take_label(Text *line, const char *labels)
{
    Text word;
    const bool is_letter = syntax_take_word(line, &word) && length_of(word) == 1 && *word.start;
    const char *label = is_letter ? strchr(labels, g_ascii_tolower(*word.start)) : NULL;
    return label ? label - labels : -1;
}

static const char *take_address(Text *line, RecordKind kind, Record *record)
{
    Text word;
    *record = (Record){.kind = kind};
    return syntax_take_word(line, &word) ? syntax_address(word, true, &record->address)
                                         : "the address is missing";
}

const char *syntax_lackey(Text line, Record *record)
{
    static const RecordKind kinds[] = {RECORD_INSTRUCTION, RECORD_READ, RECORD_WRITE,
                                       RECORD_MODIFY};
    const ptrdiff_t label = take_label(&line, "ilsm");
    if (label < 0)
        return "a line of Lackey's starts with I, L, S or M (Valgrind's --log-file keeps the "
               "program's own output out)";
    const char *fault = take_address(&line, kinds[label], record);
    fault = fault ? fault : take_size(&line, false, record);
    return fault || syntax_is_blank(line) ? fault : "there is more after the size";
}

const char *syntax_din(Text line, Record *record, Text *rest)
{
    static const RecordKind kinds[] = {RECORD_READ, RECORD_WRITE,   RECORD_INSTRUCTION,
                                       RECORD_READ, RECORD_CONTROL, RECORD_CONTROL};
    const ptrdiff_t count = G_N_ELEMENTS(kinds);
    const ptrdiff_t label = take_label(&line, "012345rwimcv");
    if (label < 0)
        return "a line of din starts with 0 to 5, or with r, w, i, m, c or v";
    const char *fault = take_address(&line, kinds[label % count], record);
    Text size;
    if (!fault && label >= count && record->kind == RECORD_CONTROL)
        syntax_take_word(&line, &size);
    else if (!fault && label >= count && !syntax_is_blank(line))
        fault = take_size(&line, true, record);
    *rest = line;
    return fault;
}

static void skip_all(Text *text, const char *bytes)
{
    while (text->start < text->end && *text->start && strchr(bytes, *text->start))
        text->start++;
}

bool syntax_is_valgrind(Text line, Text *message)
{
    /* --trace-sched=yes prints this one without the pid. */
    if (take(&line, "SCHEDSETJMP(")) {
        *message = line;
        return true;
    }
    if (length_of(line) < 3 || (*line.start != '=' && *line.start != '-' && *line.start != '*'))
        return false;
    const char fence[] = {*line.start, *line.start, '\0'};
    if (!take(&line, fence) || !g_ascii_isdigit(*line.start))
        return false;
    /* --time-stamp=yes puts the time before the pid. */
    skip_all(&line, G_CSET_DIGITS ":. ");
    if (!take(&line, fence))
        return false;
    skip_all(&line, " ");
    *message = line;
    return true;
}

bool syntax_is_switch(Text message, Record *record)
{
    Text number;
    *record = (Record){.kind = RECORD_THREAD};
    if (!take(&message, "SCHED[") || !syntax_take_word(&message, &number) ||
        syntax_address(number, false, &record->address) || record->address > RECORD_MAX_THREAD)
        return false;
    skip_all(&message, "]: ");
    if (!take(&message, "acquired lock"))
        return false;
    if (take(&message, " (thread_wrapper(starting"))
        record->kind = RECORD_NEW_THREAD;
    return true;
}

/* In any script, after any sign, or as a spreadsheet's error. */
static bool starts_as_number(Text word)
{
    if (take(&word, "#"))
        return true;
    skip_all(&word, "+-$.");
    if (word.start == word.end)
        return false;
    const gunichar first = g_utf8_get_char_validated(word.start, word.end - word.start);
    return g_unichar_validate(first) && g_unichar_isdigit(first);
}

bool syntax_is_title(Text line)
{
    enum { SPARE_NUMBERS = 2 };
    size_t words = 0;
    size_t others = 0;
    bool starts_with_word = false;
    bool has_address = false;
    for (Text word; syntax_take_word(&line, &word);) {
        const Spelling spelling = syntax_spelling(word);

        const bool is_word =
            spelling == SPELLING_OTHER && length_of(word) > 1 && !starts_as_number(word);
        starts_with_word |= is_word && words + others == 0;
        has_address |= spelling == SPELLING_PREFIXED;
        words += is_word;
        others += !is_word;
    }
    return words > others || (starts_with_word && !has_address && others <= words + SPARE_NUMBERS);
}
