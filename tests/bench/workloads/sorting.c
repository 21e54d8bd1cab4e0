/* Recursive merge sort. */
#include "workload.h"

enum { N = 1500000 };

static uint32_t keys[N], spare[N];

static void sort(int first, int end)
{
    if (end - first < 2)
        return;
    const int middle = first + (end - first) / 2;
    sort(first, middle);
    sort(middle, end);
    for (int left = first, right = middle, next = first; next < end; next++) {
        if (right == end || (left < middle && keys[left] <= keys[right]))
            spare[next] = keys[left++];
        else
            spare[next] = keys[right++];
    }
    for (int i = first; i < end; i++)
        keys[i] = spare[i];
}

int main(void)
{
    uint64_t sum = 0;
    for (uint64_t round = 0; round < SCALE; round++) {
        for (uint64_t i = 0; i < N; i++)
            keys[i] = (uint32_t)scramble(round * N + i);
        sort(0, N);
        sum += keys[N / 2];
    }
    printf("%" PRIu64 "\n", sum);
    return 0;
}
