/* Picks witnesses (engine/witness.h) from a survey's samples, and solves for
 * their circumstances. */
#pragma once

#include "static/sample/crew.h"

/* Takes the weighted samples, and returns Witnesses. */
GArray *witnesses_pick(const GPtrArray *samples, Crew *crew);
