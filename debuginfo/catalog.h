/* What the ids in a program's events stand for: its references, scopes, data objects and structs.
 *
 * An id is a position in one of the arrays. Adding the same thing again, as happens when several
 * files include one header, gives the same id. The catalog owns copies of all strings. */
#pragma once

#include "debuginfo/expression.h"

#define CATALOG_NONE UINT32_MAX

enum { SHAPE_MAX_RANK = 6 };

/* A place as the compiler gave it. Zero and "" stand for what is unknown. */
typedef struct {
    const char *file; /* absolute */
    uint32_t line;
    uint32_t column;
} Position;

/* The dimensions of an array, outermost first. A scalar or struct has none. */
typedef struct {
    uint64_t element_size; /* 0 if unknown */
    uint32_t rank;
    uint64_t extents[SHAPE_MAX_RANK];
} Shape;

typedef struct {
    Position position;
    const char *function;
    uint32_t function_line;
    const char *label; /* shown if the source has no expression for it */
    ExpressionHint hint;
    uint32_t ordinal;     /* among those that a macro or a struct puts at the same position */
    uint32_t record;      /* the struct that it touches a part of, or CATALOG_NONE */
    uint32_t offset;      /* within that struct, or CATALOG_NONE if it varies */
    uint64_t instruction; /* its address, if a trace tells nothing else of it */
} CatalogReference;

/* A function or a loop. */
typedef struct {
    Position position;
    const char *function;
    uint32_t end_line; /* of a loop */
    uint32_t ordinal;
    bool is_loop;
    bool dispatches; /* the loop chooses among many cases, as an interpreter does */
} CatalogScope;

typedef enum { OBJECT_GLOBAL, OBJECT_HEAP, OBJECT_STACK, OBJECT_OTHER } ObjectKind;

/* A variable, or all the blocks from one allocation site. */
typedef struct {
    ObjectKind kind;
    Position position;
    const char *function;
    const char *name; /* on the heap, that of the allocator */
    uint32_t ordinal;
    Shape shape;
    bool needs_wrapper; /* it is a site only if `name`, in another file, is an allocation wrapper */
} CatalogObject;

typedef struct {
    const char *name; /* "" if it has none */
    uint32_t size;
} CatalogRecord;

typedef struct {
    GArray *references;
    GArray *scopes;
    GArray *objects;
    GArray *records;
    GPtrArray *omissions;      /* sentences on code whose accesses cannot be seen */
    GHashTable *wrappers;      /* the set of those that files compiled alone offer to the others */
    GHashTable *checksums;     /* a source file's path -> what it held: see originals.h */
    GPtrArray *source_folders; /* where files that have moved may be */
    GHashTable *ids;
    GStringChunk *strings;
} Catalog;

Catalog *catalog_new(void);
void catalog_free(Catalog *catalog);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Catalog, catalog_free)

/* Returns a copy that lives as long as the catalog. Equal strings get the same copy. */
const char *catalog_intern(Catalog *catalog, const char *string);

uint32_t catalog_add_reference(Catalog *catalog, CatalogReference reference);
uint32_t catalog_add_scope(Catalog *catalog, CatalogScope scope);
uint32_t catalog_add_object(Catalog *catalog, CatalogObject object);
uint32_t catalog_add_record(Catalog *catalog, CatalogRecord record);
void catalog_add_omission(Catalog *catalog, const char *sentence);
/* The list ends with NULL, or is NULL. */
void catalog_add_source_folders(Catalog *catalog, char *const *folders);
/* A file that is given two checksums has changed between two compilations, and matches none. */
void catalog_add_checksum(Catalog *catalog, const char *path, const char *checksum);

static inline uint32_t catalog_longest_table(const Catalog *catalog)
{
    return MAX(catalog->references->len, MAX(catalog->scopes->len, catalog->objects->len));
}

static inline const CatalogReference *catalog_reference(const Catalog *catalog, uint32_t id)
{
    return &g_array_index(catalog->references, CatalogReference, id);
}

static inline const CatalogScope *catalog_scope(const Catalog *catalog, uint32_t id)
{
    return &g_array_index(catalog->scopes, CatalogScope, id);
}

static inline const CatalogObject *catalog_object(const Catalog *catalog, uint32_t id)
{
    return &g_array_index(catalog->objects, CatalogObject, id);
}

static inline const CatalogRecord *catalog_record(const Catalog *catalog, uint32_t id)
{
    return &g_array_index(catalog->records, CatalogRecord, id);
}
