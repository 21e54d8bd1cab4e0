/* Marks where a function and its loops begin and end. Iterations make no events. */
#include "ir/loops.h"
#include "ir/marker.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

/* Four cases and a default. */
enum { DISPATCH_WAYS = 5 };

static uint32_t add_loop(Marker *marker, const Loop *loop, LLVMValueRef function)
{
    const Place place = places_location(&marker->places, loop->first, function);
    const uint32_t last_line = loop->last ? LLVMDILocationGetLine(loop->last) : 0;
    return catalog_add_scope(
        marker->catalog,
        (CatalogScope){.position = place.position,
                       .function = place.function,
                       .end_line = MAX(last_line, place.position.line),
                       .ordinal = marker_next_ordinal(marker, "loop", place.position),
                       .is_loop = true,
                       .dispatches = loop->widest_branch >= DISPATCH_WAYS});
}

static void mark_loop_entries(Marker *marker, const Loop *loop, LLVMValueRef function)
{
    const uint32_t id = add_loop(marker, loop, function);
    const GPtrArray *predecessors = loop->header->predecessors;
    for (uint32_t i = 0; i < predecessors->len; i++) {
        const FlowBlock *from = predecessors->pdata[i];
        if (loop_contains(loop, from))
            continue;
        LLVMValueRef jump = LLVMGetBasicBlockTerminator(from->block);
        marker_move_before(marker, jump, jump);
        marker_emit(marker, EVENT_LOOP, id, NULL, marker_constant(marker, loop->depth - 1));
    }
}

/* Whether control can come to the block with a loop marked as active that the block is not in. */
static bool is_loop_exit(const Flow *flow, const FlowBlock *block)
{
    for (uint32_t i = 0; i < block->predecessors->len; i++) {
        const FlowBlock *from = block->predecessors->pdata[i];
        if (!loop_contains(from->loop, block))
            return true;
        /* A loop's entry is marked before the branch, which may go elsewhere after all. */
        LLVMValueRef jump = LLVMGetBasicBlockTerminator(from->block);
        for (uint32_t s = 0; s < LLVMGetNumSuccessors(jump); s++) {
            const Loop *entered = flow_block(flow, LLVMGetSuccessor(jump, s))->loop;
            if (!loop_contains(entered, from) && !loop_contains(entered, block))
                return true;
        }
    }
    return false;
}

/* Whether control can arrive here from deeper calls that never returned. */
static bool resumes(LLVMValueRef instruction)
{
    return LLVMIsALandingPadInst(instruction) ||
           (LLVMIsACallInst(instruction) &&
            value_attribute(instruction, FUNCTION_ITSELF, "returns_twice"));
}

static LLVMValueRef build_frame_address(Marker *marker)
{
    LLVMContextRef context = LLVMGetModuleContext(marker->module);
    LLVMTypeRef pointer = LLVMPointerType(LLVMInt8TypeInContext(context), 0);
    const uint32_t id = LLVMLookupIntrinsicID("llvm.frameaddress", strlen("llvm.frameaddress"));
    LLVMValueRef level = LLVMConstNull(LLVMInt32TypeInContext(context));
    return LLVMBuildCall2(marker->builder, LLVMIntrinsicGetType(context, id, &pointer, 1),
                          LLVMGetIntrinsicDeclaration(marker->module, id, &pointer, 1), &level, 1,
                          "");
}

/* Returns whether it marked any. */
static bool mark_resumptions(Marker *marker, const FlowBlock *block, uint32_t id)
{
    bool has_any = false;
    FOR_EACH_INSTRUCTION (instruction, block->block) {
        if (resumes(instruction) && marker_move_after(marker, instruction)) {
            marker_emit(marker, EVENT_RESUME, id, build_frame_address(marker),
                        marker_constant(marker, loop_depth(block->loop)));
            has_any = true;
        }
    }
    return has_any;
}

static void mark_return(Marker *marker, const FlowBlock *block, uint32_t id)
{
    LLVMValueRef exit = LLVMGetBasicBlockTerminator(block->block);
    if (!LLVMIsAReturnInst(exit))
        return;
    LLVMValueRef previous = LLVMGetPreviousInstruction(exit);
    marker_move_before(marker, previous && call_is_forced_tail(previous) ? previous : exit, exit);
    marker_emit(marker, EVENT_RETURN, id, NULL, NULL);
}

/* Whether anything in the function can make an event, the marks so far included. */
static bool has_calls(LLVMValueRef function)
{
    FOR_EACH_BLOCK (block, function)
        FOR_EACH_INSTRUCTION (instruction, block)
            if (value_is_call(instruction) &&
                !g_str_has_prefix(call_target_name(instruction), "llvm."))
                return true;
    return false;
}

void mark_scopes(Marker *marker, LLVMValueRef function)
{
    const Place place = places_function(&marker->places, function);
    const uint32_t id = catalog_add_scope(
        marker->catalog, (CatalogScope){.position = place.position, .function = place.function});
    if (!has_calls(function))
        return;
    g_autoptr(Flow) flow = flow_new(function);
    for (uint32_t i = 0; i < flow->loops->len; i++)
        mark_loop_entries(marker, flow->loops->pdata[i], function);

    bool can_resume = false;
    for (uint32_t i = 0; i < flow->blocks->len; i++) {
        const FlowBlock *block = flow->blocks->pdata[i];
        if (is_loop_exit(flow, block)) {
            marker_move_before(marker, block_start(block->block), block_start(block->block));
            marker_emit(marker, EVENT_LOOP_EXIT, id, NULL,
                        marker_constant(marker, loop_depth(block->loop)));
        }
        can_resume |= mark_resumptions(marker, block, id);
        mark_return(marker, block, id);
    }

    LLVMValueRef start = block_start(LLVMGetEntryBasicBlock(function));
    marker_move_before(marker, start, start);
    marker_emit(marker, EVENT_CALL, id, can_resume ? build_frame_address(marker) : NULL, NULL);
}
