/* Composes what the program's code adds to the evidence: its loops' counters, and each reference's
 * loop, field and part in an array of arrays. */
#include "report/composer.h"

#include <string.h>

enum { MAX_HEADER_TOKENS = 80, ROW_NAME_REACH = 400 };

/* The tokens of a file, from one of them on. */
typedef struct {
    const Source *source;
    uint32_t index;
} Cursor;

static const Token *token_at(Cursor cursor, int64_t ahead)
{
    const int64_t index = cursor.index + ahead;
    return index >= 0 && index < cursor.source->tokens->len
               ? &g_array_index(cursor.source->tokens, Token, index)
               : NULL;
}

static bool is_at(Cursor cursor, int64_t ahead, const char *text)
{
    const Token *token = token_at(cursor, ahead);
    return token && token->end - token->start == strlen(text) &&
           memcmp(cursor.source->text + token->start, text, strlen(text)) == 0;
}

/* The name that stands there, for the caller to free; or NULL. */
static char *name_at(Cursor cursor, int64_t ahead)
{
    const Token *token = token_at(cursor, ahead);
    return token && token->kind == TOKEN_NAME
               ? g_strndup(cursor.source->text + token->start, token->end - token->start)
               : NULL;
}

static void read_header(Report *report, Cursor cursor, Construct *loop)
{
    uint32_t clause = 0;
    for (int64_t i = 2, open = 1; open > 0 && i < MAX_HEADER_TOKENS; i++) {
        open += is_at(cursor, i, "(") - is_at(cursor, i, ")");
        clause += is_at(cursor, i, ";");
        g_autofree char *name = name_at(cursor, i);
        if (clause == 0 && name && !loop->counter && is_at(cursor, i + 1, "="))
            loop->counter = report_intern(report, name);
        if (clause == 2 && name && is_at(cursor, i - 1, "+="))
            loop->step = report_intern(report, name);
        loop->takes_steps |= clause == 2 && is_at(cursor, i, "+=") && !is_at(cursor, i + 1, "1");
    }
}

const Construct *composer_construct(Composer *composer, uint32_t id)
{
    if (id == EVENT_NO_ID)
        return NULL;
    if (composer->constructs[id])
        return composer->constructs[id];
    Construct *construct = report_allocate(composer->report, 1, sizeof *construct);
    construct->scope = composer_scope(composer, id);
    const Position position = catalog_scope(composer->catalog, id)->position;
    const Source *source = report_file(composer->report, construct->scope.file)->source;
    uint32_t offset = 0;
    if (construct->scope.is_loop && source &&
        source_locate(source, position.line, position.column, &offset)) {
        const Cursor cursor = {source, source_token_at(source, offset)};
        if (is_at(cursor, 0, "for") && is_at(cursor, 1, "("))
            read_header(composer->report, cursor, construct);
    }
    return composer->constructs[id] = construct;
}

/* A function's name -> the ids of its loops. */
static GHashTable *list_loops(const Catalog *catalog)
{
    GHashTable *loops =
        g_hash_table_new_full(g_str_hash, g_str_equal, g_free, (GDestroyNotify)g_array_unref);
    for (uint32_t id = 0; id < catalog->scopes->len; id++) {
        const CatalogScope *scope = catalog_scope(catalog, id);
        if (!scope->is_loop)
            continue;
        if (!g_hash_table_contains(loops, scope->function))
            g_hash_table_insert(loops, g_strdup(scope->function),
                                g_array_new(FALSE, FALSE, sizeof id));
        g_array_append_val(g_hash_table_lookup(loops, scope->function), id);
    }
    return loops;
}

static uint64_t order_of(Position position)
{
    return (uint64_t)position.line << 32 | position.column;
}

/* The last of the loops to begin that has not ended at the position. */
static uint32_t find_loop(const Catalog *catalog, const GArray *loops, Position position)
{
    uint32_t found = EVENT_NO_ID;
    uint64_t latest = 0;
    for (uint32_t i = 0; loops && i < loops->len; i++) {
        const CatalogScope *loop = catalog_scope(catalog, g_array_index(loops, uint32_t, i));
        const uint64_t start = order_of(loop->position);
        if (loop->position.file == position.file && start >= latest &&
            start <= order_of(position) && position.line <= loop->end_line) {
            found = g_array_index(loops, uint32_t, i);
            latest = start;
        }
    }
    return found;
}

