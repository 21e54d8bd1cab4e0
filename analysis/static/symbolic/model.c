/* Frees and enumerates loop models. */
#include "static/symbolic/model.h"

#include "static/symbolic/evaluate.h"

/* A long loop is given in pieces, between which the sink can stop it. */
enum { FEWEST_ITERATIONS = 16, PIECE = 1 << 13, LARGEST_ELEMENT = 64 };

void model_free_node(void *data)
{
    Node *node = data;
    if (node->body)
        g_ptr_array_unref(node->body);
    g_free(node);
}

GPtrArray *model_new_body(void)
{
    return g_ptr_array_new_with_free_func(model_free_node);
}

/* Returns false unless the loop's body is accesses with fixed strides. */
static bool find_walks(const Node *loop, const int64_t *point, Walk *walks)
{
    const uint32_t own = 1U << loop->level;
    for (uint32_t i = 0; i < loop->body->len; i++) {
        const Node *node = loop->body->pdata[i];
        if (i == EVENT_MAX_WALKS || node->body || node->guard || node->kind != EVENT_ACCESS ||
            (node->address->nonlinear | node->size->levels) & own)
            return false;
        walks[i] =
            (Walk){event_make(EVENT_ACCESS, node->id, (uint64_t)expr_value(node->address, point),
                              (uint64_t)expr_value(node->size, point)),
                   expr_stride(node->address, loop->level)};
        if (event_size(walks[i].first) > LARGEST_ELEMENT)
            return false;
    }
    return loop->body->len > 0;
}

static bool give_walks(Walk *walks, uint32_t walk_count, int64_t iterations, EventSink *sink)
{
    for (; iterations > 0; iterations -= PIECE) {
        if (!sink->take_loop(sink, (EventLoop){walks, walk_count,
                                               (uint64_t)MIN(iterations, PIECE) * walk_count}))
            return false;
        for (uint32_t i = 0; i < walk_count; i++)
            walks[i].first = walk_access(walks[i], PIECE);
    }
    return true;
}

static bool enumerate(const Node *node, int64_t *point, EventSink *sink)
{
    if (node->guard && !expr_value(node->guard, point))
        return true;
    if (!node->body)
        return sink->take(sink, event_make(node->kind, node->id,
                                           (uint64_t)expr_value(node->address, point),
                                           (uint64_t)expr_value(node->size, point)));
    const int64_t count = expr_value(node->count, point);
    Walk walks[EVENT_MAX_WALKS];
    point[node->level] = 0;
    if (count >= FEWEST_ITERATIONS && find_walks(node, point, walks))
        return give_walks(walks, node->body->len, count, sink);
    for (int64_t iteration = 0; iteration < count; iteration++) {
        point[node->level] = iteration;
        for (uint32_t i = 0; i < node->body->len; i++)
            if (!enumerate(node->body->pdata[i], point, sink))
                return false;
    }
    return true;
}

bool model_enumerate(const Node *node, EventSink *sink)
{
    int64_t point[MAX_LEVELS] = {0};
    return enumerate(node, point, sink);
}
