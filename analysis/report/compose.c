/* Composes a report's totals, references and source files, and calls for the other parts. */
#include "report/composer.h"
#include "report/distances.h"

#include "debuginfo/originals.h"

#include <string.h>

uint32_t composer_file(Composer *composer, const char *path)
{
    const void *known = g_hash_table_lookup(composer->files, path);
    if (known)
        return GPOINTER_TO_UINT(known) - 1;
    Report *report = composer->report;
    g_autoptr(GError) error = NULL;
    g_autofree char *found = NULL;
    g_autoptr(Source) source = originals_read(composer->catalog, path, &found, &error);
    g_autofree char *shown = source_display_path(found ? found : path);
    const uint32_t position = report_need_file(report, shown);
    g_hash_table_insert(composer->files, g_strdup(path), GUINT_TO_POINTER(position + 1));
    ReportFile *file = report_file(report, position);
    if (!file->source)
        file->source = g_steal_pointer(&source);
    if (error)
        report_warn(report, "the source of %s cannot be shown: %s", shown, error->message);
    return position;
}

Scope composer_scope(Composer *composer, uint32_t id)
{
    if (id == EVENT_NO_ID)
        return SCOPE_NONE;
    const CatalogScope *scope = catalog_scope(composer->catalog, id);
    return (Scope){composer_file(composer, scope->position.file), scope->position.line,
                   scope->end_line, report_intern(composer->report, scope->function),
                   scope->is_loop};
}

static int compare_cells(const void *left, const void *right)
{
    return compare_numbers(((const TallyCell *)left)->key, ((const TallyCell *)right)->key);
}

GArray *composer_sort(const Tally *tally)
{
    GArray *cells = g_array_sized_new(FALSE, FALSE, sizeof(TallyCell), (uint32_t)tally->used);
    FOR_EACH_CELL (cell, tally)
        g_array_append_vals(cells, cell, 1);
    g_array_sort(cells, compare_cells);
    return cells;
}

/* Source order, which does not depend on the order in which files were named. */
static int compare_references(const void *left, const void *right, void *catalog)
{
    const CatalogReference *a = catalog_reference(catalog, *(const uint32_t *)left);
    const CatalogReference *b = catalog_reference(catalog, *(const uint32_t *)right);
    int order = strcmp(a->position.file, b->position.file);
    order = order ? order : compare_numbers(a->position.line, b->position.line);
    order = order ? order : compare_numbers(a->position.column, b->position.column);
    order = order ? order : compare_numbers(a->instruction, b->instruction);
    order = order ? order : strcmp(a->function, b->function);
    order = order ? order : compare_numbers(a->hint.is_write, b->hint.is_write);
    return order ? order : compare_numbers(a->ordinal, b->ordinal);
}

static uint32_t file_of(Composer *composer, Position position)
{
    if (!composer->findings->is_trace || position.line > 0)
        return composer_file(composer, position.file);
    g_autofree char *listing = g_strconcat(position.file, REPORT_LISTING, NULL);
    return report_need_file(composer->report, listing);
}

static Reference describe_reference(Composer *composer, uint32_t id)
{
    Report *report = composer->report;
    const CatalogReference *entry = catalog_reference(composer->catalog, id);

    Reference reference = {.file = file_of(composer, entry->position),
                           .line = entry->position.line,
                           .column = entry->position.column,
                           .function = report_intern(report, entry->function),
                           .function_line = entry->function_line,
                           .is_write = entry->hint.is_write,
                           .counts = composer->locality->references[id]};
    const Source *source = report_file(report, reference.file)->source;
    Expression expression = {0};
    if (source)
        expression_find(source, reference.line, reference.column, entry->hint, &expression);
    reference.span = expression.span;
    reference.text = report_intern(report, expression.text ? expression.text : entry->label);
    g_free(expression.text);
    return reference;
}

/* Only the references that made an access, or could not be analysed, are listed. */
static void compose_references(Composer *composer)
{
    Report *report = composer->report;
    g_autoptr(GArray) ids = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    const GArray *unanalysed = composer->findings->unanalysed;
    const char **reasons = g_new0(const char *, composer->locality->reference_count + 1);
    for (uint32_t i = 0; unanalysed && i < unanalysed->len; i++)
        reasons[g_array_index(unanalysed, Unanalysed, i).reference] =
            g_array_index(unanalysed, Unanalysed, i).reason;
    for (uint32_t id = 0; id < composer->locality->reference_count; id++) {
        composer->references[id] = REPORT_NONE;
        if (counts_accesses(&composer->locality->references[id]) > 0 || reasons[id])
            g_array_append_val(ids, id);
    }
    Catalog catalog = *composer->catalog;
    g_array_sort_with_data(ids, compare_references, &catalog);
    report->references = report_allocate(report, ids->len, sizeof(Reference));
    report->reference_count = ids->len;
    for (uint32_t i = 0; i < ids->len; i++) {
        const uint32_t id = g_array_index(ids, uint32_t, i);
        composer->references[id] = i;
        report->references[i] = describe_reference(composer, id);
        report->references[i].unanalysed = reasons[id] ? report_intern(report, reasons[id]) : NULL;
        counts_add(&report->counts, &report->references[i].counts);
    }
    g_free(reasons);
}

