/* The input layer of a neural net, as an array of structs with nine fields each.
 *
 * Every loop passes over all the neurons for two or three of their fields, and fetches the others
 * along with them. */
#include <stdio.h>

#ifndef N
#define N 10000
#endif
#ifndef ROUNDS
#define ROUNDS 20
#endif

struct neuron {
    double input, weight, bias, sum, activity, target, error, change, trace;
};

static _Alignas(64) struct neuron layer[N];

static double learn(void)
{
    double total = 1;
    for (int i = 0; i < N; i++)
        total += layer[i].sum = layer[i].input * layer[i].weight;
    double most = 1;
    for (int i = 0; i < N; i++) {
        layer[i].activity = layer[i].sum / total + layer[i].bias;
        most = layer[i].activity > most ? layer[i].activity : most;
    }
    double spread = 1;
    for (int i = 0; i < N; i++)
        spread += layer[i].error = layer[i].target - layer[i].activity / most;
    for (int i = 0; i < N; i++)
        layer[i].change = layer[i].error / spread;
    for (int i = 0; i < N; i++)
        layer[i].weight += layer[i].trace = layer[i].change / 2;
    return total;
}

int main(void)
{
    for (int i = 0; i < N; i++) {
        layer[i].input = i % 7;
        layer[i].weight = layer[i].bias = 0.25;
        layer[i].target = 1 + i % 2;
    }
    double total = 0;
    for (int round = 0; round < ROUNDS; round++)
        total = learn();
    printf("%.2f\n", total);
    return 0;
}
