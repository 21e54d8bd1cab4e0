/* Finds dominators by iteration over the reverse postorder, and loops from their back edges. */
#include "ir/loops.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

FlowBlock *flow_block(const Flow *flow, LLVMBasicBlockRef block)
{
    return g_hash_table_lookup(flow->by_block, block);
}

static FlowBlock *discover(Flow *flow, LLVMBasicBlockRef block)
{
    FlowBlock *node = g_new(FlowBlock, 1);
    *node = (FlowBlock){.block = block, .predecessors = g_ptr_array_new()};
    g_hash_table_insert(flow->by_block, block, node);
    return node;
}

/* While a block is on the path, `order` counts the successors that it has visited. */
static void order_blocks(Flow *flow, LLVMValueRef function)
{
    g_autoptr(GPtrArray) path = g_ptr_array_new();
    g_autoptr(GPtrArray) postorder = g_ptr_array_new();
    g_ptr_array_add(path, discover(flow, LLVMGetEntryBasicBlock(function)));
    while (path->len > 0) {
        FlowBlock *node = path->pdata[path->len - 1];
        LLVMValueRef exit = LLVMGetBasicBlockTerminator(node->block);
        if (node->order == LLVMGetNumSuccessors(exit)) {
            g_ptr_array_add(postorder, g_ptr_array_steal_index(path, path->len - 1));
            continue;
        }
        LLVMBasicBlockRef block = LLVMGetSuccessor(exit, node->order++);
        FlowBlock *successor = flow_block(flow, block);
        if (!successor) {
            successor = discover(flow, block);
            g_ptr_array_add(path, successor);
        }
        g_ptr_array_add(successor->predecessors, node);
    }
    for (uint32_t i = postorder->len; i > 0; i--) {
        FlowBlock *node = postorder->pdata[i - 1];
        node->order = flow->blocks->len;
        g_ptr_array_add(flow->blocks, node);
    }
}

static FlowBlock *common_dominator(FlowBlock *a, FlowBlock *b)
{
    while (a != b) {
        if (a->order > b->order)
            a = a->dominator;
        else
            b = b->dominator;
    }
    return a;
}

static void find_dominators(Flow *flow)
{
    FlowBlock *entry = flow->blocks->pdata[0];
    entry->dominator = entry;
    for (bool has_changed = true; has_changed;) {
        has_changed = false;
        for (uint32_t i = 1; i < flow->blocks->len; i++) {
            FlowBlock *node = flow->blocks->pdata[i];
            FlowBlock *dominator = NULL;
            for (uint32_t p = 0; p < node->predecessors->len; p++) {
                FlowBlock *from = node->predecessors->pdata[p];
                if (from->dominator)
                    dominator = dominator ? common_dominator(dominator, from) : from;
            }
            has_changed |= dominator != node->dominator;
            node->dominator = dominator;
        }
    }
}

static LLVMMetadataRef as_location(LLVMValueRef node)
{
    LLVMMetadataRef metadata = node ? LLVMValueAsMetadata(node) : NULL;
    return metadata && LLVMGetMetadataKind(metadata) == LLVMDILocationMetadataKind ? metadata
                                                                                   : NULL;
}

/* Clang notes a loop statement's range on its back edges. A loop made with goto has none, and
 * reaches from the first code of its header to the jump. */
static void place_loop(Loop *loop, const GPtrArray *latches)
{
    for (uint32_t i = 0; i < latches->len; i++) {
        LLVMValueRef jump = LLVMGetBasicBlockTerminator(((FlowBlock *)latches->pdata[i])->block);
        const uint32_t kind = LLVMGetMDKindIDInContext(LLVMGetTypeContext(LLVMTypeOf(jump)),
                                                       "llvm.loop", (uint32_t)strlen("llvm.loop"));
        LLVMValueRef note = LLVMGetMetadata(jump, kind);
        loop->first = as_location(node_operand(note, 1));
        loop->last =
            loop->first ? as_location(node_operand(note, 2)) : LLVMInstructionGetDebugLoc(jump);
        if (loop->first)
            return;
    }
    FOR_EACH_INSTRUCTION (instruction, loop->header->block) {
        LLVMMetadataRef location = LLVMInstructionGetDebugLoc(instruction);
        if (!loop->first && location && LLVMDILocationGetLine(location) != 0 &&
            !LLVMIsADbgInfoIntrinsic(instruction))
            loop->first = location;
    }
}

/* Outer loops come first, so an inner loop takes its blocks over from them. */
static void find_loop(Flow *flow, FlowBlock *header)
{
    g_autoptr(GPtrArray) pending = g_ptr_array_new();
    for (uint32_t p = 0; p < header->predecessors->len; p++) {
        FlowBlock *from = header->predecessors->pdata[p];
        if (from->order >= header->order && common_dominator(from, header) == header)
            g_ptr_array_add(pending, from);
    }
    if (pending->len == 0)
        return;
    Loop *loop = g_new(Loop, 1);
    *loop = (Loop){.header = header, .parent = header->loop, .depth = loop_depth(header->loop) + 1};
    g_ptr_array_add(flow->loops, loop);
    place_loop(loop, pending);
    header->loop = loop;
    while (pending->len > 0) {
        FlowBlock *node = g_ptr_array_steal_index(pending, pending->len - 1);
        if (node->loop != loop) {
            node->loop = loop;
            g_ptr_array_extend(pending, node->predecessors, NULL, NULL);
        }
    }
}

static void free_block(void *data)
{
    FlowBlock *node = data;
    g_ptr_array_unref(node->predecessors);
    g_free(node);
}

Flow *flow_new(LLVMValueRef function)
{
    Flow *flow = g_new(Flow, 1);
    *flow = (Flow){g_ptr_array_new_with_free_func(free_block),
                   g_ptr_array_new_with_free_func(g_free), g_hash_table_new(NULL, NULL)};
    order_blocks(flow, function);
    find_dominators(flow);
    for (uint32_t i = 0; i < flow->blocks->len; i++)
        find_loop(flow, flow->blocks->pdata[i]);
    for (uint32_t i = 0; i < flow->blocks->len; i++) {
        const FlowBlock *node = flow->blocks->pdata[i];
        const uint32_t ways = LLVMGetNumSuccessors(LLVMGetBasicBlockTerminator(node->block));
        if (node->loop)
            node->loop->widest_branch = MAX(node->loop->widest_branch, ways);
    }
    return flow;
}

void flow_free(Flow *flow)
{
    if (!flow)
        return;
    g_ptr_array_unref(flow->blocks);
    g_ptr_array_unref(flow->loops);
    g_hash_table_unref(flow->by_block);
    g_free(flow);
}

bool loop_contains(const Loop *loop, const FlowBlock *block)
{
    const Loop *around = block->loop;
    while (loop_depth(around) > loop_depth(loop))
        around = around->parent;
    return around == loop;
}
