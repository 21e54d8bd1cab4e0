/* Regresses the fetches on the subset's, after taking out what is due to the bursts' lengths. */
#include "engine/sampled/spread.h"

#include <math.h>
#include <stdbool.h>

enum { FEWEST_BURSTS = 6 };

void spread_add(Spread *spread, Yield burst)
{
    const double a = burst.accesses;
    const double y = burst.fetches;
    const double x = burst.subset_fetches;
    spread->bursts++;
    spread->sum =
        (Yield){spread->sum.accesses + a, spread->sum.fetches + y, spread->sum.subset_fetches + x};
    spread->squares = (Yield){spread->squares.accesses + a * a, spread->squares.fetches + y * y,
                              spread->squares.subset_fetches + x * x};
    spread->times_accesses.fetches += a * y;
    spread->times_accesses.subset_fetches += a * x;
    spread->both_fetches += x * y;
}

Projection spread_project(const Spread *spread, Yield run)
{
    const Yield sum = spread->sum;
    const double scale = run.accesses / sum.accesses;
    const double p = sum.fetches / sum.accesses;
    const double q = sum.subset_fetches / sum.accesses;
    const double aa = spread->squares.accesses;
    const double ay = spread->times_accesses.fetches;
    const double ax = spread->times_accesses.subset_fetches;
    const double yy = fmax(0, spread->squares.fetches - 2 * p * ay + p * p * aa);
    const double xx = fmax(0, spread->squares.subset_fetches - 2 * q * ax + q * q * aa);
    const double xy = spread->both_fetches - p * ax - q * ay + p * q * aa;
    const bool regresses = run.subset_fetches >= 0 && spread->bursts >= FEWEST_BURSTS && xx >= 1 &&
                           xy > 0 && sum.fetches > 0;
    const double slope = regresses ? xy / xx : 0;
    const double shortfall = run.subset_fetches / scale - sum.subset_fetches;
    const double residue = fmax(0, yy - slope * xy) / fmax(1, spread->bursts - 1 - regresses);
    const double reach = spread->bursts + (regresses ? shortfall * shortfall / xx : 0);
    return (Projection){regresses ? fmax(0, 1 + slope * shortfall / sum.fetches) : 1,
                        scale * scale * (residue * reach + fmin(sum.fetches, spread->bursts))};
}
