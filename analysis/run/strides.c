/* Follows each address back to the loop's counters. Sums, and products with what does not change,
 * keep a stride. */
#include "run/strides.h"

#include "engine/walks.h"
#include "ir/marks.h"

#include <string.h>

enum { NARROWEST = 32, DEEPEST = 40 };

/* In the order in which they prevail. */
typedef enum { MOTION_UNKNOWN, MOTION_NONE, MOTION_STEADY, MOTION_OTHER } Motion;

typedef struct {
    const Flow *flow;
    StridedLoop found;
    const FlowBlock *latch;
    GHashTable *motions;
    uint32_t depth;
} Search;

static const FlowBlock *block_of(const Search *search, LLVMValueRef instruction)
{
    return flow_block(search->flow, LLVMGetInstructionParent(instruction));
}

static bool runs_every_time(const Search *search, const FlowBlock *block)
{
    const FlowBlock *before = search->latch;
    while (before->order > block->order)
        before = before->dominator;
    return before == block;
}

static Motion motion_of(Search *search, LLVMValueRef value);

static Motion motion_of_operands(Search *search, LLVMValueRef value)
{
    Motion motion = MOTION_NONE;
    for (uint32_t i = 0; i < (uint32_t)LLVMGetNumOperands(value); i++) {
        const Motion operand = motion_of(search, LLVMGetOperand(value, i));
        motion = MAX(motion, operand);
    }
    return motion;
}

/* Whether the value is the counter plus something that does not change. */
static bool steps_from(Search *search, LLVMValueRef value, LLVMValueRef counter)
{
    for (uint32_t steps = 0; value != counter; steps++) {
        const LLVMOpcode opcode = value_opcode(value);
        if (steps == DEEPEST || !LLVMIsAInstruction(value) ||
            (opcode != LLVMAdd && opcode != LLVMSub && opcode != LLVMGetElementPtr &&
             opcode != LLVMBitCast))
            return false;
        const uint32_t moving =
            opcode == LLVMAdd && motion_of(search, LLVMGetOperand(value, 0)) == MOTION_NONE;
        for (uint32_t i = 0; i < (uint32_t)LLVMGetNumOperands(value); i++)
            if (i != moving && motion_of(search, LLVMGetOperand(value, i)) != MOTION_NONE)
                return false;
        value = LLVMGetOperand(value, moving);
    }
    return true;
}

static Motion motion_of_counter(Search *search, LLVMValueRef phi)
{
    if (block_of(search, phi) != search->found.loop->header)
        return MOTION_OTHER;
    /* If it turns out otherwise, the whole loop is given up, and with it what was built on this. */
    g_hash_table_insert(search->motions, phi, GUINT_TO_POINTER(MOTION_STEADY));
    for (uint32_t i = 0; i < LLVMCountIncoming(phi); i++)
        if (LLVMGetIncomingBlock(phi, i) == search->latch->block &&
            !steps_from(search, LLVMGetIncomingValue(phi, i), phi))
            return MOTION_OTHER;
    return MOTION_STEADY;
}

static bool is_wide(LLVMValueRef value)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    return LLVMGetTypeKind(type) == LLVMPointerTypeKind ||
           (LLVMGetTypeKind(type) == LLVMIntegerTypeKind && LLVMGetIntTypeWidth(type) >= NARROWEST);
}

/* A signed index is taken not to overflow, which would also take an array of over 4 GiB. */
static Motion motion_of_arithmetic(Search *search, LLVMValueRef value)
{
    const Motion motion = motion_of_operands(search, value);
    LLVMValueRef first = LLVMGetOperand(value, 0);
    if (motion != MOTION_STEADY)
        return motion;
    if (!is_wide(value) || !is_wide(first))
        return MOTION_OTHER;
    switch (value_opcode(value)) {
    case LLVMZExt:
        if (LLVMGetIntTypeWidth(LLVMTypeOf(first)) != NARROWEST ||
            !runs_every_time(search, block_of(search, value)))
            return MOTION_OTHER;
        g_ptr_array_add(search->found.extensions, value);
        return motion;
    case LLVMMul:
    case LLVMShl:
        return motion_of(search, LLVMGetOperand(value, 1)) == MOTION_NONE ||
                       (value_opcode(value) == LLVMMul && motion_of(search, first) == MOTION_NONE)
                   ? motion
                   : MOTION_OTHER;
    case LLVMAdd:
    case LLVMSub:
    case LLVMGetElementPtr:
    case LLVMSExt:
    case LLVMTrunc:
    case LLVMBitCast:
    case LLVMPtrToInt:
    case LLVMIntToPtr:
        return motion;
    default:
        return MOTION_OTHER;
    }
}

