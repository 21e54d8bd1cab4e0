/* Five-point relaxation between two grids. */
#include "workload.h"

enum { N = 1000 };

static double even[N][N], odd[N][N];

static void relax(double (*to)[N], double (*from)[N])
{
    for (int i = 1; i < N - 1; i++)
        for (int j = 1; j < N - 1; j++)
            to[i][j] = 0.2 * (from[i][j] + from[i - 1][j] + from[i + 1][j] + from[i][j - 1] +
                              from[i][j + 1]);
}

int main(void)
{
    for (int i = 0; i < N; i++)
        for (int j = 0; j < N; j++)
            even[i][j] = odd[i][j] = 1 + (i * j) % 11;
    for (int step = 0; step < 40 * SCALE; step++) {
        relax(odd, even);
        relax(even, odd);
    }
    printf("%.3f\n", even[N / 2][N / 2]);
    return 0;
}
