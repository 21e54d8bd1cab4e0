/* A loop that needs two fields of a large struct.
 *
 * Each step fetches every particle's line for its position and speed, and with them the fields that
 * only the set-up needs. The Data view shows which bytes come along for nothing. */
#include <stdio.h>
#include <stdlib.h>

#ifndef N
#define N 20000
#endif

struct particle {
    double position;
    double speed;
    double mass;
    double charge;
    int kind;
    char name[24];
};

static void move(struct particle *particles, double time)
{
    for (int i = 0; i < N; i++)
        particles[i].position += particles[i].speed * time;
}

int main(void)
{
    struct particle *particles = aligned_alloc(64, N * sizeof *particles);
    if (!particles)
        return 1;
    for (int i = 0; i < N; i++) {
        particles[i].position = 0;
        particles[i].mass = 1 + i % 3;
        particles[i].speed = 6 / particles[i].mass;
    }
    for (int step = 0; step < 50; step++)
        move(particles, 0.5);
    printf("%.0f\n", particles[N - 1].position);
    free(particles);
    return 0;
}