static Motion find_motion(Search *search, LLVMValueRef value)
{
    if (LLVMIsAPHINode(value))
        return motion_of_counter(search, value);
    if (LLVMIsALoadInst(value)) {
        const LLVMTypeKind type = LLVMGetTypeKind(LLVMTypeOf(value));
        if ((type != LLVMPointerTypeKind && type != LLVMIntegerTypeKind) ||
            !runs_every_time(search, block_of(search, value)) ||
            motion_of_operands(search, value) != MOTION_NONE)
            return MOTION_OTHER;
        g_ptr_array_add(search->found.loads, value);
        return MOTION_NONE;
    }
    return LLVMIsABinaryOperator(value) || LLVMIsACastInst(value) ||
                   LLVMIsAGetElementPtrInst(value) || LLVMIsACmpInst(value) ||
                   LLVMIsASelectInst(value)
               ? motion_of_arithmetic(search, value)
               : MOTION_OTHER;
}

static Motion motion_of(Search *search, LLVMValueRef value)
{
    if (!LLVMIsAInstruction(value) || !block_of(search, value) ||
        !loop_contains(search->found.loop, block_of(search, value)))
        return MOTION_NONE;
    Motion motion = GPOINTER_TO_UINT(g_hash_table_lookup(search->motions, value));
    if (motion != MOTION_UNKNOWN)
        return motion;
    search->depth++;
    motion = search->depth < DEEPEST ? find_motion(search, value) : MOTION_OTHER;
    search->depth--;
    g_hash_table_insert(search->motions, value, GUINT_TO_POINTER(motion));
    return motion;
}

/* Whether the call can neither make events nor leave the loop unseen. */
static bool is_quiet(LLVMValueRef call)
{
    static const char *const pure[] = {"sqrt", "sqrtf", "exp",  "expf", "log",  "logf", "pow",
                                       "powf", "sin",   "sinf", "cos",  "cosf", "abs",  NULL};
    return g_str_has_prefix(call_target_name(call), "llvm.") ||
           (g_strv_contains(pure, call_target_name(call)) && LLVMIsDeclaration(call_target(call)));
}

static bool take_mark(Search *search, LLVMValueRef mark)
{
    LLVMValueRef kind = LLVMGetOperand(mark, MARK_KIND);
    LLVMValueRef size = LLVMGetOperand(mark, MARK_SIZE);
    g_ptr_array_add(search->found.marks, mark);
    return LLVMConstIntGetZExtValue(kind) == EVENT_ACCESS && LLVMIsAConstantInt(size) &&
           search->found.marks->len <= EVENT_MAX_WALKS &&
           runs_every_time(search, block_of(search, mark)) &&
           motion_of(search, LLVMGetOperand(mark, MARK_ADDRESS)) != MOTION_OTHER;
}

/* A jump back to anything but the header is a cycle that is no natural loop. */
static bool take_block(Search *search, const FlowBlock *block)
{
    const Loop *loop = search->found.loop;
    LLVMValueRef jump = LLVMGetBasicBlockTerminator(block->block);
    if (block->loop != loop || !(LLVMIsABranchInst(jump) || LLVMIsASwitchInst(jump)))
        return false;
    for (uint32_t i = 0; block != loop->header && i < block->predecessors->len; i++)
        if (((const FlowBlock *)block->predecessors->pdata[i])->order >= block->order)
            return false;
    FOR_EACH_INSTRUCTION (instruction, block->block) {
        const bool is_mark = strcmp(call_target_name(instruction), MARK_FUNCTION) == 0;
        if (value_is_call(instruction) &&
            !(is_mark ? take_mark(search, instruction) : is_quiet(instruction)))
            return false;
    }
    return true;
}

static bool take_loop(Search *search)
{
    const Loop *loop = search->found.loop;
    for (uint32_t i = 0; i < loop->header->predecessors->len; i++) {
        const FlowBlock *from = loop->header->predecessors->pdata[i];
        if (loop_contains(loop, from) && search->latch)
            return false;
        search->latch = loop_contains(loop, from) ? from : search->latch;
    }
    for (uint32_t i = loop->header->order; search->latch && i < search->flow->blocks->len; i++)
        if (loop_contains(loop, search->flow->blocks->pdata[i]) &&
            !take_block(search, search->flow->blocks->pdata[i]))
            return false;
    return search->found.marks->len > 0;
}

static void clear_loop(void *data)
{
    StridedLoop *found = data;
    g_ptr_array_unref(found->marks);
    g_ptr_array_unref(found->loads);
    g_ptr_array_unref(found->extensions);
}

GArray *strides_find(const Flow *flow)
{
    GArray *loops = g_array_new(FALSE, FALSE, sizeof(StridedLoop));
    g_array_set_clear_func(loops, clear_loop);
    for (uint32_t i = 0; i < flow->loops->len; i++) {
        g_autoptr(GHashTable) motions = g_hash_table_new(NULL, NULL);
        Search search = {
            flow,
            {flow->loops->pdata[i], g_ptr_array_new(), g_ptr_array_new(), g_ptr_array_new()},
            NULL,
            motions,
            0};
        if (take_loop(&search))
            g_array_append_val(loops, search.found);
        else
            clear_loop(&search.found);
    }
    return loops;
}
