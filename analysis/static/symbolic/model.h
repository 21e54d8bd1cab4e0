/* The loop model: a program's events as a tree of counted loops, over expressions in their
 * counters. It is all that execution hands to enumeration and to sampling. */
#pragma once

#include "engine/walks.h"
#include "static/symbolic/expr.h"

/* One call or one loop of the program, as it is active around some events. */
typedef struct Activation Activation;
struct Activation {
    const Activation *parent;
    uint32_t scope;
    bool is_loop;
    uint32_t depth;
    uint32_t level;     /* how many of the model's loops lie around its beginning */
    uint64_t iteration; /* of its parent, if that is a loop which was followed step by step */
};

typedef struct Node Node;
struct Node {
    const Expr *guard; /* it happens only where this holds; NULL for always */
    /* A loop: */
    GPtrArray *body; /* NULL for an event */
    const Expr *count;
    uint32_t level;
    /* An event: */
    EventKind kind;
    uint32_t id;
    const Expr *address, *size;
    uint32_t object;     /* that it accesses, or EVENT_NO_ID */
    uint64_t block_size; /* of that object's block, or 0 */
    const Activation *activation;
};

/* An empty list of Nodes, which frees them. */
GPtrArray *model_new_body(void);
void model_free_node(void *data);

static inline bool event_kind_accesses(EventKind kind)
{
    return kind == EVENT_ACCESS || kind == EVENT_COPY_FROM || kind == EVENT_COPY_TO;
}

/* Takes events, one by one or as loops, and returns false when it wants no more. */
typedef struct EventSink EventSink;
struct EventSink {
    bool (*take)(EventSink *sink, Event event);
    bool (*take_loop)(EventSink *sink, EventLoop loop);
};

/* Gives the sink a node's events, in order. Returns false if it stopped that. */
bool model_enumerate(const Node *node, EventSink *sink);
