/* Products of a banded sparse matrix, in compressed rows, and a vector. */
#include "workload.h"

enum { ROWS = 200000, MAX_IN_ROW = 24, BAND = 20000 };

static uint32_t starts[ROWS + 1], columns[ROWS * MAX_IN_ROW];
static double values[ROWS * MAX_IN_ROW], x[ROWS], y[ROWS];

static void multiply(double *product, const double *vector)
{
    for (uint32_t row = 0; row < ROWS; row++) {
        double sum = 0;
        for (uint32_t k = starts[row]; k < starts[row + 1]; k++)
            sum += values[k] * vector[columns[k]];
        product[row] = sum;
    }
}

int main(void)
{
    for (uint32_t row = 0; row < ROWS; row++) {
        const uint32_t count = 1 + (uint32_t)(scramble(row) % MAX_IN_ROW);
        starts[row + 1] = starts[row] + count;
        for (uint32_t k = starts[row]; k < starts[row + 1]; k++) {
            columns[k] = (uint32_t)((row + scramble(k) % BAND) % ROWS);
            values[k] = 1.0 / count;
        }
        x[row] = row % 13;
    }
    for (int round = 0; round < 15 * SCALE; round++) {
        multiply(y, x);
        multiply(x, y);
    }
    printf("%.3f\n", x[ROWS / 2]);
    return 0;
}
