/* The loops of two_loops.c, fused. Each element is used up while it is in the cache. */
#include <stdio.h>

#ifndef N
#define N 500000
#endif

static _Alignas(64) double value[N], square[N];

int main(void)
{
    double spread = 0;
    for (int i = 0; i < N; i++) {
        value[i] = i % 100;
        square[i] = value[i] * value[i];
        spread += square[i] - value[i];
    }

    printf("%.0f\n", spread / N);
    return 0;
}