/* Whether the statement is `row = reference;`, and `row` is subscripted soon after. */
static bool names_row(Cursor first, Cursor after)
{
    g_autofree char *name = is_at(first, -1, "=") ? name_at(first, -2) : NULL;
    for (int64_t i = 1;
         name && (is_at(after, 0, ";") || is_at(after, 0, ",")) && i < ROW_NAME_REACH; i++) {
        if (is_at(after, i, name) && is_at(after, i + 1, "="))
            return false;
        if (is_at(after, i, name) && is_at(after, i + 1, "["))
            return true;
    }
    return false;
}

static bool loads_row(const Report *report, const Reference *reference,
                      const CatalogReference *entry)
{
    const ExpressionHint hint = entry->hint;
    const Source *source = report_file(report, reference->file)->source;
    const Span span = reference->span;
    if (!source || span.line == 0 || hint.is_write || hint.is_copy)
        return false;
    const Cursor first = {
        source, source_token_at(source, source_line_start(source, span.line) + span.column - 1)};
    const Cursor after = {source, source_token_at(source, source_line_start(source, span.end_line) +
                                                              span.end_column - 1)};
    /* What ends in a parenthesis is a macro's use. A struct's one pointer is no array of them. */
    const bool is_member = entry->record != CATALOG_NONE && entry->offset != CATALOG_NONE;
    return is_at(after, -1, "]") ? hint.later_subscripts > 0 || names_row(first, after)
                                 : is_at(after, -1, ")") && !is_member && hint.later_subscripts > 0;
}

static uint32_t find_field(const StructUse *record, const CatalogReference *entry, const char *text)
{
    for (uint32_t i = 0; i < record->field_count && !entry->hint.is_copy; i++) {
        const FieldUse *field = &record->fields[i];
        if (entry->offset != CATALOG_NONE && entry->offset - field->offset < field->size)
            return i;
        g_autofree char *subscripted = g_strconcat(field->name, "[", NULL);
        const char *found = entry->offset == CATALOG_NONE ? strstr(text, subscripted) : NULL;
        if (found && found > text && (found[-1] == '.' || found[-1] == '>'))
            return i;
    }
    return REPORT_NONE;
}

static bool look_alike(const Reference *a, const Reference *b)
{
    return a->file == b->file && a->line == b->line && a->column == b->column &&
           a->function == b->function && a->is_write == b->is_write && a->text == b->text;
}

static const char *field_name(const Usage *usage)
{
    return usage->field != REPORT_NONE ? usage->record->fields[usage->field].name : "";
}

/* The references of one macro lie side by side. A field that two of them touch tells nothing. */
static void add_details(Report *report, const Usage *usages)
{
    Reference *references = report->references;
    for (uint32_t first = 0, end = 0; first < report->reference_count; first = end) {
        g_autoptr(GHashTable) names = g_hash_table_new(NULL, NULL);
        for (; end < report->reference_count && look_alike(&references[first], &references[end]);
             end++) {
            void *const name = GSIZE_TO_POINTER((uintptr_t)field_name(&usages[end]));
            g_hash_table_insert(names, name, GINT_TO_POINTER(g_hash_table_contains(names, name)));
        }
        for (uint32_t i = first; i < end && end - first > 1 && references[i].line > 0; i++) {
            const char *name = field_name(&usages[i]);
            g_autofree char *detail = *name && !g_hash_table_lookup(names, name)
                                          ? g_strconcat(".", name, NULL)
                                          : g_strdup_printf("#%u", i - first + 1);
            references[i].detail = report_intern(report, detail);
        }
    }
}

Usage *compose_usages(Composer *composer)
{
    Report *report = composer->report;
    const Catalog *catalog = composer->catalog;
    g_autoptr(GHashTable) loops = list_loops(catalog);
    g_autoptr(GHashTable) records = g_hash_table_new(NULL, NULL);
    Usage *usages = report_allocate(report, report->reference_count, sizeof(Usage));
    for (uint32_t id = 0; id < composer->locality->reference_count; id++) {
        const uint32_t position = composer->references[id];
        if (position == REPORT_NONE)
            continue;
        const CatalogReference *entry = catalog_reference(catalog, id);
        const Reference *reference = &report->references[position];
        void *const key = GUINT_TO_POINTER(entry->record);
        if (entry->record != CATALOG_NONE && !g_hash_table_contains(records, key))
            g_hash_table_insert(records, key, composer_record(composer, entry->record));
        const StructUse *record = g_hash_table_lookup(records, key);
        usages[position] =
            (Usage){composer_construct(
                        composer, find_loop(catalog, g_hash_table_lookup(loops, entry->function),
                                            entry->position)),
                    record, record ? find_field(record, entry, reference->text) : REPORT_NONE,
                    loads_row(report, reference, entry)};
    }
    add_details(report, usages);
    return usages;
}
