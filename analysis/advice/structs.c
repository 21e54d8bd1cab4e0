/* The rules for structs whose lines are fetched for a few of their bytes: split-struct and
 * reorder-fields. */
#include "advice/advisor.h"
#include "report/distances.h"

#include <math.h>

#define LOW_USE 0.7
/* Splitting pays if the hot fields have at most this part of the bytes. */
#define HOT_PART 0.6
/* Reordering pays if it leaves at most this part of the lines, or of the size. */
#define REORDERED_PART 0.75
/* A field is hot if it is touched this often for each access of the reference that misses. */
#define HOT_ACCESSES 0.2
/* A loop's fields count for the whole piece if it has this part of the misses. */
#define NOTABLE_LOOP 0.03

typedef struct {
    const StructUse *record;
    bool *is_hot; /* by field */
} Heat;

static void heat_clear(Heat *heat)
{
    g_free(heat->is_hot);
}
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Heat, heat_clear)

static bool lies_in(const Construct *inner, const Construct *loop)
{
    return inner->scope.file == loop->scope.file && inner->scope.line >= loop->scope.line &&
           inner->scope.end_line <= loop->scope.end_line;
}

/* The clue's loop touches the fields that it names, and perhaps those of code without any loop. */
static void add_heat(const Advisor *advisor, const Clue *clue, Heat *heat)
{
    const Report *report = advisor->report;
    const Construct *loop = clue->loop_count > 0 ? clue->loops[0] : NULL;
    const double often =
        HOT_ACCESSES * (double)counts_accesses(&clue_reference(advisor, clue)->counts);
    for (uint32_t i = 0; i < report->reference_count; i++) {
        const Usage *usage = &advisor->evidence->usages[i];
        if (usage->record != heat->record ||
            (double)counts_accesses(&report->references[i].counts) < often ||
            (usage->loop && i != clue->reuse && !(loop && lies_in(usage->loop, loop))))
            continue;
        for (uint32_t field = 0; field < heat->record->field_count; field++)
            heat->is_hot[field] |= usage->field == field || usage->field == REPORT_NONE;
    }
}

static Heat heat_of(const Advisor *advisor, const Clue *clue)
{
    const StructUse *record = clue_usage(advisor, clue)->record;
    Heat heat = {record, g_new0(bool, record->field_count + 1)};
    add_heat(advisor, clue, &heat);
    return heat;
}

/* Bit-fields may share their bytes. */
static uint32_t hot_bytes(const Heat *heat)
{
    uint32_t bytes = 0;
    uint32_t counted = 0;
    for (uint32_t i = 0; i < heat->record->field_count; i++) {
        const FieldUse *field = &heat->record->fields[i];
        if (!heat->is_hot[i] || field->offset + field->size <= counted)
            continue;
        bytes += field->offset + field->size - MAX(field->offset, counted);
        counted = field->offset + field->size;
    }
    return MAX(bytes, 1);
}

/* How many lines a struct's hot fields lie in, as they are or side by side: on average over the
 * places in a line at which such a struct may start. */
static double count_lines(const Heat *heat, uint32_t line_size, bool are_packed)
{
    const StructUse *record = heat->record;
    const uint32_t spacing = MIN(record->size & -record->size, line_size);
    uint32_t lines = 0;
    for (uint32_t start = 0; start < line_size; start += spacing) {
        uint32_t next = 0;
        for (uint32_t i = 0; !are_packed && i < record->field_count; i++) {
            const FieldUse *field = &record->fields[i];
            const uint32_t end = (start + field->offset + field->size + line_size - 1) / line_size;
            if (!heat->is_hot[i] || end <= next)
                continue;
            lines += end - MAX(next, (start + field->offset) / line_size);
            next = end;
        }
        lines += are_packed ? (start + hot_bytes(heat) + line_size - 1) / line_size : 0;
    }
    return fmin((double)lines * spacing, record->size) / line_size;
}

