/* How a reference's fetches vary from burst to burst, and what follows for their total.
 *
 * The subset's fetches are known both during each burst and for the whole run. As far as they rise
 * and fall with the true ones, they tell how typical the bursts were: a regression estimate. */
#pragma once

/* What a reference did in one burst, or in the run. */
typedef struct {
    double accesses, fetches, subset_fetches;
} Yield;

/* Sums over the bursts in which it ran. A zeroed one is ready. */
typedef struct {
    double bursts;
    Yield sum, squares;
    Yield times_accesses;
    double both_fetches;
} Spread;

void spread_add(Spread *spread, Yield burst);

typedef struct {
    double correction; /* a factor for the fetches that the bursts give when scaled by accesses */
    double variance;
} Projection;

/* `run.fetches` is ignored, and a negative `run.subset_fetches` means that it is not known. */
Projection spread_project(const Spread *spread, Yield run);
