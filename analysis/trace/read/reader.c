/* Takes a trace from bytes to records, and says what is wrong with a bad one. */
#include "trace/read/reader.h"

#include "trace/read/ahead.h"
#include "trace/read/recognize.h"
#include "trace/read/syntax.h"
#include "trace/read/unpack.h"

#include <inttypes.h>

enum { MAX_TITLES = 3, MAX_LAST_WORDS = 4096, WORDS = 1024 };

/* The lines of one kind that were passed over, wholly or in part. */
typedef struct {
    uint64_t count;
    uint64_t first;
} Passed;

struct TraceReader {
    Input *input;
    char *name;
    TraceFormat format;
    bool is_open;
    bool needs_prefix; /* the list was recognized by 0x alone, so bare digits may be decimal */
    uint32_t jobs;
    Ahead *ahead; /* for text */
    Record batch[WORDS];
    LineCutter cutter; /* for the text that is not plain */
    TextLine line;
    Text rest; /* of a list's line */
    uint64_t records;
    bool has_accesses;
    GPtrArray *titles;     /* sentences */
    uint32_t header_cells; /* of the last title */
    Passed remarks, controls;
    GString *last_words;
    bool is_from_valgrind, has_banner, has_last_words;
};

const char *trace_format_name(TraceFormat format)
{
    static const char *const names[] = {"", "lackey", "din", "hex", "dec", "u64"};
    return names[format];
}

TraceReader *trace_reader_new(Input *input, const char *name, TraceFormat format, uint32_t jobs)
{
    TraceReader *reader = g_new(TraceReader, 1);
    *reader = (TraceReader){.input = input,
                            .name = g_strdup(name),
                            .format = format,
                            .jobs = jobs,
                            .titles = g_ptr_array_new_with_free_func(g_free),
                            .last_words = g_string_new(NULL)};
    return reader;
}

void trace_reader_free(TraceReader *reader)
{
    if (!reader)
        return;
    input_free(reader->cutter.input);
    ahead_free(reader->ahead);
    input_free(reader->input);
    g_free(reader->name);
    g_ptr_array_unref(reader->titles);
    g_string_free(reader->last_words, TRUE);
    g_free(reader);
}

static bool open_input(TraceReader *reader, GError **error)
{
    reader->is_open = true;
    if (!unpack_compression(&reader->input, error) ||
        (reader->format != TRACE_U64 && !unpack_utf16(&reader->input, error)))
        return false;
    if (reader->format == TRACE_UNKNOWN &&
        !(input_fill(reader->input, INPUT_CAPACITY, error) &&
          recognize_format(reader->input, &reader->format, &reader->needs_prefix, error)))
        return false;
    reader->ahead =
        ahead_new(reader->input, (Dialect){reader->format, reader->needs_prefix}, reader->jobs);
    reader->cutter.input = input_new(ahead_take_text, reader->ahead, NULL);
    return true;
}

static uint32_t next_words(TraceReader *reader, GError **error)
{
    Input *input = reader->input;
    const size_t size = sizeof(uint64_t);
    if (!input_fill(input, size, error) || input->length == 0)
        return 0;
    if (input->length < size)
        return FAIL(error,
                    "is truncated: after %" PRIu64 " addresses, it has %zu of the 8 bytes of "
                    "another",
                    reader->records, input->length);
    const Text words = {input->bytes, input->bytes + MIN(WORDS, input->length / size) * size};
    input_take(input, (size_t)(words.end - words.start));
    return plain_parse(words, (Dialect){TRACE_U64, false}, reader->batch);
}

static bool refuse(const TraceReader *reader, const char *fault, GError **error)
{
    g_autofree char *shown = text_show(reader->line.text);
    const bool is_cut = reader->line.lacks_end && syntax_is_blank(reader->rest) &&
                        (reader->is_from_valgrind || g_str_has_suffix(fault, "is missing") ||
                         g_str_has_suffix(shown, "0x"));
    return FAIL(error, "%s line %" PRIu64 ", '%s': %s", is_cut ? "is truncated in" : "has a bad",
                reader->line.number, shown, fault);
}

/* In a long line, the word may lie beyond the part that is shown. */
static bool refuse_word(const TraceReader *reader, Text word, const char *fault, GError **error)
{
    g_autofree char *shown = text_show(word);
    g_autofree char *line = text_show(reader->line.text);
    g_autofree char *located = g_strdup_printf("at '%s', %s", shown, fault);
    return refuse(reader, g_str_equal(shown, line) ? fault : located, error);
}

