/* Turns the return addresses of gcc's hooks into references, scopes and objects. */
#include "run/sites.h"

#include "debuginfo/names.h"

static uint32_t add_reference(Catalog *catalog, const CodePlace *place, SiteKind kind)
{
    const bool is_write = kind == SITE_WRITE || kind == SITE_COPY_WRITE;
    return catalog_add_reference(
        catalog, (CatalogReference){
                     .position = place->position,
                     .function = place->function,
                     .function_line = place->declaration.line,
                     .label = is_write ? "(store)" : "(load)",
                     .hint = {.is_write = is_write,
                              .is_copy = kind == SITE_COPY_READ || kind == SITE_COPY_WRITE,
                              .style = source_is_fortran(place->position.file) ? POSITION_STATEMENT
                                                                               : POSITION_GCC},
                     .record = CATALOG_NONE});
}

static uint32_t add_function(Catalog *catalog, const CodePlace *place)
{
    return catalog_add_scope(
        catalog, (CatalogScope){.position = place->declaration, .function = place->function});
}

static uint32_t add_allocation(Catalog *catalog, const CodePlace *place)
{
    return catalog_add_object(catalog, (CatalogObject){.kind = OBJECT_HEAP,
                                                       .position = place->position,
                                                       .function = place->function,
                                                       .name = "(heap block)"});
}

/* Also enters an inlined function of that name, so that the program is known to have it. */
static bool is_inlined_from(Catalog *catalog, const CodePlace *places, uint32_t count,
                            const char *function)
{
    for (uint32_t i = 0; function && i + 1 < count; i++) {
        if (names_match(places[i].function, function)) {
            add_function(catalog, &places[i]);
            return true;
        }
    }
    return false;
}

bool sites_identify(Catalog *catalog, const Binary *binary, uint64_t return_address, SiteKind kind,
                    const char *function, uint32_t *answer)
{
    CodePlace places[BINARY_MAX_PLACES];
    const uint32_t count = binary_locate(binary, return_address - 1, places, BINARY_MAX_PLACES);
    if (count == 0)
        return false;
    uint32_t id = 0;
    if (kind == SITE_FUNCTION || kind == SITE_CALLER)
        id = add_function(catalog, &places[count - 1]);
    else if (kind == SITE_ALLOCATION)
        id = add_allocation(catalog, binary_users_place(places, count));
    else
        id = add_reference(catalog, binary_users_place(places, count), kind);
    *answer = MIN(id, EVENT_NO_ID);
    if (kind == SITE_FUNCTION)
        *answer |= places[count - 1].is_region ? SITE_IS_REGION : 0;
    else if (is_inlined_from(catalog, places, count, function))
        *answer |= SITE_IS_WATCHED;
    return true;
}
