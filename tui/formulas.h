/* The words for a report of --grow. The caller frees the text and the arrays. */
#pragma once

#include "tui/scene.h"

/* Sentences on what the report was predicted from. */
char *formulas_origin(const Report *report);

/* "distance ≈ 9N/8 lines; leaves L1 from N = 456", for the first cache only if it is to
 * be brief. */
char *formulas_distance(const Scene *scene, const Law *law, bool is_brief);

/* "reuses = 7N³/8, here 56G; carried by the loop at line 21" */
char *formulas_reuses(const Scene *scene, const PairLaw *law);

/* Whether the kind's distance grows, or is long as it is. */
bool formulas_matter(const Scene *scene, const Law *law);

/* The positions of the pairs that have such a kind: the ranked ones, and then the others. */
GArray *formulas_list_pairs(const Scene *scene);

/* "a[i] :4 → b[j] :9" for each of the first few pairs that were left out; or NULL. */
char *formulas_left_out(const Scene *scene);
