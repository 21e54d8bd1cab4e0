/* Turns a catalog and the user's question into the engine's configuration. */
#include "common/setup.h"

#include "common/margins.h"
#include "debuginfo/failure.h"
#include "debuginfo/names.h"
#include "debuginfo/spelling.h"

bool setup_check_function(const Catalog *catalog, const Question *question, GError **error)
{
    if (!question->function)
        return true;
    Suggestion suggestion = {.typed = question->function};
    for (uint32_t id = 0; id < catalog->scopes->len; id++) {
        const char *name = catalog_scope(catalog, id)->function;
        if (names_match(name, question->function))
            return true;
        suggestion_consider(&suggestion, name);
    }
    if (suggestion.best)
        return FAIL(error, "--function: the program has no function '%s'; did you mean '%s'?",
                    question->function, suggestion.best);
    return FAIL(error, "--function: the program has no function '%s' in its own code",
                question->function);
}

static FieldAccess field_of(const Catalog *catalog, const CatalogReference *reference)
{
    if (reference->record == CATALOG_NONE)
        return (FieldAccess){0};
    return (FieldAccess){reference->record, catalog_record(catalog, reference->record)->size,
                         reference->offset == CATALOG_NONE ? FIELD_OFFSET_VARIES
                                                           : reference->offset};
}

/* Extends the tables to the whole catalog. */
static EngineConfig configure(Setup *setup, const Catalog *catalog)
{
    const char *function = setup->question.function;
    for (uint32_t id = setup->fields->len; id < catalog->references->len; id++) {
        const FieldAccess field = field_of(catalog, catalog_reference(catalog, id));
        g_array_append_val(setup->fields, field);
    }
    for (uint32_t id = setup->watched->len; function && id < catalog->scopes->len; id++) {
        const bool is_watched = names_match(catalog_scope(catalog, id)->function, function);
        g_array_append_val(setup->watched, is_watched);
    }
    return (EngineConfig){.geometry = setup->question.geometry,
                          .exact_histogram = setup->question.exact_histogram,
                          .is_sampled = setup->question.is_sampled,
                          .takes_census = setup->question.takes_census,
                          .max_distance = setup->question.max_distance,
                          .jobs = setup->question.jobs,
                          .reference_count = MIN(catalog->references->len, EVENT_NO_ID),
                          .scope_count = MIN(catalog->scopes->len, EVENT_NO_ID),
                          .object_count = MIN(catalog->objects->len, EVENT_NO_ID),
                          .fields = (const FieldAccess *)setup->fields->data,
                          .watched = function ? (const bool *)setup->watched->data : NULL};
}

static bool fail_for_memory(GError **error)
{
    return FAIL(error, "out of memory for the lines that the program touches, or for the cache; "
                       "try --max-distance, --function, fewer --jobs or a smaller input");
}

Setup *setup_new(const Catalog *catalog, const Question *question, GError **error)
{
    g_autoptr(Setup) setup = g_new0(Setup, 1);
    setup->question = *question;
    setup->fields = g_array_new(FALSE, FALSE, sizeof(FieldAccess));
    setup->watched = g_array_sized_new(FALSE, FALSE, sizeof(bool), 1);
    const EngineConfig config = configure(setup, catalog);
    setup->engine = engine_new(&config);
    if (!setup->engine) {
        fail_for_memory(error);
        return NULL;
    }
    return g_steal_pointer(&setup);
}

void setup_extend(Setup *setup, const Catalog *catalog)
{
    const EngineConfig config = configure(setup, catalog);
    engine_extend(setup->engine, &config);
}

void setup_free(Setup *setup)
{
    if (!setup)
        return;
    engine_free(setup->engine);
    g_array_unref(setup->fields);
    g_array_unref(setup->watched);
    g_clear_pointer(&setup->margins.shares, g_array_unref);
    g_free(setup);
}

const Locality *setup_finish(Setup *setup, GError **error)
{
    const Locality *locality = engine_finish(setup->engine);
    if (!locality)
        fail_for_memory(error);
    return locality;
}

void setup_note_sampling(Setup *setup, Findings *findings, GPtrArray *warnings)
{
    if (!setup->question.is_sampled)
        return;
    setup->margins = margins_of_sampling(findings->locality);
    findings->margins = &setup->margins;
    findings->is_sampled = findings->is_estimated = true;
    char *doubt = margins_doubt(findings->locality, &setup->margins);
    if (doubt)
        g_ptr_array_add(warnings, doubt);
}
