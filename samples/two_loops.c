/* Two loops that could be one.
 *
 * The first writes all of `square`, and the second reads it back long after it has left the cache.
 * Every byte of every line is used: the trouble is only the time in between. */
#include <stdio.h>

#ifndef N
#define N 500000
#endif

static _Alignas(64) double value[N], square[N];

int main(void)
{
    for (int i = 0; i < N; i++) {
        value[i] = i % 100;
        square[i] = value[i] * value[i];
    }

    double spread = 0;
    for (int i = 0; i < N; i++)
        spread += square[i] - value[i];

    printf("%.0f\n", spread / N);
    return 0;
}
