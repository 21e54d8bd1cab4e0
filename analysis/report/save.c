/* Writes a report as JSON. */
#include "report/distances.h"
#include "report/growth_json.h"
#include "report/packing.h"
#include "report/report_json.h"
#include "report/scope_json.h"
#include "report/writing.h"

#include <math.h>

static void add_misses(cJSON *object, const Counts *counts)
{
    cJSON *misses = cJSON_CreateObject();
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        json_add_count(misses, outcome_name(outcome), counts->of[outcome]);
    cJSON_AddItemToObject(object, "misses", json_on_one_line(misses));
}

static void add_histogram(cJSON *object, const Histogram *histogram)
{
    cJSON *bins = cJSON_AddArrayToObject(object, "histogram");
    for (uint32_t i = 0; i < histogram->count; i++) {
        const Bin *bin = &histogram->bins[i];
        cJSON *item = cJSON_CreateObject();
        json_add_count(item, "min", bin->min);
        json_add_count(item, "max", bin->max);
        json_add_count(item, "count", bin->count);
        if (bin->min != bin->max && !bin->is_open)
            json_add_count(item, "mean", bin->mean);
        cJSON_AddItemToArray(bins, json_on_one_line(item));
    }
}

static void add_interval(cJSON *object, const char *key, Confidence interval, bool is_count)
{
    cJSON *item = cJSON_CreateObject();
    for (uint32_t end = 0; end < 2; end++) {
        const double value = end ? interval.high : interval.low;
        if (is_count)
            json_add_count(item, end ? "high" : "low", (uint64_t)value);
        else
            json_add_fraction(item, end ? "high" : "low", value);
    }
    cJSON_AddItemToObject(object, key, json_on_one_line(item));
}

static void add_unanalysed(cJSON *root, const Report *report)
{
    cJSON *list = NULL;
    for (uint32_t id = 0; id < report->reference_count; id++) {
        const Reference *reference = &report->references[id];
        if (!reference->unanalysed)
            continue;
        list = list ? list : cJSON_AddArrayToObject(root, "unanalysed");
        cJSON *item = json_add_element(list);
        json_add_count(item, "id", id);
        json_add_place(item, report, reference->file, reference->line);
        json_add_count(item, "column", reference->column);
        cJSON_AddStringToObject(item, "text", reference->text);
        cJSON_AddStringToObject(item, "reason", reference->unanalysed);
    }
}

static void add_summary(cJSON *root, const Report *report)
{
    cJSON_AddStringToObject(root, "format", REPORT_FORMAT);
    json_add_count(root, "version", REPORT_VERSION);
    cJSON_AddStringToObject(root, "method", report->method);
    cJSON_AddBoolToObject(root, "exact", report->is_exact);
    cJSON_AddBoolToObject(root, "complete", report->is_complete);
    if (report->lacks_sizes)
        cJSON_AddFalseToObject(root, "access_sizes");
    cJSON *warnings = cJSON_AddArrayToObject(root, "warnings");
    for (uint32_t i = 0; i < report->warnings->len - report->local_warnings; i++)
        cJSON_AddItemToArray(warnings, cJSON_CreateString(report->warnings->pdata[i]));
    add_unanalysed(root, report);
    if (report->program)
        cJSON_AddStringToObject(root, "program", report->program);
    if (report->function)
        cJSON_AddStringToObject(root, "function", report->function);
    growth_save(root, report);
    json_add_cache(root, report->cache);
    if (report->max_distance > 0)
        json_add_count(root, "max_distance", report->max_distance);

    cJSON *totals = cJSON_AddObjectToObject(root, "totals");
    json_add_count(totals, "accesses", counts_accesses(&report->counts));
    json_add_count(totals, "cold", report->cold);
    json_add_count(totals, "long_reuses", report->long_reuses);
    add_misses(totals, &report->counts);
    json_add_count(totals, "longest_distance", report->longest_distance);
    json_add_count(totals, "threads", report->thread_count);
    if (report->samples == 0)
        return;
    json_add_count(totals, "samples", report->samples);
    add_interval(totals, "long_reuses_interval", report->long_reuses_interval, true);
    add_interval(totals, "miss_ratio_interval", report->miss_ratio_interval, false);
}

