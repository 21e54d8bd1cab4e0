/* The multiplication of matmul_interchanged.c, in tiles.
 *
 * A tile of B is used for all the rows of A while it is in the cache. */
#include <stdio.h>

#ifndef N
#define N 520
#endif
#ifndef ROWS
#define ROWS 40
#endif
#ifndef TILE
#define TILE 40
#endif

static _Alignas(64) double A[ROWS][N], B[N][N], C[ROWS][N];

static void fill(void)
{
    for (int i = 0; i < ROWS; i++)
        for (int k = 0; k < N; k++)
            A[i][k] = (i + k) % 7;
    for (int k = 0; k < N; k++)
        for (int j = 0; j < N; j++)
            B[k][j] = (k * j) % 5;
}

static void multiply_tile(int j0, int k0)
{
    const int j_end = j0 + TILE < N ? j0 + TILE : N;
    const int k_end = k0 + TILE < N ? k0 + TILE : N;
    for (int i = 0; i < ROWS; i++) {
        for (int k = k0; k < k_end; k++) {
            const double a = A[i][k];
            for (int j = j0; j < j_end; j++)
                C[i][j] += a * B[k][j];
        }
    }
}

static void multiply(void)
{
    for (int j0 = 0; j0 < N; j0 += TILE)
        for (int k0 = 0; k0 < N; k0 += TILE)
            multiply_tile(j0, k0);
}

int main(void)
{
    fill();
    multiply();
    printf("%.0f\n", C[ROWS / 2][N - 1]);
    return 0;
}
