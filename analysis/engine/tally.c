/* Fills and grows tallies, by open addressing. */
#include "engine/tally.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 256 };

static void place(Tally *tally, TallyCell cell)
{
    size_t slot = tally_home(tally, cell.key);
    while (tally->cells[slot].count != 0)
        slot = (slot + 1) & (tally->capacity - 1);
    tally->cells[slot] = cell;
    tally->used++;
}

static void grow(Tally *tally, Memory *memory)
{
    Tally larger = {.capacity = tally->capacity ? 2 * tally->capacity : FIRST_CAPACITY};
    larger.cells = memory_zeroed(memory, larger.capacity, sizeof *larger.cells);
    FOR_EACH_CELL (cell, tally)
        place(&larger, *cell);
    free(tally->cells);
    *tally = larger;
}

void tally_insert(Tally *tally, Memory *memory, TallyCell cell)
{
    if (2 * tally->used >= tally->capacity)
        grow(tally, memory);
    place(tally, cell);
}

void tally_clear(Tally *tally)
{
    free(tally->cells);
    *tally = (Tally){0};
}
