/* Arranges a function's blocks by loop, and decides what to assume at branches on data. */
#include "static/execute/code.h"

#include "engine/event.h"

static CodeBlock *block_of(const Routine *routine, const FlowBlock *block)
{
    return routine->blocks->pdata[block->order];
}

static bool is_within(const CodeBlock *block, const CodeLoop *loop)
{
    const CodeLoop *around = block->loop;
    while (around && around != loop)
        around = around->parent;
    return around != NULL;
}

static CodeLoop *add_loop(Routine *routine, const Loop *source, CodeBlock *header, CodeLoop *parent)
{
    CodeLoop *loop = g_new(CodeLoop, 1);
    *loop =
        (CodeLoop){source, header, parent, g_ptr_array_new(), g_ptr_array_new(), EVENT_NO_ID, 0};
    g_ptr_array_add(routine->loops, loop);
    return loop;
}

/* In reverse postorder, a loop's header comes before its other blocks and after its parent's. */
static void add_block(Routine *routine, const FlowBlock *source)
{
    CodeBlock *block = g_new(CodeBlock, 1);
    *block = (CodeBlock){.index = source->order,
                         .phis = g_array_new(FALSE, FALSE, sizeof(uint32_t)),
                         .instructions = g_array_new(FALSE, FALSE, sizeof(Instruction)),
                         .entries = g_ptr_array_new(),
                         .exits = g_ptr_array_new(),
                         .terminator = LLVMGetBasicBlockTerminator(source->block),
                         .condition = NO_REGISTER,
                         .cases = g_array_new(FALSE, FALSE, sizeof(int64_t))};
    g_ptr_array_add(routine->blocks, block);
    if (source->order == 0)
        add_loop(routine, NULL, block, NULL);
    block->dominator = block_of(routine, source->dominator);
    const bool is_header = source->loop && source->loop->header == source;
    const Loop *around = is_header ? source->loop->parent : source->loop;
    block->loop = around ? block_of(routine, around->header)->loop : routine->loops->pdata[0];
    g_ptr_array_add(block->loop->members, block);
    if (is_header) {
        block->loop = add_loop(routine, source->loop, block, block->loop);
        g_ptr_array_add(block->loop->members, block);
    }
}

static void add_edge(Routine *routine, CodeBlock *from, CodeBlock *to)
{
    Edge *edge = g_new(Edge, 1);
    *edge = (Edge){routine->edges->len, from, to, to->index <= from->index, NULL};
    routine->is_irreducible |=
        edge->is_back && (to->loop->header != to || !is_within(from, to->loop));
    g_ptr_array_add(routine->edges, edge);
    g_ptr_array_add(from->exits, edge);
    g_ptr_array_add(to->entries, edge);
    for (CodeLoop *loop = from->loop; !is_within(to, loop); loop = loop->parent)
        g_ptr_array_add(loop->exits, edge);
}

/* A small way to exit or abort is an error path. One with loops or the program's own calls on it
 * may be the main path of a main that ends with exit. */
static bool is_doomed(const CodeBlock *block)
{
    if (block->loop->source)
        return false;
    FOR_EACH_INSTRUCTION (instruction, LLVMGetInstructionParent(block->terminator)) {
        LLVMValueRef target = call_target(instruction);
        const bool is_last = LLVMIsAUnreachableInst(block->terminator) && target &&
                             value_attribute(target, FUNCTION_ITSELF, "noreturn");
        if (target && !LLVMIsDeclaration(target) && !is_last)
            return false;
    }
    for (uint32_t i = 0; i < block->exits->len; i++)
        if (!((const Edge *)block->exits->pdata[i])->to->is_doomed)
            return false;
    return block->exits->len > 0 || !LLVMIsAReturnInst(block->terminator);
}

/* Whether no path from the dominator escapes the block: by a return, a back edge or a
 * later block. */
static bool rejoins(const Routine *routine, const CodeBlock *block)
{
    const CodeLoop *level =
        block->loop->header == block && block->loop->parent ? block->loop->parent : block->loop;
    if (block->dominator->loop != level || block->entries->len < 2)
        return false;
    g_autoptr(GHashTable) reached = g_hash_table_new(NULL, NULL);
    g_hash_table_add(reached, block->dominator);
    for (uint32_t i = block->dominator->index; i < routine->blocks->len; i++) {
        const CodeBlock *from = routine->blocks->pdata[i];
        if (from == block || from->is_doomed || !g_hash_table_contains(reached, from))
            continue;
        if (from->exits->len == 0 || (i > block->index && from->loop == level))
            return false;
        for (uint32_t e = 0; e < from->exits->len; e++) {
            const Edge *edge = from->exits->pdata[e];
            if (!edge->to->is_doomed &&
                (!is_within(edge->to, level) || (edge->is_back && edge->to == level->header)))
                return false;
            g_hash_table_add(reached, edge->to);
        }
    }
    return true;
}

