/* Writes a rule for each kind of advice, and a result for each piece of it. */
#include "cli/review/sarif.h"

#include "cli/review/review.h"
#include "report/writing.h"

#include <string.h>

#define SCHEMA                                                                                     \
    "https://docs.oasis-open.org/sarif/sarif/v2.1.0/errata01/os/schemas/sarif-schema-2.1.0.json"

/* Advice with less than this part of all misses at stake is a note, not a warning. */
#define WARNING_SHARE 0.1

static const struct {
    const char *name, *summary, *cause, *remedy;
} rules[ADVICE_KIND_COUNT] = {
    [ADVICE_INTERCHANGE] = {"InterchangeLoops", "Interchange the loops",
                            "The inner loop strides across lines, which leave the cache before "
                            "the outer loop comes back to them.",
                            "If the dependences allow it, make the loop that walks along a line "
                            "the innermost."},
    [ADVICE_TILE] = {"TileLoops", "Tile the loops",
                     "Each iteration of an outer loop goes over more data than the cache holds.",
                     "Cut the inner loops into blocks that fit the cache, and finish with one "
                     "block before the next."},
    [ADVICE_FUSE] = {"FuseLoops", "Fuse the loops",
                     "Data that one loop touches has left the cache when a later loop needs it.",
                     "If the dependences allow it, do the work of both in one loop."},
    [ADVICE_SPLIT_STRUCT] = {"SplitStruct", "Split the struct",
                             "Lines are fetched for a few fields, and the rest goes unused.",
                             "Keep the fields that are used together in an array of their own."},
    [ADVICE_REORDER_FIELDS] = {"ReorderFields", "Reorder the fields",
                               "Fields that are used together lie on different lines.",
                               "Declare those fields next to each other."},
    [ADVICE_FLATTEN] = {"FlattenData", "Flatten the data",
                        "The data is spread over many small blocks, which fill lines poorly.",
                        "Keep it in one block, in the order in which it is used."},
    [ADVICE_PAD] = {"PadArrays", "Pad the arrays",
                    "Lines that are in use together compete for the same sets of the cache.",
                    "Lengthen the rows or shift the arrays, so that they fall into other sets."},
    [ADVICE_PREFETCH] = {"PrefetchData", "Prefetch the data",
                         "The reuse is too far off to be brought within the cache's reach.",
                         "Fetch the line some iterations early, to hide the wait."},
    [ADVICE_NON_TEMPORAL] = {"BypassCache", "Keep the data out of the cache",
                             "Data that is not reused in time pushes out data that would be.",
                             "Access it with non-temporal instructions."},
};

/* In a message, braces are doubled and "[text](target)" is a link. For the caller to free. */
static char *as_message(const char *text)
{
    g_autofree char *safe = review_harmless(text, false);
    GString *message = g_string_new(NULL);
    for (const char *at = safe; *at; at++) {
        g_string_append_c(message, *at);
        if (*at == '{' || *at == '}')
            g_string_append_c(message, *at);
        else if (*at == ']' && at[1] == '(')
            g_string_append_c(message, ' ');
    }
    return g_string_free(message, FALSE);
}

static void add_words(cJSON *object, const char *key, const char *text)
{
    cJSON_AddStringToObject(cJSON_AddObjectToObject(object, key), "text", text);
}

static void add_tool(cJSON *run, const char *version)
{
    cJSON *driver = cJSON_AddObjectToObject(cJSON_AddObjectToObject(run, "tool"), "driver");
    cJSON_AddStringToObject(driver, "name", "reuseview");
    cJSON_AddStringToObject(driver, "version", version);
    cJSON *list = cJSON_AddArrayToObject(driver, "rules");
    for (AdviceKind kind = 0; kind < ADVICE_KIND_COUNT; kind++) {
        cJSON *rule = json_add_element(list);
        cJSON_AddStringToObject(rule, "id", advice_kind_name(kind));
        cJSON_AddStringToObject(rule, "name", rules[kind].name);
        add_words(rule, "shortDescription", rules[kind].summary);
        add_words(rule, "fullDescription", rules[kind].cause);
        add_words(rule, "help", rules[kind].remedy);
        cJSON_AddStringToObject(cJSON_AddObjectToObject(rule, "defaultConfiguration"), "level",
                                "warning");
        cJSON *tags = cJSON_AddArrayToObject(cJSON_AddObjectToObject(rule, "properties"), "tags");
        cJSON_AddItemToArray(tags, cJSON_CreateString("performance"));
    }
}

