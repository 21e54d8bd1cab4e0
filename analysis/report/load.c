/* Reads a report from JSON, and checks that its parts agree with each other.
 *
 * What can be derived, such as shares and the miss curve, is not taken from the file. */
#include "debuginfo/failure.h"
#include "report/growth_json.h"
#include "report/json.h"
#include "report/packing.h"
#include "report/report_json.h"
#include "report/scope_json.h"

#include <string.h>

enum { MAX_LINE = INT32_MAX, MAX_STREAM_ITEMS = 1 << 22, MAX_STEPS = 1 << 16 };
#define ANY JSON_MAX_COUNT
#define MAX_DISTANCE (UINT64_C(1) << 40)

typedef struct {
    Report *report;
    GHashTable *references; /* id -> 1 + position */
} Loader;

static const char *take_string(Report *report, const Json *object, const char *key)
{
    return report_intern(report, json_string(object, key));
}

static uint32_t take_line(const Json *object, const char *key)
{
    return (uint32_t)json_count(object, key, MAX_LINE);
}

static Counts take_misses(const Json *object)
{
    const Json misses = json_object(object, "misses");
    Counts counts = {0};
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        counts.of[outcome] = json_count(&misses, outcome_name(outcome), ANY);
    return counts;
}

static Counts take_counts(const Json *object)
{
    Counts counts = take_misses(object);
    const uint64_t accesses = json_count(object, "accesses", ANY);
    if (counts_misses(&counts) > accesses)
        json_reject(object, "has more misses than accesses");
    else
        counts.of[OUTCOME_HIT] = accesses - counts_misses(&counts);
    return counts;
}

static Geometry take_geometry(const Json *object, uint32_t line_size)
{
    const Geometry geometry = {json_count(object, "size", ANY),
                               (uint32_t)json_count(object, "ways", UINT32_MAX), line_size};
    if (!geometry_fault(geometry))
        return geometry;
    json_reject(object, "is no possible cache: %s", geometry_fault(geometry));
    return (Geometry){1, 1, 1};
}

static Histogram take_histogram(Report *report, const Json *object)
{
    const Json bins = json_array(object, "histogram");
    Histogram histogram = {report_allocate(report, json_length(&bins), sizeof(Bin)), 0};
    uint64_t left = json_length(&bins);
    uint64_t next_min = 0;
    uint64_t room = counts_accesses(&report->counts);
    JSON_FOR_EACH (item, &bins) {
        Bin bin = {json_count(&item, "min", MAX_DISTANCE), json_count(&item, "max", MAX_DISTANCE),
                   json_count(&item, "count", room), 0, false};
        bin.is_open = --left == 0 && report->max_distance > 0 && bin.min >= report->max_distance &&
                      !json_has(&item, "mean");
        bin.mean =
            json_count_or(&item, "mean", bin.max, bin.is_open ? bin.min : (bin.min + bin.max) / 2);
        if (bin.min < next_min || bin.mean < bin.min)
            json_reject(&item, "is out of order");
        next_min = bin.max + 1;
        room -= bin.count;
        if (bin.count > 0)
            histogram.bins[histogram.count++] = bin;
    }
    return histogram;
}

static Confidence take_interval(const Json *object, const char *key, bool is_count)
{
    if (!json_has(object, key))
        return (Confidence){0};
    const Json item = json_object(object, key);
    const Confidence interval =
        is_count ? (Confidence){(double)json_count(&item, "low", ANY),
                                (double)json_count(&item, "high", ANY)}
                 : (Confidence){json_fraction(&item, "low"), json_fraction(&item, "high")};
    if (interval.low > interval.high)
        json_reject(&item, "has its low end above its high end");
    return interval;
}

