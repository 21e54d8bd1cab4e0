/* A step of a flow simulation over ten grids, each a power of two in size.
 *
 * The same point of every grid falls into the same set, and a set has only eight ways. So each line
 * is evicted before its next element is needed, although the cache is nearly empty. */
#include <stdio.h>

#ifndef ROWS
#define ROWS 64
#endif
#ifndef ROUNDS
#define ROUNDS 4
#endif

enum { COLUMNS = 1024, POINTS = ROWS * COLUMNS };

static _Alignas(4096) double u[POINTS], v[POINTS], w[POINTS], pressure[POINTS], density[POINTS],
    heat[POINTS], next_u[POINTS], next_v[POINTS], next_w[POINTS], next_heat[POINTS];

static void advance(void)
{
    for (int i = 1; i < POINTS - 1; i++) {
        const double push = (pressure[i + 1] - pressure[i - 1]) * density[i];
        next_u[i] += u[i] - push;
        next_v[i] += v[i] + push;
        next_w[i] += w[i] * push;
        next_heat[i] += heat[i] + push * push;
    }
}

int main(void)
{
    for (int i = 0; i < POINTS; i++) {
        pressure[i] = i % 5;
        density[i] = u[i] = v[i] = w[i] = heat[i] = 2;
    }
    for (int round = 0; round < ROUNDS; round++)
        advance();
    printf("%.0f\n", next_u[POINTS / 2] + next_v[1] + next_w[2] + next_heat[3]);
    return 0;
}
