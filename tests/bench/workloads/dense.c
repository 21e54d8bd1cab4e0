/* Matrix products, with the inner loop along rows and down columns in turn. */
#include "workload.h"

enum { N = 360 };

static double a[N][N], b[N][N], c[N][N];

static void multiply_by_rows(void)
{
    for (int i = 0; i < N; i++)
        for (int k = 0; k < N; k++)
            for (int j = 0; j < N; j++)
                c[i][j] += a[i][k] * b[k][j];
}

static void multiply_by_columns(void)
{
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            double sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[i][k] * b[k][j];
            c[i][j] -= sum / 2;
        }
    }
}

int main(void)
{
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            a[i][j] = (i + j) % 7;
            b[i][j] = (i * j) % 5;
        }
    }
    for (int round = 0; round < 2 * SCALE; round++) {
        multiply_by_rows();
        multiply_by_columns();
    }
    printf("%.1f\n", c[N / 2][N / 3]);
    return 0;
}
