/* Owns a report's memory, quotes its lines and names its kinds. */
#include "report/report.h"

Report *report_new(void)
{
    Report *report = g_new0(Report, 1);
    report->warnings = g_ptr_array_new_with_free_func(g_free);
    report->files = g_array_new(FALSE, FALSE, sizeof(ReportFile));
    report->file_positions = g_hash_table_new(NULL, NULL);
    report->strings = g_string_chunk_new(4096);
    report->allocations = g_ptr_array_new_with_free_func(g_free);
    return report;
}

void report_free(Report *report)
{
    if (!report)
        return;
    for (uint32_t file = 0; file < report->files->len; file++)
        source_free(report_file(report, file)->source);
    g_ptr_array_unref(report->warnings);
    g_array_unref(report->files);
    g_hash_table_unref(report->file_positions);
    g_string_chunk_free(report->strings);
    g_ptr_array_unref(report->allocations);
    g_free(report);
}

void *report_allocate(Report *report, size_t count, size_t item_size)
{
    void *items = g_malloc0_n(MAX(count, 1), item_size);
    g_ptr_array_add(report->allocations, items);
    return items;
}

void *report_adopt(Report *report, GArray *array, GCompareFunc compare, uint32_t *count)
{
    if (!array)
        return NULL;
    if (compare)
        g_array_sort(array, compare);
    *count = array->len;
    void *items = g_array_free(array, FALSE);
    g_ptr_array_add(report->allocations, items);
    return items;
}

static char *intern(Report *report, const char *string)
{
    g_autofree char *valid = g_utf8_make_valid(string, -1);
    return g_string_chunk_insert_const(report->strings, valid);
}

const char *report_intern(Report *report, const char *string)
{
    return intern(report, string);
}

void report_warn(Report *report, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_ptr_array_add(report->warnings, g_utf8_make_valid(text, -1));
}

uint32_t report_need_file(Report *report, const char *path)
{
    char *key = intern(report, path);
    const void *known = g_hash_table_lookup(report->file_positions, key);
    if (known)
        return GPOINTER_TO_UINT(known) - 1;
    const ReportFile file = {.path = key};
    g_array_append_val(report->files, file);
    g_hash_table_insert(report->file_positions, key, GUINT_TO_POINTER(report->files->len));
    return report->files->len - 1;
}

char *report_quote_line(const Report *report, uint32_t file, uint32_t line)
{
    enum { MAX_BYTES = 200 };
    const Source *source = report_file(report, file)->source;
    if (!source || line == 0 || line > source_line_count(source))
        return NULL;
    const char *start = source->text + source_line_start(source, line);
    const char *end = source->text + source_line_end(source, line);
    for (uint32_t i = 0; i < MAX_BYTES && start < end && g_ascii_isspace(*start); i++)
        start++;
    const char *cut =
        end - start > MAX_BYTES ? g_utf8_find_prev_char(start, start + MAX_BYTES) : end;
    g_autofree char *text = g_strstrip(g_strndup(start, (size_t)(cut - start)));
    return g_strconcat(text, cut < end ? "…" : "", NULL);
}

const char *outcome_name(Outcome outcome)
{
    static const char *const names[OUTCOME_COUNT] = {"hit", "cold", "capacity", "conflict"};
    return names[outcome];
}

const char *object_kind_name(ObjectKind kind)
{
    static const char *const names[] = {"global", "heap", "stack", "other"};
    return names[kind];
}

const char *advice_kind_name(AdviceKind kind)
{
    static const char *const names[ADVICE_KIND_COUNT] = {
        "interchange", "tile", "fuse",     "split-struct", "reorder-fields",
        "flatten",     "pad",  "prefetch", "non-temporal"};
    return names[kind];
}
