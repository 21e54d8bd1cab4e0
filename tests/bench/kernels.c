/* Three kinds of loop nest, each with over a billion accesses at N = 1000. KERNEL names one. */
#include <stdlib.h>

#ifndef KERNEL
#define KERNEL product
#define N 1000
#endif

typedef double Row[N];
void product(Row *a, Row *b);
void elimination(Row *a, Row *b);
void relaxation(Row *a, Row *b);

void product(Row *a, Row *b)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++) {
            double sum = 0;
            for (int k = 0; k < N; k++)
                sum += a[i][k] * a[k][j];
            b[i][j] = sum;
        }
}

void elimination(Row *a, Row *b)
{
    for (int k = 0; k < N; k++)
        for (int i = k + 1; i < N; i++) {
            b[i][k] = a[i][k] / (a[k][k] + 1);
            for (int j = k + 1; j < N; j++)
                a[i][j] -= b[i][k] * a[k][j];
        }
}

void relaxation(Row *a, Row *b)
{
    for (int step = 0; step < N / 4; step++) {
        for (int i = 1; i < N - 1; i++)
            for (int j = 1; j < N - 1; j++)
                b[i][j] = (a[i - 1][j] + a[i + 1][j] + a[i][j - 1] + a[i][j + 1]) / 4;
        Row *const spare = a;
        a = b;
        b = spare;
    }
}

int main(void)
{
    Row *const a = calloc(N, sizeof *a);
    Row *const b = calloc(N, sizeof *b);
    if (a && b)
        KERNEL(a, b);
    free(a);
    free(b);
    return 0;
}
