/* The step of stencil.c, with each grid five lines longer than it needs to be. So each starts five
 * sets after the one before. They are members of one struct, since that fixes their places. */
#include <stdio.h>

#ifndef ROWS
#define ROWS 64
#endif
#ifndef ROUNDS
#define ROUNDS 4
#endif

enum { COLUMNS = 1024, POINTS = ROWS * COLUMNS, PADDED = POINTS + 40 };

static _Alignas(4096) struct {
    double u[PADDED], v[PADDED], w[PADDED], pressure[PADDED], density[PADDED], heat[PADDED],
        next_u[PADDED], next_v[PADDED], next_w[PADDED], next_heat[PADDED];
} grids;

static void advance(void)
{
    for (int i = 1; i < POINTS - 1; i++) {
        const double push = (grids.pressure[i + 1] - grids.pressure[i - 1]) * grids.density[i];
        grids.next_u[i] += grids.u[i] - push;
        grids.next_v[i] += grids.v[i] + push;
        grids.next_w[i] += grids.w[i] * push;
        grids.next_heat[i] += grids.heat[i] + push * push;
    }
}

int main(void)
{
    for (int i = 0; i < POINTS; i++) {
        grids.pressure[i] = i % 5;
        grids.density[i] = grids.u[i] = grids.v[i] = grids.w[i] = grids.heat[i] = 2;
    }
    for (int round = 0; round < ROUNDS; round++)
        advance();
    printf("%.0f\n",
           grids.next_u[POINTS / 2] + grids.next_v[1] + grids.next_w[2] + grids.next_heat[3]);
    return 0;
}
