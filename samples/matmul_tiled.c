/* The multiplication of matmul.c, in tiles.
 *
 * A tile of B is used for a whole band of rows while it is in the cache. */
#include <stdio.h>

#ifndef N
#define N 520
#endif
#ifndef TILE
#define TILE 40
#endif

static _Alignas(64) double A[N][N], B[N][N], C[N][N];

static void fill(void)
{
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            A[i][j] = (i + j) % 7;
            B[i][j] = (i * j) % 5;
        }
    }
}

static int tile_end(int start)
{
    return start + TILE < N ? start + TILE : N;
}

static void multiply_tile(int i0, int j0, int k0)
{
    for (int i = i0; i < tile_end(i0); i++) {
        for (int k = k0; k < tile_end(k0); k++) {
            const double a = A[i][k];
            for (int j = j0; j < tile_end(j0); j++)
                C[i][j] += a * B[k][j];
        }
    }
}

static void multiply(void)
{
    for (int i0 = 0; i0 < N; i0 += TILE)
        for (int j0 = 0; j0 < N; j0 += TILE)
            for (int k0 = 0; k0 < N; k0 += TILE)
                multiply_tile(i0, j0, k0);
}

int main(void)
{
    fill();
    multiply();
    printf("%.0f\n", C[N / 2][N - 1]);
    return 0;
}