static void add_bases(cJSON *run)
{
    cJSON *bases = cJSON_AddObjectToObject(run, "originalUriBaseIds");
    add_words(cJSON_AddObjectToObject(bases, "%SRCROOT%"), "description",
              "The folder in which reuseview ran.");
    cJSON_AddStringToObject(cJSON_AddObjectToObject(bases, "%ROOT%"), "uri", "file:///");
}

static void add_invocation(cJSON *run, const Report *report)
{
    cJSON *invocation = json_add_element(cJSON_AddArrayToObject(run, "invocations"));
    cJSON_AddTrueToObject(invocation, "executionSuccessful");
    cJSON *notifications = cJSON_AddArrayToObject(invocation, "toolExecutionNotifications");
    for (uint32_t i = 0; i < report->warnings->len; i++) {
        g_autofree char *message = as_message(report->warnings->pdata[i]);
        cJSON *notification = json_add_element(notifications);
        cJSON_AddStringToObject(notification, "level", "warning");
        add_words(notification, "message", message);
    }
    cJSON *properties = cJSON_AddObjectToObject(run, "properties");
    cJSON_AddStringToObject(properties, "method", report->method);
    cJSON_AddBoolToObject(properties, "exact", report->is_exact);
    cJSON_AddBoolToObject(properties, "complete", report->is_complete);
    json_add_cache(properties, report->cache);
}

/* A report's columns count bytes, and SARIF's count UTF-16 units. 0 if there is no such place. */
static uint32_t convert_column(const Source *source, uint32_t line, uint32_t column)
{
    if (!source || line == 0 || line > source_line_count(source) ||
        column - 1 > source_line_end(source, line) - source_line_start(source, line))
        return 0;
    const char *start = source->text + source_line_start(source, line);
    uint32_t units = 1;
    for (const char *at = start; at < start + column - 1; at = g_utf8_next_char(at))
        units += g_utf8_get_char(at) > 0xFFFF ? 2 : 1;
    return units;
}

static void add_region(cJSON *physical, const Source *source, uint32_t line, Span span)
{
    const uint32_t first = convert_column(source, span.line, span.column);
    const uint32_t end = convert_column(source, span.end_line, span.end_column);
    const bool has_columns = first > 0 && end > 0 && (span.line < span.end_line || first < end);
    cJSON *region = cJSON_AddObjectToObject(physical, "region");
    json_add_count(region, "startLine", has_columns ? span.line : line);
    if (!has_columns)
        return;
    json_add_count(region, "startColumn", first);
    json_add_count(region, "endLine", span.end_line);
    json_add_count(region, "endColumn", end);
}

static cJSON *add_location(cJSON *list, const Report *report, uint32_t position, uint32_t line,
                           Span span)
{
    const ReportFile *file = report_file(report, position);
    g_autofree char *path =
        g_path_is_absolute(file->path) ? source_display_path(file->path) : g_strdup(file->path);
    cJSON *location = json_add_element(list);
    cJSON *physical = cJSON_AddObjectToObject(location, "physicalLocation");
    cJSON *artifact = cJSON_AddObjectToObject(physical, "artifactLocation");
    json_add_text(artifact, "uri", g_uri_escape_string(path + strspn(path, "/"), "/", FALSE));
    cJSON_AddStringToObject(artifact, "uriBaseId", *path == '/' ? "%ROOT%" : "%SRCROOT%");
    if (line > 0)
        add_region(physical, file->source, line, span);
    return location;
}

static cJSON *add_reference(cJSON *list, const Report *report, const Reference *reference)
{
    cJSON *location = add_location(list, report, reference->file, reference->line, reference->span);
    if (*reference->function) {
        cJSON *logical = json_add_element(cJSON_AddArrayToObject(location, "logicalLocations"));
        cJSON_AddStringToObject(logical, "name", reference->function);
        cJSON_AddStringToObject(logical, "kind", "function");
    }
    return location;
}

/* Services show a related location only where the message links to it. */
static void relate(cJSON *list, cJSON *location, const char *role, const char *detail,
                   GString *message)
{
    const int id = cJSON_GetArraySize(list);
    g_autofree char *label = g_strconcat(role, *detail ? ": " : NULL, detail, NULL);
    g_autofree char *text = as_message(label);
    json_add_count(location, "id", (uint64_t)id);
    add_words(location, "message", text);
    g_string_append_printf(message, "%s the [%s](%d)", id == 1 ? " See" : ",", role, id);
}