static uint32_t count_cells(Text line)
{
    uint32_t count = 0;
    bool is_filled = false;
    for (const char *at = line.start; at < line.end; at++) {
        const bool separates = *at == ',' || *at == ';' || *at == '\t';
        count += !is_filled && !separates && *at != ' ';
        is_filled = !separates && (is_filled || *at != ' ');
    }
    return count;
}

static bool skip_title(TraceReader *reader)
{
    const TextLine *line = &reader->line;
    if (reader->records > 0 || reader->titles->len == MAX_TITLES || line->is_continued ||
        !syntax_is_title(line->text))
        return false;
    g_autofree char *shown = text_show(line->text);
    g_ptr_array_add(reader->titles,
                    g_strdup_printf("line %" PRIu64 " of %s was skipped as a title: '%s'",
                                    line->number, reader->name, shown));
    reader->header_cells = count_cells(line->text);
    return true;
}

static void pass_over(const TraceReader *reader, Passed *passed)
{
    if (passed->count++ == 0)
        passed->first = reader->line.number;
}

static bool is_valgrinds(TraceReader *reader, Text *message)
{
    if (reader->format != TRACE_LACKEY || !syntax_is_valgrind(reader->line.text, message))
        return false;
    if (!reader->has_last_words || reader->last_words->len > MAX_LAST_WORDS)
        g_string_truncate(reader->last_words, 0);
    g_autofree char *shown = text_show(*message);
    /* Its debugging messages start with dashes. */
    if (*reader->line.text.start == '=') {
        g_string_append_printf(reader->last_words, "%s\n", shown);
        reader->has_last_words = true;
    }
    reader->has_banner |= g_str_has_prefix(shown, "Using Valgrind-");
    reader->is_from_valgrind = true;
    return true;
}

static bool next_labelled(TraceReader *reader, Record *record, GError **error)
{
    const TextLine *line = &reader->line;
    while (lines_next(&reader->cutter, &reader->line, error)) {
        Text rest = {0};
        if (is_valgrinds(reader, &rest)) {
            if (syntax_is_switch(rest, record))
                return true;
            continue;
        }
        if (syntax_is_blank(line->text))
            continue;
        const char *fault = reader->format == TRACE_LACKEY ? syntax_lackey(line->text, record)
                                                           : syntax_din(line->text, record, &rest);
        if (fault && skip_title(reader))
            continue;
        if (line->is_continued || (fault && reader->cutter.is_midway && !line->lacks_end))
            fault = "it is longer than 1 MiB";
        if (!fault && line->lacks_end && reader->is_from_valgrind)
            fault = "Valgrind ends every line, so a part of this one may be lost";
        if (fault)
            return refuse(reader, fault, error);
        if (!syntax_is_blank(rest))
            pass_over(reader, &reader->remarks);
        reader->has_last_words = false;
        if (record->kind != RECORD_CONTROL)
            return true;
        pass_over(reader, &reader->controls);
    }
    return false;
}

/* As the end of 1,024 or of "4,128" in quotes; 008,016 is rather a list of one width. */
static bool is_digit_group(Text line, Text word)
{
    const ptrdiff_t before = word.start - line.start;
    if (word.end - word.start != 3 || before < 2 || word.start[-1] != ',' ||
        !g_ascii_isdigit(word.start[-2]))
        return false;
    const char *number = word.start - 1;
    while (number > line.start && g_ascii_isdigit(number[-1]))
        number--;
    const bool is_quoted = word.end < line.end && *word.end == '"';
    return word.start - 1 - number <= 3 && *number != '0' && (*word.start == '0' || is_quoted);
}

static const char *parse_listed(const TraceReader *reader, Text word, uint64_t *address)
{
    enum { SAME_IN_BOTH_BASES = 9 };
    const char *fault = syntax_address(word, reader->format == TRACE_HEX, address);
    if (fault)
        return fault;
    if (reader->needs_prefix && *address > SAME_IN_BOTH_BASES &&
        syntax_spelling(word) == SPELLING_DIGITS)
        return "0x is lacking, so it may be decimal; if all is hexadecimal, say so with "
               "--trace-format hex";
    if (reader->format == TRACE_DEC && is_digit_group(reader->line.text, word))
        return "the comma may group thousands; write each address without any";
    return NULL;
}

static bool next_listed(TraceReader *reader, Record *record, GError **error)
{
    Text word;
    while (!syntax_take_word(&reader->rest, &word)) {
        if (!lines_next(&reader->cutter, &reader->line, error))
            return false;
        if (skip_title(reader))
            continue;
        reader->rest = reader->line.text;
        if (reader->records == 0 && reader->header_cells > 1 &&
            count_cells(reader->rest) == reader->header_cells)
            return refuse(reader,
                          "it is a row of a table; keep only the column of addresses, or put # "
                          "before the header if all are addresses",
                          error);
    }
    *record = (Record){.kind = RECORD_READ};
    const char *fault = parse_listed(reader, word, &record->address);
    return !fault || refuse_word(reader, word, fault, error);
}

