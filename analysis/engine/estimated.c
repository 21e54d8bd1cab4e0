/* Adds to each tally that the engine would have. */
#include "engine/estimated.h"

#include <math.h>

static uint64_t add_up(uint64_t sum, double more)
{
    return (uint64_t)fminl((long double)sum + roundl(more), 0x1p63L);
}

static void add_to(Tally *tally, Memory *memory, uint64_t key, uint64_t count, double value)
{
    tally_add_many(tally, memory, key, count, 0);
    TallyCell *cell = tally_find(tally, key);
    cell->sum = add_up(cell->sum, value);
}

void estimated_add(Locality *locality, Memory *memory, EstimatedReuses reuses)
{
    if (reuses.count == 0)
        return;
    const uint64_t pair = tally_key(reuses.use, reuses.reuse, 0);
    const double count = (double)reuses.count;
    const double sum = reuses.distance * count;
    DistanceSum *bin = &locality->histogram[bins_fine(&locality->bins, reuses.distance)];
    *bin = (DistanceSum){bin->count + reuses.count, add_up(bin->sum, sum)};
    locality->references[reuses.reuse].of[reuses.outcome] += reuses.count;
    if (reuses.distance > locality->longest_distance)
        locality->longest_distance = reuses.distance;
    add_to(&locality->reuses, memory, pair | bins_of_pair(&locality->bins, reuses.distance),
           reuses.count, sum);
    if (reuses.distance >= geometry_lines(locality->geometry)) {
        add_to(&locality->stays, memory, pair, reuses.count, reuses.bytes_used * count);
        add_to(&locality->carriers, memory, pair | reuses.carrier, reuses.count,
               reuses.outcome == OUTCOME_HIT ? 0 : count);
    } else if (reuses.outcome == OUTCOME_CONFLICT) {
        add_to(&locality->conflicts, memory, pair | reuses.carrier, reuses.count, sum);
    }
}

uint64_t deal_out(double *total, double amount)
{
    const double before = round(*total);
    *total += amount;
    return (uint64_t)(round(*total) - before);
}
