/* A search for the cheapest arc of a network, which looks at every GROUPSth of the fat records in
 * turn.
 *
 * It needs three fields of each, and they lie in three different lines. */
#include <stdio.h>

#ifndef N
#define N 20000
#endif
#ifndef ROUNDS
#define ROUNDS 20
#endif

enum { GROUPS = 7 };

struct arc {
    long state;
    char name[56];
    long cost;
    double history[7];
    long potential;
    long tail, head, flow, capacity, opened, closed, owner;
};

static _Alignas(64) struct arc arcs[N];

static long price(int group, long toll)
{
    long cheapest = 0;
    for (int i = group; i < N; i += GROUPS) {
        const long reduced = arcs[i].cost - arcs[i].potential - arcs[i].state * toll;
        cheapest = reduced < cheapest ? reduced : cheapest;
    }
    return cheapest;
}

int main(void)
{
    for (long i = 0; i < N; i++) {
        arcs[i].state = i % 3;
        arcs[i].cost = i * 37 % 1009;
        arcs[i].potential = i * 11 % 503;
    }
    long total = 0;
    for (int round = 0; round < ROUNDS; round++)
        for (int group = 0; group < GROUPS; group++)
            total += price(group, round);
    printf("%ld\n", total);
    return 0;
}
