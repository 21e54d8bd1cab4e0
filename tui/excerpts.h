/* Chooses the code that matters: the ends of the drawn pairs, and the lines that miss most. */
#pragma once

#include "tui/listing.h"

typedef struct {
    uint32_t context;   /* lines around each one that matters */
    bool has_structure; /* their functions' first lines, and the loops around them */
    bool has_misses;    /* lines with 1% of the misses, even without an arrow */
    bool shows_folds;   /* then a single line is shown rather than folded */
} Detail;

/* Returns the Excerpts. Those of the selection are among them. */
GArray *excerpts_that_matter(const Scene *scene, Detail detail);

/* Those of a piece of advice and of the selection. */
GArray *excerpts_of_advice(const Scene *scene, const Advice *advice, Detail detail);

/* Sorts Excerpts, and joins those that overlap or would leave a single line to fold. */
void excerpts_normalize(GArray *excerpts, bool fills_gaps);
