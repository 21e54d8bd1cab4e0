/* The multiplication of matmul.c, with the two inner loops interchanged.
 *
 * The inner loop now walks along rows, and uses all of each line. But every row of A still sweeps
 * all of B, which is far larger than the cache. */
#include <stdio.h>

#ifndef N
#define N 520
#endif
#ifndef ROWS
#define ROWS 40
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

static void multiply(void)
{
    for (int i = 0; i < ROWS; i++) {
        for (int k = 0; k < N; k++) {
            const double a = A[i][k];
            for (int j = 0; j < N; j++)
                C[i][j] += a * B[k][j];
        }
    }
}

int main(void)
{
    fill();
    multiply();
    printf("%.0f\n", C[ROWS / 2][N - 1]);
    return 0;
}