static void add_advice(cJSON *item, const Report *report, const Advice *advice)
{
    cJSON_AddStringToObject(item, "kind", advice_kind_name(advice->kind));
    json_add_place(item, report, advice->file, advice->line);
    cJSON_AddStringToObject(item, "message", advice->message);
    json_add_count(item, "misses", advice->misses);
    cJSON *pairs = cJSON_AddArrayToObject(item, "pairs");
    for (uint32_t i = 0; i < advice->pair_count; i++)
        cJSON_AddItemToArray(pairs, json_make_count(advice->pairs[i]));
}

static cJSON *make_carrier(const Report *report, const Carrier *carrier)
{
    cJSON *item = scope_to_json(report, &carrier->scope);
    json_add_count(item, "long_reuses", carrier->long_reuses);
    if (carrier->from.file != REPORT_NONE) {
        cJSON_AddItemToObject(item, "from", scope_to_json(report, &carrier->from));
        cJSON_AddItemToObject(item, "to", scope_to_json(report, &carrier->to));
    }
    return json_on_one_line(item);
}

static void add_carriers(cJSON *item, const Report *report, const Pair *pair)
{
    if (pair->carrier_count > 0)
        cJSON_AddItemToObject(item, "carrier", make_carrier(report, pair->carriers));
    cJSON *others = pair->carrier_count > 1 ? cJSON_AddArrayToObject(item, "other_carriers") : NULL;
    for (uint32_t i = 1; i < pair->carrier_count; i++)
        cJSON_AddItemToArray(others, make_carrier(report, &pair->carriers[i]));
}

static void add_meanwhile(cJSON *object, const Report *report, const Meanwhile *meanwhile)
{
    cJSON *item = cJSON_AddObjectToObject(object, "meanwhile");
    cJSON *fillers = cJSON_AddArrayToObject(item, "data");
    for (uint32_t i = 0; i < meanwhile->filler_count; i++) {
        const Filler *filler = &meanwhile->fillers[i];
        cJSON *entry = cJSON_CreateObject();
        json_add_count(entry, "object", filler->object);
        cJSON_AddStringToObject(entry, "name", report->objects[filler->object].name);
        json_add_fraction(entry, "estimated_share", filler->share);
        cJSON_AddItemToArray(fillers, json_on_one_line(entry));
    }
    cJSON *references = cJSON_AddArrayToObject(item, "references");
    for (uint32_t i = 0; i < meanwhile->reference_count; i++)
        cJSON_AddItemToArray(references, json_make_count(meanwhile->references[i]));
}

static void add_hints(cJSON *object, const Report *report, Reach reach)
{
    cJSON *item = cJSON_CreateObject();
    cJSON_AddStringToObject(item, "source",
                            level_name(report, level_holding(report, reach.backward)));
    cJSON_AddStringToObject(item, "target",
                            level_name(report, level_holding(report, reach.forward)));
    if (reach.backward != REPORT_ENDLESS)
        json_add_count(item, "backward_distance", reach.backward);
    if (reach.forward != REPORT_ENDLESS)
        json_add_count(item, "forward_distance", reach.forward);
    cJSON_AddItemToObject(object, "hints", json_on_one_line(item));
}

