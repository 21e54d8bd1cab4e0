/* The formulas behind findings that were predicted from small sizes. It borrows its strings. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_SIZES = 8, MAX_DEPARTURES = 7 };
#define LARGEST_SIZE (INT64_C(1) << 40)

/* The values of the macros or parameters; zero beyond those in use. */
typedef struct {
    int64_t of[MAX_SIZES];
} Sizes;

static inline int64_t sizes_largest(Sizes sizes)
{
    int64_t largest = 1;
    for (uint32_t i = 0; i < MAX_SIZES; i++)
        largest = sizes.of[i] > largest ? sizes.of[i] : largest;
    return largest;
}

/* The least sizes, in the proportions of those predicted for, at which reuses are long. */
typedef struct {
    uint64_t cache_size;
    Sizes from;
} Departure;

/* How one kind of a pair's reuses grows. */
typedef struct {
    const char *reuses;
    const char *distance;                     /* the median, in lines */
    const char *least, *longest;              /* NULL unless the distances are spread */
    uint64_t count;                           /* at the sizes predicted for */
    bool has_exact_count, has_exact_distance; /* the formula gave every measured value */
    double error; /* otherwise: the worse one's at a size that it was not made from */
    Departure departures[MAX_DEPARTURES];
    uint32_t departure_count;
} Law;

typedef struct {
    uint32_t use, reuse, carrier;
    bool is_left_out; /* then it has no law, */
    double weight;    /* and this is its part of the reuses that seem to become long; else its long
                         reuses */
    Law law;
} ForecastKind;

typedef struct {
    char *const *names;
    uint32_t size_count;
    Sizes target;
    const Sizes *measured;
    uint32_t measured_count;
    const ForecastKind *kinds; /* the weightiest first, then those that grow */
    uint32_t kind_count;
} Forecast;
