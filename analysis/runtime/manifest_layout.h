/* How manifests (manifest.h) lie in a program. The runtime includes this header.
 *
 * The linker strings the manifests of all object files together in one writable section. Each is a
 * header, a table of ids, the packed catalog, and zeros up to a multiple of MANIFEST_ALIGNMENT. */
#pragma once

#include <stdint.h>

#define MANIFEST_SECTION "reuseview_manifests"

enum { MANIFEST_ALIGNMENT = 64 };

typedef struct {
    uint32_t version; /* SHARED_MAGIC */
    uint32_t size;    /* of the whole manifest */
    uint32_t id_count;
    uint32_t catalog_size;
} ManifestHeader;