static void add_pair(cJSON *item, const Report *report, const Pair *pair)
{
    json_add_count(item, "use", pair->use);
    json_add_count(item, "reuse", pair->reuse);
    json_add_count(item, "long_reuses", pair->long_reuses);
    json_add_fraction(item, "share", ratio(pair->long_reuses, report->long_reuses));
    if (report->samples > 0 && pair->long_reuses > 0)
        add_interval(item, "share_interval", pair->share, false);
    json_add_fraction(item, "utilization", pair->utilization);
    const LongReuses found = histogram_long_reuses(&pair->histogram, geometry_lines(report->cache));
    if (found.count > 0)
        json_add_count(item, "distance", (uint64_t)llround(found.mean_distance));
    growth_save_laws(item, report, pair);
    add_histogram(item, &pair->histogram);
    add_carriers(item, report, pair);
    if (pair->meanwhile.filler_count > 0)
        add_meanwhile(item, report, &pair->meanwhile);
}

static void add_reference(cJSON *item, const Report *report, uint32_t id)
{
    const Reference *reference = &report->references[id];
    json_add_count(item, "id", id);
    json_add_place(item, report, reference->file, reference->line);
    json_add_count(item, "column", reference->column);
    cJSON_AddStringToObject(item, "function", reference->function);
    cJSON_AddStringToObject(item, "kind", reference->is_write ? "write" : "read");
    cJSON_AddStringToObject(item, "text", reference->text);
    if (reference->detail)
        cJSON_AddStringToObject(item, "detail", reference->detail);
    json_add_count(item, "accesses", counts_accesses(&reference->counts));
    add_misses(item, &reference->counts);
    if (reference->reach.is_known)
        add_hints(item, report, reference->reach);
    json_add_count(item, "function_line", reference->function_line);
    if (reference->span.line == 0)
        return;
    cJSON *span = cJSON_CreateObject();
    json_add_count(span, "line", reference->span.line);
    json_add_count(span, "column", reference->span.column);
    json_add_count(span, "end_line", reference->span.end_line);
    json_add_count(span, "end_column", reference->span.end_column);
    cJSON_AddItemToObject(item, "span", json_on_one_line(span));
}

/* The curve goes on until only cold misses are left. */
static void add_other_caches(cJSON *root, const Report *report)
{
    cJSON *curve = cJSON_AddArrayToObject(root, "miss_curve");
    for (uint64_t lines = 1; lines / 2 <= report->longest_distance && distances_tell(report, lines);
         lines *= 2) {
        cJSON *point = cJSON_CreateObject();
        json_add_count(point, "size", lines * report->cache.line_size);
        json_add_fraction(point, "miss_ratio", distances_miss_ratio(report, lines));
        cJSON_AddItemToArray(curve, json_on_one_line(point));
    }
    cJSON *levels = cJSON_AddArrayToObject(root, "levels");
    for (uint32_t i = 0; i < report->level_count; i++) {
        cJSON *level = json_add_element(levels);
        json_add_count(level, "size", report->levels[i].size);
        json_add_count(level, "ways", report->levels[i].ways);
        if (distances_tell_hit_rate(report, report->levels[i]))
            json_add_fraction(level, "estimated_hit_rate",
                              distances_hit_rate(report, report->levels[i]));
    }
}

static void add_struct(cJSON *item, const StructUse *use)
{
    cJSON_AddStringToObject(item, "name", use->name);
    json_add_count(item, "size", use->size);
    json_add_count(item, "fetched", use->fetched);
    json_add_count(item, "used", use->used);
    cJSON *fields = cJSON_AddArrayToObject(item, "fields");
    for (const FieldUse *field = use->fields; field < use->fields + use->field_count; field++) {
        cJSON *entry = cJSON_CreateObject();
        cJSON_AddStringToObject(entry, "name", field->name);
        cJSON_AddStringToObject(entry, "type", field->type);
        json_add_count(entry, "offset", field->offset);
        json_add_count(entry, "size", field->size);
        json_add_count(entry, "fetched", field->fetched);
        json_add_count(entry, "used", field->used);
        cJSON_AddItemToArray(fields, json_on_one_line(entry));
    }
}

