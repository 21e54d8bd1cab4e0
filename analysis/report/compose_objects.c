/* Composes a report's data objects, with the layouts of their structs. */
#include "report/composer.h"

#include <stdlib.h>
#include <string.h>

/* An object on its way into the report. */
typedef struct {
    uint32_t slot;
    bool is_touched;
    Counts counts;
    GArray *missers;
    GArray *structs;
} Draft;

static void append(GArray **array, const void *item, size_t item_size)
{
    if (!*array)
        *array = g_array_new(FALSE, FALSE, (uint32_t)item_size);
    g_array_append_vals(*array, item, 1);
}

static void gather_misses(const Composer *composer, Draft *drafts)
{
    g_autoptr(GArray) cells = composer_sort(&composer->locality->misses);
    for (uint32_t i = 0; i < cells->len; i++) {
        const TallyCell *cell = &g_array_index(cells, TallyCell, i);
        const TallyKey key = tally_split_key(cell->key);
        Draft *draft = &drafts[composer_object_slot(composer, key.first)];
        const Misser misser = {composer->references[key.second], cell->count};
        Misser *last =
            draft->missers ? &g_array_index(draft->missers, Misser, draft->missers->len - 1) : NULL;
        draft->is_touched = true;
        draft->counts.of[key.third] += cell->count;
        if (last && last->reference == misser.reference)
            last->misses += misser.misses;
        else
            append(&draft->missers, &misser, sizeof misser);
    }
}

/* A struct without any name is known by the global variable that has it as its type. */
static const StructType *find_struct(const Composer *composer, uint32_t record_id,
                                     uint32_t object_id)
{
    const Binary *binary = composer->findings->binary;
    const CatalogRecord *record = catalog_record(composer->catalog, record_id);
    const StructType *type = binary_find_struct(binary, record->name, record->size);
    if (type || object_id == EVENT_NO_ID)
        return type;
    const CatalogObject *object = catalog_object(composer->catalog, object_id);
    for (uint32_t i = 0; object->kind == OBJECT_GLOBAL && i < binary->variables->len; i++) {
        const Variable *variable = &g_array_index(binary->variables, Variable, i);
        if (variable->element != CATALOG_NONE && variable->shape.element_size == record->size &&
            variable->declaration.line == object->position.line &&
            strcmp(variable->name, object->name) == 0)
            return &g_array_index(binary->structs, StructType, variable->element);
    }
    return NULL;
}

static StructUse describe_struct(Report *report, const StructType *type)
{
    const StructUse use = {.name = report_intern(report, type->name),
                           .size = type->size,
                           .fields = report_allocate(report, type->fields->len, sizeof(FieldUse)),
                           .field_count = type->fields->len};
    for (uint32_t i = 0; i < use.field_count; i++) {
        const Field *field = &g_array_index(type->fields, Field, i);
        use.fields[i] = (FieldUse){.name = report_intern(report, field->name),
                                   .type = report_intern(report, field->type),
                                   .offset = field->offset,
                                   .size = field->size};
    }
    return use;
}

StructUse *composer_record(Composer *composer, uint32_t id)
{
    const StructType *type = NULL;
    /* The objects are tried only for a struct without a name. */
    for (uint32_t object = 0;
         composer->findings->binary && !type && object <= composer->catalog->objects->len;
         object++) {
        type = find_struct(composer, id, object == 0 ? EVENT_NO_ID : object - 1);
        if (*catalog_record(composer->catalog, id)->name)
            break;
    }
    if (!type)
        return NULL;
    StructUse *use = report_allocate(composer->report, 1, sizeof *use);
    *use = describe_struct(composer->report, type);
    return use;
}

static StructUse measure_struct(Report *report, const StructType *type, const Layout *layout)
{
    StructUse use = describe_struct(report, type);
    use.fetched = coverage_sum(&layout->fetched, 0, type->size);
    use.used = coverage_sum(&layout->used, 0, type->size);
    for (FieldUse *field = use.fields; field < use.fields + use.field_count; field++) {
        field->fetched = coverage_sum(&layout->fetched, field->offset, field->size);
        field->used = coverage_sum(&layout->used, field->offset, field->size);
    }
    return use;
}

static void gather_structs(const Composer *composer, Draft *drafts)
{
    const Layouts *layouts = &composer->locality->layouts;
    for (size_t i = 0; composer->findings->binary && i < layouts->count; i++) {
        const StructType *type =
            find_struct(composer, layouts->items[i].record, layouts->items[i].object);
        if (!type)
            continue;
        const StructUse use = measure_struct(composer->report, type, &layouts->items[i]);
        append(&drafts[composer_object_slot(composer, layouts->items[i].object)].structs, &use,
               sizeof use);
    }
}

static int compare_missers(const void *left, const void *right)
{
    const Misser *a = left;
    const Misser *b = right;
    const int order = compare_numbers(b->misses, a->misses);
    return order ? order : compare_numbers(a->reference, b->reference);
}

static int compare_structs(const void *left, const void *right)
{
    return compare_numbers(((const StructUse *)right)->fetched, ((const StructUse *)left)->fetched);
}

static int compare_drafts(const void *left, const void *right)
{
    const Draft *a = left;
    const Draft *b = right;
    const int order = compare_numbers(counts_misses(&b->counts), counts_misses(&a->counts));
    return order ? order : compare_numbers(a->slot, b->slot);
}

static DataObject identify(Composer *composer, uint32_t slot)
{
    Report *report = composer->report;
    if (slot == composer->catalog->objects->len)
        return (DataObject){
            .kind = OBJECT_OTHER, .name = "(other memory)", .function = "", .file = REPORT_NONE};
    const CatalogObject *entry = catalog_object(composer->catalog, slot);
    const Position position = entry->position;
    const uint32_t file = position.line > 0 ? composer_file(composer, position.file) : REPORT_NONE;
    const Source *source = file != REPORT_NONE ? report_file(report, file)->source : NULL;
    g_autofree char *holder = source && entry->kind == OBJECT_HEAP
                                  ? expression_name_result(source, position.line, position.column)
                                  : NULL;
    return (DataObject){.kind = entry->kind,
                        .name = report_intern(report, holder ? holder : entry->name),
                        .function = report_intern(report, entry->function),
                        .file = file,
                        .line = position.line,
                        .shape = entry->shape};
}

void compose_objects(Composer *composer)
{
    Report *report = composer->report;
    const uint32_t slots = composer->catalog->objects->len + 1;
    Draft *drafts = g_new0(Draft, slots);
    for (uint32_t slot = 0; slot < slots; slot++)
        drafts[slot].slot = slot;
    gather_misses(composer, drafts);
    gather_structs(composer, drafts);
    for (uint32_t i = 0; i < composer->locality->step_count; i++)
        drafts[composer_object_slot(composer, composer->locality->steps[i].object)].is_touched =
            true;
    qsort(drafts, slots, sizeof *drafts, compare_drafts);

    report->objects = report_allocate(report, slots, sizeof(DataObject));
    for (const Draft *draft = drafts; draft < drafts + slots; draft++) {
        composer->objects[draft->slot] = REPORT_NONE;
        if (!draft->is_touched && !draft->structs)
            continue;
        DataObject object = identify(composer, draft->slot);
        object.counts = draft->counts;
        object.missers =
            report_adopt(report, draft->missers, compare_missers, &object.misser_count);
        object.structs =
            report_adopt(report, draft->structs, compare_structs, &object.struct_count);
        composer->objects[draft->slot] = report->object_count;
        report->objects[report->object_count++] = object;
    }
    g_free(drafts);
}
