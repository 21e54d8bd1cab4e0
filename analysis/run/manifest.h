/* A manifest says what the ids of one object file stand for, since `reuseview cc` compiles each
 * file alone. It holds the file's catalog, and a table that the runtime fills with the ids that the
 * same things have in the whole program. */
#pragma once

#include "debuginfo/catalog.h"
#include "engine/event.h"

/* The local symbol of the table. */
#define MANIFEST_TABLE_SYMBOL "reuseview.ids"

/* The assembly that puts the catalog's manifest in an object file. */
GString *manifest_assembly(const Catalog *catalog);

/* The place in the table for an event's id. Returns false if that kind of event has no id. */
bool manifest_table_index(const Catalog *catalog, EventKind kind, uint32_t id, uint32_t *index);

/* Adds a section's manifests to the catalog, and appends the contents of their tables to `ids`.
 * Returns false if one is damaged or from another version of reuseview. */
bool manifest_merge(Catalog *catalog, GBytes *section, GArray *ids);
