/* Turns a catalog and the user's question into the engine's configuration. */
#include "ir/setup.h"

#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"

#include <string.h>

bool setup_check_function(const Catalog *catalog, const Question *question, GError **error)
{
    if (!question->function)
        return true;
    Suggestion suggestion = {.typed = question->function};
    for (uint32_t id = 0; id < catalog->scopes->len; id++) {
        const char *name = catalog_scope(catalog, id)->function;
        if (strcmp(name, question->function) == 0)
            return true;
        suggestion_consider(&suggestion, name);
    }
    if (suggestion.best)
        return FAIL(error, "--function: the program has no function '%s'; did you mean '%s'?",
                    question->function, suggestion.best);
    return FAIL(error, "--function: the program defines and uses no function '%s'",
                question->function);
}

static FieldAccess *list_fields(const Catalog *catalog)
{
    FieldAccess *fields = g_new0(FieldAccess, catalog->references->len);
    for (uint32_t id = 0; id < catalog->references->len; id++) {
        const CatalogReference *reference = catalog_reference(catalog, id);
        if (reference->record != CATALOG_NONE)
            fields[id] = (FieldAccess){
                reference->record, catalog_record(catalog, reference->record)->size,
                reference->offset == CATALOG_NONE ? FIELD_OFFSET_VARIES : reference->offset};
    }
    return fields;
}

static bool *list_watched(const Catalog *catalog, const char *function)
{
    bool *watched = g_new0(bool, catalog->scopes->len + 1);
    for (uint32_t id = 0; id < catalog->scopes->len; id++)
        watched[id] = strcmp(catalog_scope(catalog, id)->function, function) == 0;
    return watched;
}

static bool fail_for_memory(GError **error)
{
    return FAIL(error, "out of memory for the lines that the program touches; "
                       "try a smaller input, or --function");
}

Setup *setup_new(const Catalog *catalog, const Question *question, GError **error)
{
    g_autoptr(Setup) setup = g_new0(Setup, 1);
    setup->fields = list_fields(catalog);
    setup->watched = question->function ? list_watched(catalog, question->function) : NULL;
    setup->engine =
        engine_new(&(EngineConfig){.geometry = question->geometry,
                                   .exact_histogram = question->exact_histogram,
                                   .reference_count = catalog->references->len,
                                   .scope_count = catalog->scopes->len,
                                   .object_count = MIN(catalog->objects->len, EVENT_NO_ID),
                                   .fields = setup->fields,
                                   .watched = setup->watched});
    if (!setup->engine) {
        fail_for_memory(error);
        return NULL;
    }
    return g_steal_pointer(&setup);
}

void setup_free(Setup *setup)
{
    if (!setup)
        return;
    engine_free(setup->engine);
    g_free(setup->fields);
    g_free(setup->watched);
    g_free(setup);
}

const Locality *setup_finish(Setup *setup, GError **error)
{
    const Locality *locality = engine_finish(setup->engine);
    if (!locality)
        fail_for_memory(error);
    return locality;
}
