/* A catalog as bytes, to travel inside an object file. */
#pragma once

#include "debuginfo/catalog.h"

GBytes *catalog_pack(const Catalog *catalog);

/* Adds a packed catalog's contents to `catalog`. Appends to `ids` the uint32_t ids that they have
 * there: of its references, then its scopes, then its objects. Appends to `guesses` the positions
 * in `ids` of the objects that need a wrapper. Any bytes are safe to give. */
void catalog_unpack(Catalog *catalog, GBytes *bytes, GArray *ids, GArray *guesses);
