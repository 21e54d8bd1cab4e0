/* The product of sparse.c, with the matrix in one block. Each element takes one load. */
#include <stdio.h>
#include <stdlib.h>

#ifndef N
#define N 3000
#endif
#ifndef ROUNDS
#define ROUNDS 10
#endif

enum { PER_ROW = 8, BLOCKS = N * PER_ROW };

static int column[BLOCKS];
static double x[N][3], y[N][3];
static double *stiffness;

static void *allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        exit(1);
    return block;
}

static void build(void)
{
    stiffness = allocate(sizeof *stiffness * BLOCKS * 9);
    for (int block = 0; block < BLOCKS; block++) {
        column[block] = (block / PER_ROW + block % PER_ROW * 3) % N;
        for (int i = 0; i < 3; i++)
            for (int j = 0; j < 3; j++)
                stiffness[9 * block + 3 * i + j] = (block + i + j) % 4;
    }
}

static void multiply(void)
{
    for (int block = 0; block < BLOCKS; block++) {
        const double *from = x[column[block]];
        for (int i = 0; i < 3; i++) {
            double sum = 0;
            for (int j = 0; j < 3; j++)
                sum += stiffness[9 * block + 3 * i + j] * from[j];
            y[block / PER_ROW][i] += sum;
        }
    }
}

int main(void)
{
    build();
    for (int row = 0; row < N; row++)
        x[row][row % 3] = 1;
    for (int round = 0; round < ROUNDS; round++)
        multiply();
    printf("%.0f\n", y[N / 2][1]);
    return 0;
}
