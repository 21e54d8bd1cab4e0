/* Keeps dropped lines in a table of bounded size. */
#include "engine/forgotten.h"

/* With lines of 64 bytes, this is 4 GiB of adjacent data in a table of 48 MiB. */
enum { MAX_GROUPS = 1 << 20 };

void forgotten_add(Forgotten *forgotten, Memory *memory, uint64_t number, uint64_t last_access)
{
    const uint64_t bit = UINT64_C(1) << number % 64;
    TallyCell *group = tally_find(&forgotten->groups, number / 64);
    if (group)
        *group = (TallyCell){group->key, group->count | bit, last_access};
    else if (forgotten->groups.used < MAX_GROUPS)
        tally_add_many(&forgotten->groups, memory, number / 64, bit, last_access);
    else
        forgotten->has_lost = true;
}

bool forgotten_find(const Forgotten *forgotten, uint64_t number, uint64_t *last_access)
{
    const TallyCell *group = tally_find(&forgotten->groups, number / 64);
    if (!group || (group->count >> number % 64 & 1) == 0)
        return false;
    *last_access = group->sum;
    return true;
}