void routine_shape(Routine *routine)
{
    const Flow *flow = routine->flow;
    for (uint32_t i = 0; i < flow->blocks->len; i++)
        add_block(routine, flow->blocks->pdata[i]);
    for (uint32_t i = 0; i < routine->blocks->len; i++) {
        CodeBlock *block = routine->blocks->pdata[i];
        for (uint32_t s = 0; s < LLVMGetNumSuccessors(block->terminator); s++)
            add_edge(routine, block,
                     block_of(routine, flow_block(flow, LLVMGetSuccessor(block->terminator, s))));
    }
    for (uint32_t i = routine->blocks->len; i-- > 0;)
        ((CodeBlock *)routine->blocks->pdata[i])->is_doomed = is_doomed(routine->blocks->pdata[i]);
    for (uint32_t i = 1; i < routine->blocks->len; i++)
        ((CodeBlock *)routine->blocks->pdata[i])->rejoins =
            rejoins(routine, routine->blocks->pdata[i]);
}

typedef enum { WORK_NONE, WORK_ACCESSES, WORK_LOOPS_OR_CALLS } Work;

static Work own_work(const CodeBlock *block)
{
    Work work =
        block->loop->header == block && block->loop->source ? WORK_LOOPS_OR_CALLS : WORK_NONE;
    for (uint32_t i = 0; i < block->instructions->len; i++) {
        const Instruction *instruction = &g_array_index(block->instructions, Instruction, i);
        LLVMValueRef target = call_target(instruction->origin);
        if (instruction->operation == DO_CALL && (!target || !LLVMIsDeclaration(target)))
            return WORK_LOOPS_OR_CALLS;
        if (instruction->operation == DO_MARK && instruction->variant <= EVENT_COPY_TO)
            work = MAX(work, WORK_ACCESSES);
    }
    return work;
}

static Work edge_work(const Edge *edge, const Work *dominated_work)
{
    return edge->to->dominator == edge->from && !edge->to->rejoins && !edge->is_back
               ? dominated_work[edge->to->index]
               : WORK_NONE;
}

/* The best way is one that is not doomed, then one that stays in the loop, then the one that does
 * the most; of equal ones, the first. */
static void assume(CodeBlock *block, const Work *dominated_work)
{
    enum { STAYS = 4, LIVES = 8 };
    uint32_t best = 0;
    uint32_t second_best = 0;
    for (uint32_t i = 0; i < block->exits->len; i++) {
        const Edge *edge = block->exits->pdata[i];
        const bool stays = is_within(edge->to, block->loop);
        const uint32_t score = (edge->to->is_doomed ? 0U : LIVES) + (stays ? STAYS : 0U) +
                               edge_work(edge, dominated_work);
        block->leaves_loop |= !stays && !edge->to->is_doomed;
        second_best = MAX(second_best, MIN(best, score));
        if (score > best)
            block->assumption.successor = i;
        best = MAX(best, score);
    }
    const bool is_even = second_best >= LIVES + STAYS;
    /* Outside loops, a way that skips all the loops and calls is an early return on an error. */
    const bool is_early_return = !block->loop->source && best % STAYS == WORK_LOOPS_OR_CALLS &&
                                 second_best < best && block->exits->len == 2 &&
                                 block->assumption.successor == 1;
    block->assumption.others_may_happen = is_even && !is_early_return;
    block->assumption.matters = second_best >= LIVES && (!is_even || best % STAYS != WORK_NONE);
}

void routine_assume(Routine *routine)
{
    Work *dominated_work = g_new0(Work, routine->blocks->len);
    for (uint32_t i = routine->blocks->len; i-- > 0;) {
        const CodeBlock *block = routine->blocks->pdata[i];
        const Work own = block->is_doomed ? WORK_NONE : own_work(block);
        dominated_work[i] = MAX(dominated_work[i], own);
        dominated_work[block->dominator->index] =
            MAX(dominated_work[block->dominator->index], dominated_work[i]);
    }
    for (uint32_t i = 0; i < routine->blocks->len; i++)
        assume(routine->blocks->pdata[i], dominated_work);
    g_free(dominated_work);
}