static void compose_histogram(Report *report, const Locality *locality)
{
    const uint64_t *exact = locality->exact_histogram;
    const uint64_t end = report->max_distance > 0 ? report->max_distance : UINT64_MAX;
    GArray *bins = g_array_new(FALSE, FALSE, sizeof(Bin));
    for (uint64_t distance = 0; exact && distance <= locality->longest_distance && distance < end;
         distance++)
        if (exact[distance] > 0)
            g_array_append_val(bins, ((Bin){distance, distance, exact[distance], distance, false}));
    for (uint32_t i = exact ? BINS_BEYOND : 0; i < BINS_COUNT; i++) {
        if (locality->histogram[i].count == 0)
            continue;
        const Bin bin =
            composer_bin(report, bins_fine_range(&locality->bins, i), locality->histogram[i]);
        g_array_append_val(bins, bin);
    }
    report->histogram.bins = report_adopt(report, bins, NULL, &report->histogram.count);
}

static void warn_of_forgetting(Report *report, const Locality *locality)
{
    if (histogram_is_open(&report->histogram) && report->reference_count > 1)
        report_warn(report,
                    "--max-distance makes the longest distances lower bounds, in the advice too");
    if (locality->recalled > 0 && report->reference_count > 1) {
        report->is_exact = false;
        report_warn(report, "the uses and carriers of reuses beyond --max-distance are estimated, "
                            "from neighbouring lines");
    }
    if (locality->has_lost_lines) {
        report->is_exact = false;
        report_warn(report, "the data is too large or scattered to tell all reuses beyond "
                            "--max-distance from cold accesses");
    }
}

static void warn_of_unanalysed(Report *report)
{
    const Reference *first = NULL;
    uint32_t count = 0;
    for (uint32_t i = report->reference_count; i-- > 0;) {
        first = report->references[i].unanalysed ? &report->references[i] : first;
        count += report->references[i].unanalysed != NULL;
    }
    if (!first)
        return;
    g_autofree char *others =
        count > 1 ? g_strdup_printf(", as %s %u more", count > 2 ? "are" : "is", count - 1)
                  : g_strdup("");
    report_warn(report, "%s at %s:%u is left out because %s%s; a run, without %s, counts them all",
                first->text, report_file(report, first->file)->path, first->line, first->unanalysed,
                others, report->growth ? "--grow or --static" : "--static");
}

static void warn_of_blanks(Report *report)
{
    if (counts_accesses(&report->counts) == 0 && report->function)
        report_warn(report, "no access was made during calls of %s; it may never have been called",
                    report->function);
    uint32_t warned = REPORT_NONE;
    for (uint32_t i = 0; i < report->reference_count; i++) {
        const Reference *reference = &report->references[i];
        if (reference->line == 0 && reference->span.line == 0 && reference->file != warned) {
            warned = reference->file;
            report_warn(report, "some code from %s has no line information; compile it with -g",
                        report_file(report, warned)->path);
        }
    }
}

Report *report_compose(const Findings *findings, const char *function)
{
    const Locality *locality = findings->locality;
    Report *report = report_new();
    report->method = findings->forecast     ? "grow"
                     : findings->is_static  ? "static"
                     : findings->is_sampled ? "sample"
                     : findings->is_trace   ? "trace"
                                            : "run";
    report->lacks_sizes = findings->lacks_sizes;
    report->is_exact = !findings->is_estimated;
    report->is_complete = findings->is_complete;
    report->function = function ? report_intern(report, function) : NULL;
    report->cache = locality->geometry;
    report->max_distance = locality->bins.limit;
    report->longest_distance = report->max_distance > 0
                                   ? MIN(locality->longest_distance, report->max_distance)
                                   : locality->longest_distance;
    report->thread_count = locality->thread_count;
    for (uint32_t i = 0; i < findings->warnings->len; i++)
        report_warn(report, "%s", (const char *)findings->warnings->pdata[i]);

    Composer composer = {.report = report,
                         .findings = findings,
                         .catalog = findings->catalog,
                         .locality = locality,
                         .files = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL),
                         .references = g_new(uint32_t, locality->reference_count),
                         .pairs = g_hash_table_new(NULL, NULL),
                         .constructs = g_new0(const Construct *, findings->catalog->scopes->len),
                         .objects = g_new(uint32_t, findings->catalog->objects->len + 1)};
    compose_references(&composer);
    compose_listing(&composer);
    report->cold = report->counts.of[OUTCOME_COLD];
    compose_histogram(report, locality);
    compose_pairs(&composer);
    compose_objects(&composer);
    compose_evidence(&composer);
    compose_reach(&composer);
    compose_stream(&composer);
    compose_intervals(&composer);
    compose_growth(&composer);
    warn_of_unanalysed(report);
    warn_of_forgetting(report, locality);
    warn_of_blanks(report);
    g_hash_table_unref(composer.files);
    g_hash_table_unref(composer.pairs);
    g_free(composer.constructs);
    g_free(composer.references);
    g_free(composer.objects);
    return report;
}