static void add_object(cJSON *item, const Report *report, const DataObject *object)
{
    cJSON_AddStringToObject(item, "name", object->name);
    cJSON_AddStringToObject(item, "kind", object_kind_name(object->kind));
    if (object->file != REPORT_NONE)
        json_add_place(item, report, object->file, object->line);
    if (*object->function)
        cJSON_AddStringToObject(item, "function", object->function);
    if (object->shape.element_size > 0) {
        json_add_count(item, "element_size", object->shape.element_size);
        cJSON *extents = cJSON_AddArrayToObject(item, "extents");
        for (uint32_t i = 0; i < object->shape.rank; i++)
            cJSON_AddItemToArray(extents, json_make_count(object->shape.extents[i]));
    }
    add_misses(item, &object->counts);
    cJSON *missers = cJSON_AddArrayToObject(item, "references");
    for (uint32_t i = 0; i < object->misser_count; i++) {
        cJSON *entry = cJSON_CreateObject();
        json_add_count(entry, "id", object->missers[i].reference);
        json_add_count(entry, "misses", object->missers[i].misses);
        cJSON_AddItemToArray(missers, json_on_one_line(entry));
    }
    cJSON *structs = object->struct_count > 0 ? cJSON_AddArrayToObject(item, "structs") : NULL;
    for (uint32_t i = 0; i < object->struct_count; i++)
        add_struct(json_add_element(structs), &object->structs[i]);
}

static void add_bulk(cJSON *root, const Report *report)
{
    if (report->step_count > 0) {
        cJSON *steps = cJSON_AddObjectToObject(root, "steps");
        json_add_count(steps, "count", report->step_count);
        json_add_text(steps, "packed", pack_steps(report));
    }
    const Stream *stream = &report->stream;
    if (stream->symbol_count > 0) {
        cJSON *item = cJSON_AddObjectToObject(root, "stream");
        json_add_count(item, "window_length", stream->window_length);
        json_add_count(item, "window_spacing", stream->window_spacing);
        json_add_text(item, "windows", pack_symbols(stream));
        if (stream->bucket_count > 0) {
            json_add_count(item, "bucket_length", stream->bucket_length);
            json_add_text(item, "buckets", pack_buckets(stream));
        }
    }
}

static void add_sources(cJSON *root, const Report *report)
{
    cJSON *sources = cJSON_AddArrayToObject(root, "sources");
    cJSON *omitted = NULL;
    for (uint32_t i = 0; i < report->files->len; i++) {
        const ReportFile *file = report_file(report, i);
        if (!file->source && !file->checksum)
            continue;
        if (file->checksum && !omitted)
            omitted = cJSON_AddArrayToObject(root, "omitted_sources");
        cJSON *item = json_add_element(file->checksum ? omitted : sources);
        cJSON_AddStringToObject(item, "file", file->path);
        cJSON_AddStringToObject(item, file->checksum ? "sha256" : "text",
                                file->checksum ? file->checksum : file->source->text);
    }
}

GString *report_to_json(const Report *report)
{
    g_autoptr(cJSON) root = cJSON_CreateObject();
    add_summary(root, report);
    cJSON *advice = cJSON_AddArrayToObject(root, "advice");
    for (uint32_t i = 0; i < report->advice_count; i++)
        add_advice(json_add_element(advice), report, &report->advice[i]);
    cJSON *pairs = cJSON_AddArrayToObject(root, "pairs");
    for (uint32_t i = 0; i < report->pair_count; i++)
        add_pair(json_add_element(pairs), report, &report->pairs[i]);
    cJSON *references = cJSON_AddArrayToObject(root, "references");
    for (uint32_t i = 0; i < report->reference_count; i++)
        add_reference(json_add_element(references), report, i);
    add_histogram(root, &report->histogram);
    add_other_caches(root, report);
    cJSON *objects = cJSON_AddArrayToObject(root, "data");
    for (uint32_t i = 0; i < report->object_count; i++)
        add_object(json_add_element(objects), report, &report->objects[i]);
    add_bulk(root, report);
    add_sources(root, report);
    return json_print(root);
}
