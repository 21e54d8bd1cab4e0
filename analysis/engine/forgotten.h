/* The lines that --max-distance has dropped, at a bit each, so that a return to one is still known
 * for a long reuse. Of each 64 neighbours, only one last access is kept. A zeroed one is empty. */
#pragma once

#include "engine/tally.h"

#include <stdbool.h>

typedef struct {
    Tally groups;  /* line number / 64 -> a bit for each line as the count, and a last access */
    bool has_lost; /* there were too many groups, so some lines will seem cold again */
} Forgotten;

void forgotten_add(Forgotten *forgotten, Memory *memory, uint64_t number, uint64_t last_access);

/* Returns whether the line is there, and then sets `last_access` to its own or a neighbour's. */
bool forgotten_find(const Forgotten *forgotten, uint64_t number, uint64_t *last_access);
