/* The particles of particles.c, with the two hot fields in an array of their own. */
#include <stdio.h>
#include <stdlib.h>

#ifndef N
#define N 20000
#endif

struct particle {
    double position;
    double speed;
};

struct details {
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
    static struct details details[N];
    if (!particles)
        return 1;
    for (int i = 0; i < N; i++) {
        particles[i].position = 0;
        details[i].mass = 1 + i % 3;
        particles[i].speed = 6 / details[i].mass;
    }
    for (int step = 0; step < 50; step++)
        move(particles, 0.5);
    printf("%.0f\n", particles[N - 1].position);
    free(particles);
    return 0;
}