static void load_summary(Report *report, const Json *root)
{
    report->method = take_string(report, root, "method");
    report->is_exact = json_bool(root, "exact");
    report->is_complete = json_bool(root, "complete");
    report->lacks_sizes = json_has(root, "access_sizes") && !json_bool(root, "access_sizes");
    const Json warnings = json_optional_array(root, "warnings");
    JSON_FOR_EACH (warning, &warnings)
        report_warn(report, "%s", json_as_string(&warning));
    report->program = json_has(root, "program") ? take_string(report, root, "program") : NULL;
    report->function = json_has(root, "function") ? take_string(report, root, "function") : NULL;

    const Json cache = json_object(root, "cache");
    report->cache = take_geometry(&cache, (uint32_t)json_count(&cache, "line_size", UINT32_MAX));
    report->max_distance = json_count_or(root, "max_distance", MAX_DISTANCE, 0);
    const Json levels = json_optional_array(root, "levels");
    JSON_FOR_EACH (level, &levels)
        if (report->level_count < REPORT_MAX_LEVELS)
            report->levels[report->level_count++] = take_geometry(&level, report->cache.line_size);

    const Json totals = json_object(root, "totals");
    report->counts = take_counts(&totals);
    const uint64_t accesses = counts_accesses(&report->counts);
    report->cold = json_count(&totals, "cold", accesses);
    report->long_reuses = json_count(&totals, "long_reuses", accesses - report->cold);
    if (report->is_exact && report->cold != report->counts.of[OUTCOME_COLD])
        json_reject(&totals, "has two different counts of cold accesses");
    report->thread_count = (uint32_t)json_count_or(&totals, "threads", UINT32_MAX, 1);
    report->samples = json_count_or(&totals, "samples", ANY, 0);
    report->long_reuses_interval = take_interval(&totals, "long_reuses_interval", true);
    report->miss_ratio_interval = take_interval(&totals, "miss_ratio_interval", false);
    report->histogram = take_histogram(report, root);
    const Histogram *histogram = &report->histogram;
    const uint64_t last_edge = histogram->count > 0 ? histogram->bins[histogram->count - 1].max : 0;
    report->longest_distance = json_count_or(&totals, "longest_distance", last_edge, last_edge);
}

static void load_sources(Report *report, const Json *root)
{
    const Json sources = json_optional_array(root, "sources");
    JSON_FOR_EACH (item, &sources) {
        const uint32_t position = report_need_file(report, json_string(&item, "file"));
        ReportFile *file = report_file(report, position);
        const char *text = json_string(&item, "text");
        if (file->source)
            json_reject(&item, "repeats an earlier file");
        else
            file->source = source_new(text, strlen(text));
    }
    const Json omitted = json_optional_array(root, "omitted_sources");
    JSON_FOR_EACH (item, &omitted) {
        const uint32_t position = report_need_file(report, json_string(&item, "file"));
        ReportFile *file = report_file(report, position);
        if (file->source || file->checksum)
            json_reject(&item, "repeats an earlier file");
        file->checksum = take_string(report, &item, "sha256");
    }
}

static Span take_span(const Json *reference)
{
    if (!json_has(reference, "span"))
        return (Span){0};
    const Json item = json_object(reference, "span");
    const Span span = {take_line(&item, "line"), take_line(&item, "column"),
                       take_line(&item, "end_line"), take_line(&item, "end_column")};
    if (span.line == 0 || span.column == 0 || span.end_column == 0 || span.end_line < span.line)
        json_reject(&item, "is no stretch of text");
    return span;
}

static Reach take_reach(const Json *reference)
{
    if (!json_has(reference, "hints"))
        return (Reach){0};
    const Json item = json_object(reference, "hints");
    return (Reach){true, json_count_or(&item, "backward_distance", MAX_DISTANCE, REPORT_ENDLESS),
                   json_count_or(&item, "forward_distance", MAX_DISTANCE, REPORT_ENDLESS)};
}

static void load_references(Loader *loader, const Json *root)
{
    static const char *const kinds[] = {"read", "write", NULL};
    Report *report = loader->report;
    const Json references = json_array(root, "references");
    report->reference_count = json_length(&references);
    report->references = report_allocate(report, report->reference_count, sizeof(Reference));
    JSON_FOR_EACH (item, &references) {
        const uint64_t id = json_count(&item, "id", UINT32_MAX);
        if (!g_hash_table_insert(loader->references, GSIZE_TO_POINTER(id),
                                 GUINT_TO_POINTER(item.index + 1)))
            json_reject(&item, "repeats an earlier id");
        Reference *reference = &report->references[item.index];
        reference->file = report_need_file(report, json_string(&item, "file"));
        reference->line = take_line(&item, "line");
        reference->column = take_line(&item, "column");
        reference->span = take_span(&item);
        reference->text = take_string(report, &item, "text");
        reference->function = take_string(report, &item, "function");
        reference->detail = json_has(&item, "detail") ? take_string(report, &item, "detail") : NULL;
        reference->function_line = (uint32_t)json_count_or(&item, "function_line", MAX_LINE, 0);
        reference->is_write = json_choice(&item, "kind", kinds) == 1;
        reference->counts = take_counts(&item);
        reference->reach = take_reach(&item);
    }
}

