/* Names the large local arrays that a run of gcc's code has probably missed.
 *
 * gcc calls no hook for a local variable whose address stays in its function, as no other thread
 * can reach it. Debug info does not say which those are. But the accesses that gcc does report on
 * the stack belong to no data object, so too few of those give it away. */
#pragma once

#include "run/images.h"

/* Adds omissions to the catalog. `function` is that of --function, or NULL. */
void unseen_note_arrays(Catalog *catalog, const Images *images, const Locality *locality,
                        const char *function);
