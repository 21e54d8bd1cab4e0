/* Makes the engine's results for the target, from the formulas and a small model of it. */
#pragma once

#include "grow/kinds.h"

/* The analysis at the last point, with the cache of kinds_small_cache. */
typedef struct {
    const Findings *findings;
    GHashTable *references, *scopes; /* a Key -> 1 + id */
    Key *keys;
} Miniature;

Miniature miniature_new(const Findings *findings);
void miniature_clear(Miniature *miniature);

/* The ids of a label's use, reuse and carrier; EVENT_NO_ID for those that it lacks. */
TallyKey miniature_ids(const Miniature *miniature, Label label);

/* Fills in a zeroed Locality. Returns false if memory runs out. */
bool predict_locality(Locality *locality, const GArray *kinds, const Miniature *miniature,
                      Geometry cache);