static void add_places_of_pair(cJSON *result, const Report *report, const Advice *advice,
                               GString *message)
{
    const Pair *pair = &report->pairs[advice->pairs[0]];
    const Reference *use = &report->references[pair->use];
    const Reference *reuse = &report->references[pair->reuse];
    const Scope *carrier = pair_carrier(pair) ? &pair_carrier(pair)->scope : NULL;
    add_reference(cJSON_AddArrayToObject(result, "locations"), report, reuse);
    cJSON *list = cJSON_AddArrayToObject(result, "relatedLocations");
    relate(list, add_reference(list, report, use), "use", use->text, message);
    if (carrier)
        relate(list, add_location(list, report, carrier->file, carrier->line, (Span){0}), "carrier",
               carrier->is_loop ? "the loop" : carrier->function, message);
    if ((advice->file != reuse->file || advice->line != reuse->line) &&
        (!carrier || advice->file != carrier->file || advice->line != carrier->line))
        relate(list, add_location(list, report, advice->file, advice->line, (Span){0}),
               "place to change", "", message);
    g_string_append_c(message, '.');
}

static void add_result(cJSON *results, const Report *report, const Advice *advice,
                       const char *fingerprint)
{
    const double share = ratio(advice->misses, counts_misses(&report->counts));
    g_autofree char *words = as_message(advice->message);
    g_autoptr(GString) message = g_string_new(words);
    cJSON *result = json_add_element(results);
    cJSON_AddStringToObject(result, "ruleId", advice_kind_name(advice->kind));
    json_add_count(result, "ruleIndex", advice->kind);
    cJSON_AddStringToObject(result, "level", share >= WARNING_SHARE ? "warning" : "note");
    cJSON *text = cJSON_AddObjectToObject(result, "message");
    if (advice->pair_count > 0)
        add_places_of_pair(result, report, advice, message);
    else
        add_location(cJSON_AddArrayToObject(result, "locations"), report, advice->file,
                     advice->line, (Span){0});
    cJSON_AddStringToObject(text, "text", message->str);
    /* GitHub reads only the second key. */
    cJSON *fingerprints = cJSON_AddObjectToObject(result, "partialFingerprints");
    cJSON_AddStringToObject(fingerprints, "reuseview/v1", fingerprint);
    cJSON_AddStringToObject(fingerprints, "primaryLocationLineHash", fingerprint);
    json_add_count(cJSON_AddObjectToObject(result, "properties"), "misses", advice->misses);
}

static int compare_lines(const void *left, const void *right, void *advice)
{
    return compare_numbers(((const Advice *)advice)[*(const uint32_t *)left].line,
                           ((const Advice *)advice)[*(const uint32_t *)right].line);
}

/* No line or count goes into one. Pieces of advice that are known alike are numbered down the
 * file, which keeps their fingerprints when their ranks change. */
static char **list_fingerprints(const Report *report)
{
    g_auto(GStrv) names = match_advice_names(report);
    g_autoptr(GArray) order = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t i = 0; i < report->advice_count; i++)
        g_array_append_val(order, i);
    g_array_sort_with_data(order, compare_lines, report->advice);
    g_autoptr(GHashTable) counts = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    char **fingerprints = g_new0(char *, report->advice_count + 1);
    for (uint32_t place = 0; place < order->len; place++) {
        const uint32_t i = g_array_index(order, uint32_t, place);
        g_autofree char *identity =
            g_strconcat(report_file(report, report->advice[i].file)->path, "\n", names[i], NULL);
        char *hash = g_compute_checksum_for_string(G_CHECKSUM_SHA256, identity, -1);
        const uint32_t number = GPOINTER_TO_UINT(g_hash_table_lookup(counts, hash)) + 1;
        fingerprints[i] = g_strdup_printf("%.16s:%u", hash, number);
        g_hash_table_insert(counts, hash, GUINT_TO_POINTER(number));
    }
    return fingerprints;
}

GString *sarif_of_report(const Report *report, const char *tool_version)
{
    g_autoptr(cJSON) root = cJSON_CreateObject();
    cJSON_AddStringToObject(root, "$schema", SCHEMA);
    cJSON_AddStringToObject(root, "version", "2.1.0");
    cJSON *run = json_add_element(cJSON_AddArrayToObject(root, "runs"));
    add_tool(run, tool_version);
    add_invocation(run, report);
    add_bases(run);
    cJSON_AddStringToObject(run, "columnKind", "utf16CodeUnits");
    g_auto(GStrv) fingerprints = list_fingerprints(report);
    cJSON *results = cJSON_AddArrayToObject(run, "results");
    for (uint32_t i = 0; i < report->advice_count; i++)
        add_result(results, report, &report->advice[i], fingerprints[i]);
    return json_print(root);
}
