/* Matrix multiplication as the textbook writes it.
 *
 * The inner loop walks down a column of B. Each step lands in another line and uses 8 of its 64
 * bytes, and by the time the next column comes back to those lines, they have left the cache. */
#include <stdio.h>

#ifndef N
#define N 520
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

static void multiply(void)
{
    for (int i = 0; i < N; i++) {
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
    printf("%.0f\n", C[N / 2][N - 1]);
    return 0;
}