/* Estimates are rounded one by one, so only exact parts must fit into their whole. */
static void check_sums(const Report *report, const Json *root)
{
    Counts sum = {0};
    const Json references = json_array(root, "references");
    for (uint32_t i = 0; report->is_exact && i < report->reference_count && !*root->fault; i++) {
        counts_add(&sum, &report->references[i].counts);
        if (counts_accesses(&sum) > counts_accesses(&report->counts))
            json_reject(&references, "have more accesses than the totals");
        for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
            if (sum.of[outcome] > report->counts.of[outcome])
                json_reject(&references, "have more %s misses than the totals",
                            outcome_name(outcome));
    }
}

static uint32_t as_reference(const Loader *loader, const Json *value)
{
    const uint64_t id = json_as_count(value, UINT32_MAX);
    const void *position = g_hash_table_lookup(loader->references, GSIZE_TO_POINTER(id));
    if (!position)
        json_reject(value, "is %u, but no reference has that id", (uint32_t)id);
    return GPOINTER_TO_UINT(position) - 1;
}

static uint32_t take_reference(const void *loader, const Json *object, const char *key)
{
    const Json value = json_member(object, key);
    return as_reference(loader, &value);
}

/* A position in the list that has that name and length. */
static uint32_t as_position(const Json *value, const char *list, uint32_t length)
{
    const uint32_t position = (uint32_t)json_as_count(value, UINT32_MAX);
    if (position >= length)
        json_reject(value, "is %u, but %s has no such position", position, list);
    return position;
}

static void load_unanalysed(Loader *loader, const Json *root)
{
    const Json list = json_optional_array(root, "unanalysed");
    JSON_FOR_EACH (item, &list) {
        const uint32_t position = take_reference(loader, &item, "id");
        if (position != REPORT_NONE)
            loader->report->references[position].unanalysed =
                take_string(loader->report, &item, "reason");
    }
}

static Carrier take_carrier(Report *report, const Json *item, uint64_t long_reuses)
{
    Carrier carrier = {scope_from_json(report, item),
                       json_count_or(item, "long_reuses", long_reuses, long_reuses), SCOPE_NONE,
                       SCOPE_NONE};
    if (json_has(item, "from")) {
        const Json from = json_object(item, "from");
        const Json to = json_object(item, "to");
        carrier.from = scope_from_json(report, &from);
        carrier.to = scope_from_json(report, &to);
    }
    return carrier;
}

static void take_carriers(Report *report, const Json *item, Pair *pair)
{
    if (!json_has(item, "carrier"))
        return;
    const Json first = json_object(item, "carrier");
    const Json others = json_optional_array(item, "other_carriers");
    pair->carrier_count = 1 + json_length(&others);
    pair->carriers = report_allocate(report, pair->carrier_count, sizeof(Carrier));
    pair->carriers[0] = take_carrier(report, &first, pair->long_reuses);
    JSON_FOR_EACH (other, &others)
        pair->carriers[1 + other.index] = take_carrier(report, &other, pair->long_reuses);
}

static Meanwhile take_meanwhile(const Loader *loader, const Json *pair)
{
    if (!json_has(pair, "meanwhile"))
        return (Meanwhile){0};
    Report *report = loader->report;
    const Json item = json_object(pair, "meanwhile");
    const Json fillers = json_array(&item, "data");
    const Json references = json_array(&item, "references");
    const Meanwhile meanwhile = {
        report_allocate(report, json_length(&fillers), sizeof(Filler)), json_length(&fillers),
        report_allocate(report, json_length(&references), sizeof(uint32_t)),
        json_length(&references)};
    JSON_FOR_EACH (entry, &fillers) {
        const Json object = json_member(&entry, "object");
        meanwhile.fillers[entry.index] =
            (Filler){as_position(&object, "data", report->object_count),
                     json_fraction(&entry, "estimated_share")};
    }
    JSON_FOR_EACH (entry, &references)
        meanwhile.references[entry.index] = as_reference(loader, &entry);
    return meanwhile;
}

static void load_pairs(Loader *loader, const Json *root)
{
    Report *report = loader->report;
    const Json pairs = json_array(root, "pairs");
    report->pair_count = json_length(&pairs);
    report->pairs = report_allocate(report, report->pair_count, sizeof(Pair));
    uint64_t room = report->long_reuses;
    g_autoptr(GHashTable) seen = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    JSON_FOR_EACH (item, &pairs) {
        Pair *pair = &report->pairs[item.index];
        pair->use = take_reference(loader, &item, "use");
        pair->reuse = take_reference(loader, &item, "reuse");
        if (!g_hash_table_add(seen, g_strdup_printf("%u %u", pair->use, pair->reuse)))
            json_reject(&item, "repeats an earlier pair");
        if (json_has(&item, "share"))
            json_fraction(&item, "share");
        pair->long_reuses = json_count(&item, "long_reuses", room);
        room -= pair->long_reuses;
        pair->utilization = pair->long_reuses > 0 ? json_fraction(&item, "utilization") : 0;
        pair->share = take_interval(&item, "share_interval", false);
        pair->histogram = take_histogram(report, &item);
        take_carriers(report, &item, pair);
        growth_load_laws(report, &item, pair);
        pair->meanwhile = take_meanwhile(loader, &item);
    }
}