static void say_fields(GString *text, const Heat *heat, bool are_hot)
{
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    for (uint32_t i = 0; i < heat->record->field_count; i++)
        if (heat->is_hot[i] == are_hot)
            names_add(names,
                      *heat->record->fields[i].name ? heat->record->fields[i].name : "(unnamed)");
    say_names(text, names);
}

static void say_struct(GString *text, const Advisor *advisor, const Clue *lead)
{
    const char *name = clue_usage(advisor, lead)->record->name;
    g_string_append_printf(text, *name ? "struct %s" : "the struct of %s",
                           *name ? name : advisor->report->objects[lead->object].name);
}

static Draft draft_for(const Advisor *advisor, AdviceKind kind, const Clue *lead, double misses)
{
    const Reference *reference = clue_reference(advisor, lead);
    Draft draft = draft_at(kind, reference->file, reference->line, misses);
    say_reference(draft.reason, advisor, &draft, lead->reuse);
    g_string_append_printf(draft.reason, " fetches lines of which %s is used, and this would save ",
                           figure_whole_percent(clue_utilization(advisor, lead)).text);
    return draft;
}

static bool wastes_lines(const Advisor *advisor, const Clue *clue)
{
    return !clue->is_conflict && clue_usage(advisor, clue)->record &&
           clue_utilization(advisor, clue) <= LOW_USE;
}

static bool wastes_same_struct(const Advisor *advisor, const Clue *lead, const Clue *other)
{
    return wastes_lines(advisor, other) &&
           clue_usage(advisor, other)->record == clue_usage(advisor, lead)->record;
}

/* A sweep over smaller structs fetches fewer lines. Scattered accesses still fetch one each, and
 * gain only if the data then fits a nearer cache. */
static double count_saved(const Advisor *advisor, const Clues *clues, double part_left)
{
    const Report *report = advisor->report;
    double saved = 0;
    for (uint32_t i = 0; i < clues->count; i++) {
        const Clue *clue = clues->items[i];
        const double size = MAX(clue_usage(advisor, clue)->record->size, report->cache.line_size);
        const double part = part_left > 0 ? part_left : clue_utilization(advisor, clue);
        const bool sweeps = clue->stride != 0 && (double)clue->stride <= 2 * size;
        const uint64_t distance = (uint64_t)(clue->distance * part);
        if (sweeps || distance < geometry_lines(report->cache) ||
            level_holding(report, distance) < level_holding(report, (uint64_t)clue->distance))
            saved += (double)clue->misses * (1 - part);
    }
    return saved;
}

static void advise_gathering(Advisor *advisor, const Clues *clues, const Heat *heat, double before,
                             double after)
{
    const Clue *lead = clues->items[0];
    const uint32_t line_size = advisor->report->cache.line_size;
    Draft draft = draft_for(advisor, ADVICE_REORDER_FIELDS, lead,
                            (double)clues->misses * (1 - after / before));
    g_string_append(draft.action, "Reorder the fields of ");
    say_struct(draft.action, advisor, lead);
    g_string_append(draft.action, ": put the hot ");
    say_fields(draft.action, heat, true);
    g_string_append_printf(draft.action, " (%u of %u bytes) side by side, before the cold ",
                           hot_bytes(heat), heat->record->size);
    say_fields(draft.action, heat, false);
    g_string_append_printf(draft.reason, "%.0f of the %.0f bytes fetched for each struct",
                           (before - after) * line_size, before * line_size);
    advisor_add(advisor, clues, draft);
}

