/* A catalog as bytes, to travel inside an object file. */
#pragma once

#include "debuginfo/catalog.h"

GBytes *catalog_pack(const Catalog *catalog);

/* Adds a packed catalog's contents to `catalog`. Appends to `ids` the uint32_t ids that they have
 * there: of its references, then its scopes, then its objects. Any bytes are safe to give. */
void catalog_unpack(Catalog *catalog, GBytes *bytes, GArray *ids);