bool trace_reader_check_end(const TraceReader *reader, GError **error)
{
    const char *name = reader->name;
    if (reader->has_accesses)
        return true;
    if (reader->records > 0 || reader->controls.count > 0)
        return FAIL(error,
                    "%s has no reads or writes of data; instruction fetches are not simulated",
                    name);
    if (reader->is_from_valgrind)
        return FAIL(
            error,
            "%s is empty but for Valgrind's messages; record it with --tool=lackey --trace-mem=yes",
            name);
    return FAIL(error, "%s is empty%s", name,
                reader->line.number > 0 ? ": it has no addresses" : "");
}

static void pass_plain_lines(TraceReader *reader, uint64_t count)
{
    reader->line = (TextLine){.number = reader->cutter.number += count};
    reader->rest = (Text){0};
    reader->cutter.follows_return = reader->has_last_words = false;
}

/* The first record may have titles before it, and is left to the careful way. */
static uint32_t next_in_text(TraceReader *reader, const Record **records, GError **error)
{
    LineCutter *cutter = &reader->cutter;
    if (cutter->follows_return && cutter->input->length == 1 && *cutter->input->bytes == '\n') {
        input_take(cutter->input, 1);
        cutter->follows_return = false;
    }
    const bool is_between_blocks = reader->records > 0 && cutter->input->length == 0 &&
                                   !cutter->is_midway && syntax_is_blank(reader->rest);
    const uint32_t count = is_between_blocks ? ahead_take_records(reader->ahead, records) : 0;
    if (count == 0)
        return reader->format >= TRACE_HEX ? next_listed(reader, reader->batch, error)
                                           : next_labelled(reader, reader->batch, error);
    pass_plain_lines(reader, count);
    return count;
}

uint32_t trace_reader_next(TraceReader *reader, const Record **records, GError **error)
{
    GError *fault = NULL;
    *records = reader->batch;
    const uint32_t count = !reader->is_open && !open_input(reader, &fault) ? 0
                           : reader->format == TRACE_U64 ? next_words(reader, &fault)
                                                         : next_in_text(reader, records, &fault);
    for (const Record *record = *records; record < *records + count && !reader->has_accesses;
         record++)
        reader->has_accesses = record->kind <= RECORD_MODIFY;
    /* A change of threads comes alone. */
    reader->records += count > 0 && (*records)->kind <= RECORD_INSTRUCTION ? count : 0;
    if (fault)
        g_propagate_prefixed_error(error, fault, "%s ", reader->name);
    return count;
}

bool trace_reader_is_raw(TraceReader *reader, Dialect *dialect)
{
    const Input *stored = reader->input;
    const bool is_raw = open_input(reader, NULL) && reader->input == stored;
    *dialect = (Dialect){reader->format, reader->needs_prefix};
    return is_raw;
}

void trace_reader_skip(TraceReader *reader, uint64_t records, bool has_accesses)
{
    pass_plain_lines(reader, records);
    reader->records += records;
    reader->has_accesses |= has_accesses;
}

void trace_reader_resume(TraceReader *reader)
{
    reader->input->has_ended = false;
    if (reader->cutter.input)
        reader->cutter.input->has_ended = false;
}

bool trace_reader_is_at_edge(const TraceReader *reader)
{
    return reader->line.lacks_end;
}

static void warn_of(const TraceReader *reader, Passed passed, const char *what, GPtrArray *warnings)
{
    if (passed.count > 0)
        g_ptr_array_add(warnings,
                        g_strdup_printf("%s: %" PRIu64 " line%s of %s, from line %" PRIu64, what,
                                        passed.count, passed.count == 1 ? "" : "s", reader->name,
                                        passed.first));
}

bool trace_reader_warn(const TraceReader *reader, GPtrArray *warnings)
{
    for (uint32_t i = 0; i < reader->titles->len; i++)
        g_ptr_array_add(warnings, g_strdup(reader->titles->pdata[i]));
    warn_of(reader, reader->remarks, "what follows a din record was skipped as a comment",
            warnings);
    warn_of(reader, reader->controls, "copy-backs, flushes and invalidations are not simulated",
            warnings);
    return reader->controls.count == 0;
}

bool trace_reader_stops_early(const TraceReader *reader)
{
    return reader->has_banner && !reader->has_last_words;
}

const char *trace_reader_last_words(const TraceReader *reader)
{
    return reader->has_last_words ? reader->last_words->str : NULL;
}
