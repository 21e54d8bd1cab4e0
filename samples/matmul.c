/* Matrix multiplication as the textbook writes it.
 *
 * The inner loop walks down a column of B. Each step lands in another line and uses 8 of its 64
 * bytes, and by the time the next column comes back to those lines, they have left the cache. */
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
        for (int j = 0; j < N; j++) {
            double sum = 0;
            for (int k = 0; k < N; k++)
                sum += A[i][k] * B[k][j];
            C[i][j] = sum;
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
