/* What an analysis hands to the report, whichever way it worked. It only borrows its parts. */
#pragma once

#include "debuginfo/binary.h"
#include "engine/locality.h"

typedef struct {
    const Catalog *catalog;
    const Locality *locality;
    const Binary *binary;      /* for struct layouts, or NULL */
    const GPtrArray *warnings; /* sentences */
    bool is_complete;
    bool is_cut_short; /* by a signal */
} Findings;
