/* Packs intervals into lanes. There are at most a hundred, as each is 1% of the long reuses. */
#include "tui/lanes.h"

#include <glib.h>
#include <stdbool.h>

static bool meet(Stretch a, Stretch b)
{
    return a.top <= b.bottom && b.top <= a.bottom;
}

uint32_t lanes_find_free(const Stretch *stretches, uint32_t count, Stretch newcomer)
{
    g_autoptr(GByteArray) is_taken = g_byte_array_new_take(g_malloc0(count + 1), count + 1);
    for (uint32_t i = 0; i < count; i++)
        if (stretches[i].lane <= count && meet(stretches[i], newcomer))
            is_taken->data[stretches[i].lane] = true;
    uint32_t lane = 0;
    while (is_taken->data[lane])
        lane++;
    return lane;
}

/* How many of the first `count` stretches have a lane at that position. */
static uint32_t crowd_at(const Stretch *stretches, uint32_t count, uint64_t position)
{
    uint32_t crowd = 0;
    for (uint32_t i = 0; i < count; i++)
        crowd +=
            stretches[i].lane != LANE_NONE && meet(stretches[i], (Stretch){position, position, 0});
    return crowd;
}

/* Intervals need as many lanes as meet at one position, and that is at one of their tops. */
static bool has_room(const Stretch *stretches, uint32_t newcomer, uint32_t lane_limit)
{
    for (uint32_t i = 0; i <= newcomer; i++) {
        const uint64_t top = stretches[i].top;
        if (meet(stretches[newcomer], (Stretch){top, top, 0}) &&
            crowd_at(stretches, newcomer, top) >= lane_limit)
            return false;
    }
    return true;
}

static int compare_lengths(const void *left, const void *right)
{
    const Stretch *a = *(Stretch *const *)left;
    const Stretch *b = *(Stretch *const *)right;
    return (a->bottom - a->top > b->bottom - b->top) - (a->bottom - a->top < b->bottom - b->top);
}

static int compare_tops(const void *left, const void *right)
{
    const Stretch *a = *(Stretch *const *)left;
    const Stretch *b = *(Stretch *const *)right;
    return (a->top > b->top) - (a->top < b->top);
}

static uint32_t pack(Stretch *stretches, uint32_t count, GPtrArray *chosen, GCompareFunc order)
{
    g_ptr_array_sort(chosen, order);
    for (uint32_t i = 0; i < count; i++)
        stretches[i].lane = LANE_NONE;
    uint32_t used = 0;
    for (uint32_t i = 0; i < chosen->len; i++) {
        Stretch *stretch = chosen->pdata[i];
        stretch->lane = lanes_find_free(stretches, count, *stretch);
        used = MAX(used, stretch->lane + 1);
    }
    return used;
}

uint32_t lanes_assign(Stretch *stretches, uint32_t count, uint32_t lane_limit)
{
    g_autoptr(GPtrArray) chosen = g_ptr_array_new();
    for (uint32_t i = 0; i < count; i++) {
        stretches[i].lane = has_room(stretches, i, lane_limit) ? 0 : LANE_NONE;
        if (stretches[i].lane != LANE_NONE)
            g_ptr_array_add(chosen, &stretches[i]);
    }
    /* Shortest first nests them well. Topmost first never needs more lanes than meet. */
    const uint32_t used = pack(stretches, count, chosen, compare_lengths);
    return used <= lane_limit ? used : pack(stretches, count, chosen, compare_tops);
}
