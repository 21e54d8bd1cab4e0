/* LU decomposition without pivoting, one element at a time. */
#include "workload.h"

enum { N = 700 };

static double a[N][N];

static void decompose(void)
{
    for (int i = 0; i < N; i++) {
        for (int j = 0; j < N; j++) {
            double sum = a[i][j];
            for (int k = 0; k < i && k < j; k++)
                sum -= a[i][k] * a[k][j];
            a[i][j] = j < i ? sum / a[j][j] : sum;
        }
    }
}

int main(void)
{
    double trace = 0;
    for (int round = 0; round < SCALE; round++) {
        for (int i = 0; i < N; i++)
            for (int j = 0; j < N; j++)
                a[i][j] = i == j ? N : 1.0 / (1 + (i + j + round) % 9);
        decompose();
        trace += a[N - 1][N - 1];
    }
    printf("%.3f\n", trace);
    return 0;
}
