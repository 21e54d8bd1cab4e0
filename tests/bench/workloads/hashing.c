/* A hash join, with open addressing in a table of 32 MiB. */
#include "workload.h"

enum { SLOTS = 1 << 21, KEYS = SLOTS / 2 };

static struct slot {
    uint64_t key, value;
} table[SLOTS];

static struct slot *find(uint64_t key)
{
    uint64_t place = scramble(key) % SLOTS;
    while (table[place].key != 0 && table[place].key != key)
        place = (place + 1) % SLOTS;
    return &table[place];
}

int main(void)
{
    for (uint64_t key = 1; key <= KEYS; key++) {
        struct slot *slot = find(2 * key);
        slot->key = 2 * key;
        slot->value = key % 100;
    }
    uint64_t sum = 0;
    for (uint64_t i = 0; i < UINT64_C(12000000) * SCALE; i++)
        sum += find(1 + scramble(i) % (UINT64_C(2) * KEYS))->value;
    printf("%" PRIu64 "\n", sum);
    return 0;
}
