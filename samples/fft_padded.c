/* The transform of fft.c, with each row one line longer. A column now spreads over all the sets. */
#include <complex.h>
#include <math.h>
#include <stddef.h>
#include <stdio.h>

#ifndef N
#define N 256
#endif
#ifndef PAD
#define PAD 4
#endif
#ifndef ROUNDS
#define ROUNDS 1
#endif

enum { ROW = N + PAD };

static _Alignas(64) double complex grid[N][ROW];

/* Transforms N elements that lie `stride` apart. The result is in bit-reversed order. */
static void transform(double complex *x, size_t stride)
{
    for (size_t half = N / 2; half > 0; half /= 2) {
        const double complex turn = cexp(-I * acos(-1) / (double)half);
        for (size_t start = 0; start < N; start += 2 * half) {
            double complex twiddle = 1;
            for (size_t i = start; i < start + half; i++) {
                const double complex a = x[i * stride];
                const double complex b = x[(i + half) * stride];
                x[i * stride] = a + b;
                x[(i + half) * stride] = (a - b) * twiddle;
                twiddle *= turn;
            }
        }
    }
}

static void transform_grid(void)
{
    for (int row = 0; row < N; row++)
        for (int column = 0; column < N; column++)
            grid[row][column] = (row + 3 * column) % 5;
    for (int row = 0; row < N; row++)
        transform(grid[row], 1);
    for (int column = 0; column < N; column++)
        transform(&grid[0][column], ROW);
}

int main(void)
{
    for (int round = 0; round < ROUNDS; round++)
        transform_grid();
    printf("%.0f\n", creal(grid[0][0]));
    return 0;
}
