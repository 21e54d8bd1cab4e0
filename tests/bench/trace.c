/* Writes an address trace for the benchmark: trace PATTERN ACCESSES u64|hex. Each address is the
 * first of its line, so a tool that knows no lines sees the same reuses. */
#include "workloads/workload.h"

#include <stdbool.h>
#include <string.h>

enum { SIDE = 1000, ROW_LINES = SIDE / 8, MATRIX_LINES = SIDE * ROW_LINES, TABLE_LINES = 1 << 20 };

/* A matrix product that goes along a row and down a column. */
static uint64_t product(uint64_t n)
{
    const uint64_t k = n / 2 % SIDE;
    const uint64_t element = n / 2 / SIDE % ((uint64_t)SIDE * SIDE);
    return n % 2 == 0 ? element / SIDE * ROW_LINES + k / 8
                      : MATRIX_LINES + k * ROW_LINES + element % SIDE / 8;
}

/* Every power of two of table sizes gets as many accesses. */
static uint64_t skewed(uint64_t n)
{
    return (scramble(n) >> 8) % TABLE_LINES >> scramble(n) % 20;
}

static uint64_t uniform(uint64_t n)
{
    return scramble(n) % TABLE_LINES;
}

int main(int argc, char **argv)
{
    if (argc != 4)
        return 2;
    uint64_t (*const line)(uint64_t) = strcmp(argv[1], "product") == 0  ? product
                                       : strcmp(argv[1], "skewed") == 0 ? skewed
                                                                        : uniform;
    const uint64_t count = strtoull(argv[2], NULL, 10);
    const bool is_text = strcmp(argv[3], "hex") == 0;
    for (uint64_t n = 0; n < count; n++) {
        const uint64_t address = (UINT64_C(1) << 32) + 64 * line(n);
        if (is_text ? printf("0x%" PRIx64 "\n", address) < 0
                    : fwrite(&address, sizeof address, 1, stdout) != 1)
            return 1;
    }
    return 0;
}