static void advise_splitting(Advisor *advisor, const Clues *clues, const Heat *heat,
                             bool is_by_field, double lines)
{
    const Clue *lead = clues->items[0];
    const double fetched = lines * advisor->report->cache.line_size;
    const double misses =
        count_saved(advisor, clues, is_by_field ? 0 : fmin(1, hot_bytes(heat) / fetched));
    if (2 * misses < (1 - LOW_USE) * (double)clues->misses)
        return;
    Draft draft = draft_for(advisor, ADVICE_SPLIT_STRUCT, lead, misses);
    g_string_append(draft.action, "Split ");
    say_struct(draft.action, advisor, lead);
    g_string_append(
        draft.action,
        is_by_field
            ? " into an array for each field, as each loop needs only some: the worst has the hot "
            : ": keep the hot ");
    say_fields(draft.action, heat, true);
    g_string_append_printf(draft.action, " (%u of %u bytes) %s the cold ", hot_bytes(heat),
                           heat->record->size, is_by_field ? "and" : "apart from");
    say_fields(draft.action, heat, false);
    g_string_append_printf(draft.reason, "%.0f of the %.0f bytes fetched for each struct",
                           fmax(0, fetched - hot_bytes(heat)), fetched);
    advisor_add(advisor, clues, draft);
}

/* Returns false if sorting the fields by size would not shrink the struct enough. */
static bool advise_packing(Advisor *advisor, const Clues *clues, const StructUse *record)
{
    enum { WIDEST_SCALAR = 8 };
    uint32_t bytes = 0;
    uint32_t alignment = 1;
    for (const FieldUse *field = record->fields; field < record->fields + record->field_count;
         field++) {
        const uint32_t bits = field->size | field->offset | record->size | WIDEST_SCALAR;
        bytes += field->size;
        alignment = MAX(alignment, bits & -bits);
    }
    const uint32_t packed = (bytes + alignment - 1) / alignment * alignment;
    if (packed == 0 || packed > REORDERED_PART * record->size)
        return false;
    Draft draft = draft_for(advisor, ADVICE_REORDER_FIELDS, clues->items[0],
                            count_saved(advisor, clues, (double)packed / record->size));
    g_string_append(draft.action, "Reorder the fields of ");
    say_struct(draft.action, advisor, clues->items[0]);
    g_string_append(draft.action,
                    " from the widest to the narrowest, which closes the holes between them");
    g_string_append_printf(draft.reason, "%u of each struct's %u bytes", record->size - packed,
                           record->size);
    advisor_add(advisor, clues, draft);
    return true;
}

static bool has_cold_field(const Heat *heat)
{
    for (uint32_t i = 0; i < heat->record->field_count; i++)
        if (!heat->is_hot[i])
            return true;
    return false;
}

void advise_on_struct(Advisor *advisor, const Clue *lead)
{
    if (!wastes_lines(advisor, lead))
        return;
    g_auto(Clues) clues = advisor_gather(advisor, lead, wastes_same_struct);
    /* The worst of them has been here before. */
    if (clues.items[0] != lead)
        return;
    const uint32_t line_size = advisor->report->cache.line_size;
    g_auto(Heat) worst = heat_of(advisor, lead);
    g_auto(Heat) all = heat_of(advisor, lead);
    for (uint32_t i = 1;
         i < clues.count && ratio(clues.items[i]->misses, clues.misses) >= NOTABLE_LOOP; i++)
        add_heat(advisor, clues.items[i], &all);
    const double lines = count_lines(&all, line_size, false);
    const double packed = count_lines(&all, line_size, true);
    const double most_hot = HOT_PART * all.record->size;
    if (has_cold_field(&all) && packed <= REORDERED_PART * lines &&
        count_lines(&worst, line_size, false) > packed)
        advise_gathering(advisor, &clues, &all, lines, packed);
    else if (has_cold_field(&all) && hot_bytes(&all) <= most_hot)
        advise_splitting(advisor, &clues, &all, false, lines);
    else if (has_cold_field(&worst) && hot_bytes(&worst) <= most_hot)
        advise_splitting(advisor, &clues, &worst, true, count_lines(&worst, line_size, false));
    else
        advise_packing(advisor, &clues, all.record);
}