static void load_advice(Report *report, const Json *root)
{
    const char *kinds[ADVICE_KIND_COUNT + 1] = {NULL};
    for (AdviceKind kind = 0; kind < ADVICE_KIND_COUNT; kind++)
        kinds[kind] = advice_kind_name(kind);
    const Json list = json_optional_array(root, "advice");
    report->advice_count = json_length(&list);
    report->advice = report_allocate(report, report->advice_count, sizeof(Advice));
    JSON_FOR_EACH (item, &list) {
        Advice *advice = &report->advice[item.index];
        const Json pairs = json_array(&item, "pairs");
        advice->kind = (AdviceKind)json_choice(&item, "kind", kinds);
        advice->file = report_need_file(report, json_string(&item, "file"));
        advice->line = take_line(&item, "line");
        advice->message = take_string(report, &item, "message");
        advice->misses = json_count_or(&item, "misses", counts_misses(&report->counts), 0);
        advice->pair_count = json_length(&pairs);
        advice->pairs = report_allocate(report, advice->pair_count, sizeof(uint32_t));
        JSON_FOR_EACH (pair, &pairs)
            advice->pairs[pair.index] = as_position(&pair, "pairs", report->pair_count);
    }
}

static StructUse take_struct(Report *report, const Json *item)
{
    const Json fields = json_array(item, "fields");
    StructUse use = {.name = take_string(report, item, "name"),
                     .size = (uint32_t)json_count(item, "size", INT32_MAX),
                     .fetched = json_count(item, "fetched", ANY),
                     .field_count = json_length(&fields)};
    use.used = json_count(item, "used", use.fetched);
    use.fields = report_allocate(report, use.field_count, sizeof(FieldUse));
    JSON_FOR_EACH (entry, &fields) {
        FieldUse *field = &use.fields[entry.index];
        field->name = take_string(report, &entry, "name");
        field->type = take_string(report, &entry, "type");
        field->offset = (uint32_t)json_count(&entry, "offset", use.size);
        field->size = (uint32_t)json_count(&entry, "size", use.size - field->offset);
        field->fetched = json_count(&entry, "fetched", use.fetched);
        field->used = json_count(&entry, "used", field->fetched);
    }
    return use;
}

static Shape take_shape(const Json *object)
{
    Shape shape = {.element_size = json_count_or(object, "element_size", ANY, 0)};
    const Json extents = json_optional_array(object, "extents");
    JSON_FOR_EACH (extent, &extents) {
        if (shape.rank == SHAPE_MAX_RANK)
            json_reject(&extents, "has more than %d dimensions", SHAPE_MAX_RANK);
        else
            shape.extents[shape.rank++] = json_as_count(&extent, ANY);
    }
    return shape;
}

static DataObject take_object(Loader *loader, const Json *item)
{
    const char *const kinds[] = {object_kind_name(OBJECT_GLOBAL), object_kind_name(OBJECT_HEAP),
                                 object_kind_name(OBJECT_STACK), object_kind_name(OBJECT_OTHER),
                                 NULL};
    Report *report = loader->report;
    const bool is_placed = json_has(item, "file");
    const Json missers = json_array(item, "references");
    const Json structs = json_optional_array(item, "structs");
    DataObject object = {.kind = (ObjectKind)json_choice(item, "kind", kinds),
                         .name = take_string(report, item, "name"),
                         .function = report_intern(report, json_string_or(item, "function", "")),
                         .file = is_placed ? report_need_file(report, json_string(item, "file"))
                                           : REPORT_NONE,
                         .line = is_placed ? take_line(item, "line") : 0,
                         .shape = take_shape(item),
                         .counts = take_misses(item),
                         .misser_count = json_length(&missers),
                         .struct_count = json_length(&structs)};
    object.missers = report_allocate(report, object.misser_count, sizeof(Misser));
    JSON_FOR_EACH (entry, &missers)
        object.missers[entry.index] =
            (Misser){take_reference(loader, &entry, "id"),
                     json_count(&entry, "misses", counts_misses(&object.counts))};
    object.structs = report_allocate(report, object.struct_count, sizeof(StructUse));
    JSON_FOR_EACH (entry, &structs)
        object.structs[entry.index] = take_struct(report, &entry);
    return object;
}

