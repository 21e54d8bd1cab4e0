/* The net of neurons.c, with an array for each field. A loop fetches only what it uses. */
#include <stdio.h>

#ifndef N
#define N 10000
#endif
#ifndef ROUNDS
#define ROUNDS 20
#endif

static _Alignas(64) double input[N], weight[N], bias[N], sum[N], activity[N], target[N], error[N],
    change[N], trace[N];

static double learn(void)
{
    double total = 1;
    for (int i = 0; i < N; i++)
        total += sum[i] = input[i] * weight[i];
    double most = 1;
    for (int i = 0; i < N; i++) {
        activity[i] = sum[i] / total + bias[i];
        most = activity[i] > most ? activity[i] : most;
    }
    double spread = 1;
    for (int i = 0; i < N; i++)
        spread += error[i] = target[i] - activity[i] / most;
    for (int i = 0; i < N; i++)
        change[i] = error[i] / spread;
    for (int i = 0; i < N; i++)
        weight[i] += trace[i] = change[i] / 2;
    return total;
}

int main(void)
{
    for (int i = 0; i < N; i++) {
        input[i] = i % 7;
        weight[i] = bias[i] = 0.25;
        target[i] = 1 + i % 2;
    }
    double total = 0;
    for (int round = 0; round < ROUNDS; round++)
        total = learn();
    printf("%.2f\n", total);
    return 0;
}
