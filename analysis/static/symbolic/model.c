/* Frees and enumerates loop models. */
#include "static/symbolic/model.h"

#include "static/symbolic/evaluate.h"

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

static bool enumerate(const Node *node, int64_t *point, EventSink *sink)
{
    if (node->guard && !expr_value(node->guard, point))
        return true;
    if (!node->body)
        return sink->take(sink, event_make(node->kind, node->id,
                                           (uint64_t)expr_value(node->address, point),
                                           (uint64_t)expr_value(node->size, point)));
    const int64_t count = expr_value(node->count, point);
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
