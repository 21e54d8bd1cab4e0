/* The control flow of one function: its dominators and natural loops. The C API has neither.
 *
 * Only reachable blocks are listed. A cycle with several entries, which takes a goto into a loop,
 * is no natural loop. */
#pragma once

#include "ir/values.h"

typedef struct Loop Loop;
typedef struct FlowBlock FlowBlock;

struct Loop {
    FlowBlock *header;
    Loop *parent;
    uint32_t depth;              /* 1 if it is outermost */
    uint32_t widest_branch;      /* the most ways that one of its own blocks can go */
    LLVMMetadataRef first, last; /* its source positions, as far as they are known */
};

struct FlowBlock {
    LLVMBasicBlockRef block;
    uint32_t order;          /* in reverse postorder */
    GPtrArray *predecessors; /* FlowBlock */
    FlowBlock *dominator;    /* the immediate one; the entry has itself */
    Loop *loop;              /* the innermost around it */
};

typedef struct {
    GPtrArray *blocks; /* FlowBlock, in reverse postorder */
    GPtrArray *loops;  /* Loop, each before those that it contains */
    GHashTable *by_block;
} Flow;

Flow *flow_new(LLVMValueRef function);
void flow_free(Flow *flow);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Flow, flow_free)

/* NULL for an unreachable block. */
FlowBlock *flow_block(const Flow *flow, LLVMBasicBlockRef block);

/* NULL stands for the function's body, which is at depth 0 and contains everything. */
bool loop_contains(const Loop *loop, const FlowBlock *block);

static inline uint32_t loop_depth(const Loop *loop)
{
    return loop ? loop->depth : 0;
}