static void load_objects(Loader *loader, const Json *root)
{
    Report *report = loader->report;
    const Json objects = json_optional_array(root, "data");
    report->object_count = json_length(&objects);
    report->objects = report_allocate(report, report->object_count, sizeof(DataObject));
    JSON_FOR_EACH (item, &objects)
        report->objects[item.index] = take_object(loader, &item);
}

static void unpack(Report *report, const Json *object, const char *key,
                   bool (*unpacker)(Report *, const char *))
{
    const Json value = json_member(object, key);
    const char *text = json_as_string(&value);
    if (!*object->fault && !unpacker(report, text))
        json_reject(&value, "is damaged, or does not match the rest of the report");
}

static void load_stream(Report *report, const Json *item)
{
    Stream *stream = &report->stream;
    const uint64_t accesses = counts_accesses(&report->counts);
    stream->window_length = (uint32_t)json_count(item, "window_length", MAX_STREAM_ITEMS);
    stream->window_spacing = json_count(item, "window_spacing", ANY);
    const bool has_gaps = stream->window_spacing > stream->window_length;
    stream->bucket_length = has_gaps ? json_count(item, "bucket_length", ANY) : 1;
    if (stream->window_length == 0 || stream->window_spacing < stream->window_length ||
        stream->bucket_length == 0) {
        json_reject(item, "has an impossible length or spacing");
        return;
    }
    const uint64_t symbols = accesses / stream->window_spacing * stream->window_length +
                             MIN(accesses % stream->window_spacing, stream->window_length);
    const uint64_t buckets =
        has_gaps ? (accesses + stream->bucket_length - 1) / stream->bucket_length : 0;
    if (symbols > MAX_STREAM_ITEMS || buckets > MAX_STREAM_ITEMS)
        json_reject(item, "is too fine for the number of accesses");
    stream->symbol_count = (uint32_t)symbols;
    stream->bucket_count = (uint32_t)buckets;
    unpack(report, item, "windows", unpack_symbols);
    if (has_gaps)
        unpack(report, item, "buckets", unpack_buckets);
}

static void load_bulk(Report *report, const Json *root)
{
    const Json steps = json_member(root, "steps");
    if (steps.item) {
        report->step_count = (uint32_t)json_count(&steps, "count", MAX_STEPS);
        unpack(report, &steps, "packed", unpack_steps);
    }
    const Json stream = json_member(root, "stream");
    if (stream.item)
        load_stream(report, &stream);
}

static bool check_format(const cJSON *root, const char *path, GError **error)
{
    const char *format = cJSON_GetStringValue(cJSON_GetObjectItemCaseSensitive(root, "format"));
    if (g_strcmp0(format, REPORT_DIFF_FORMAT) == 0)
        return FAIL(error, "%s is the output of 'reuseview diff', not a report", path);
    if (g_strcmp0(format, REPORT_FORMAT) != 0)
        return FAIL(error,
                    "%s is not a reuseview report: its \"format\" is not \"" REPORT_FORMAT "\"",
                    path);
    const double version = cJSON_GetNumberValue(cJSON_GetObjectItemCaseSensitive(root, "version"));
    if (version > REPORT_VERSION)
        return FAIL(error,
                    "%s is a report of version %g, but this reuseview reads up to version %d; "
                    "use a newer reuseview",
                    path, version, REPORT_VERSION);
    return version == REPORT_VERSION ||
           FAIL(error, "%s: version must be the number %d", path, REPORT_VERSION);
}

Report *report_load(const char *path, GError **error)
{
    g_autoptr(cJSON) document = json_read_file(path, error);
    if (!document || !check_format(document, path, error))
        return NULL;
    g_autofree char *fault = NULL;
    const Json root = {.item = document, .fault = &fault};
    g_autoptr(Report) report = report_new();
    g_autoptr(GHashTable) references = g_hash_table_new(NULL, NULL);
    Loader loader = {report, references};
    load_summary(report, &root);
    load_sources(report, &root);
    load_references(&loader, &root);
    check_sums(report, &root);
    load_unanalysed(&loader, &root);
    load_objects(&loader, &root);
    growth_load(report, &root, take_reference, &loader);
    load_pairs(&loader, &root);
    load_advice(report, &root);
    load_bulk(report, &root);
    if (fault) {
        (void)FAIL(error, "%s: %s; make the report again", path, fault);
        return NULL;
    }
    return g_steal_pointer(&report);
}
