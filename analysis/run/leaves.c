/* Finds the functions without loops that call only others of their kind. */
#include "run/leaves.h"

#include "debuginfo/names.h"
#include "ir/loops.h"
#include "ir/marks.h"
#include "ir/module.h"
#include "ir/openmp.h"
#include "run/emitter.h"

#include <string.h>

enum { MAX_LINES = 32, MAX_INSTRUCTIONS = 200, ROUNDS = 3, NO_LEAF = UINT16_MAX };

/* How many lines a call in a leaf may touch. */
static uint32_t count_lines(LLVMValueRef call, const Catalog *catalog, const Question *question)
{
    if (strcmp(call_target_name(call), MARK_FUNCTION) != 0)
        return g_str_has_prefix(call_target_name(call), "llvm.") ? 0 : NO_LEAF;
    LLVMValueRef size = LLVMGetOperand(call, MARK_SIZE);
    switch (mark_constant(call, MARK_KIND)) {
    case EVENT_ACCESS:
        return LLVMIsAConstantInt(size)
                   ? (uint32_t)MIN(
                         NO_LEAF, LLVMConstIntGetZExtValue(size) / question->geometry.line_size + 2)
                   : NO_LEAF;
    case EVENT_CALL:
        return question->function &&
                       names_match(catalog_scope(catalog, mark_constant(call, MARK_ID))->function,
                                   question->function)
                   ? NO_LEAF
                   : 0;
    case EVENT_RECORD:
    case EVENT_RETURN:
        return 0;
    default:
        return NO_LEAF;
    }
}

static bool is_leaf(LLVMValueRef function, const Catalog *catalog, const Question *question)
{
    uint64_t lines = 0;
    uint32_t instructions = 0;
    FOR_EACH_BLOCK (block, function) {
        FOR_EACH_INSTRUCTION (instruction, block) {
            instructions++;
            lines += value_is_call(instruction) ? count_lines(instruction, catalog, question) : 0;
        }
    }
    if (instructions == 0 || instructions > MAX_INSTRUCTIONS ||
        lines > MIN(MAX_LINES, geometry_lines(question->geometry)))
        return false;
    g_autoptr(Flow) flow = flow_new(function);
    for (uint32_t b = 0; b < flow->blocks->len; b++) {
        const FlowBlock *block = flow->blocks->pdata[b];
        for (uint32_t i = 0; i < block->predecessors->len; i++)
            if (((const FlowBlock *)block->predecessors->pdata[i])->order >= block->order)
                return false;
    }
    return true;
}

static void absorb(LLVMValueRef function)
{
    g_autoptr(GPtrArray) instructions = function_instructions(function);
    for (uint32_t i = 0; i < instructions->len; i++) {
        LLVMValueRef call = instructions->pdata[i];
        if (strcmp(call_target_name(call), MARK_FUNCTION) == 0 &&
            (mark_constant(call, MARK_KIND) == EVENT_CALL ||
             mark_constant(call, MARK_KIND) == EVENT_RETURN))
            LLVMInstructionEraseFromParent(call);
    }
    if (!value_attribute(function, FUNCTION_ITSELF, "noinline"))
        function_add_attribute(function, "alwaysinline");
}

void leaves_absorb(LLVMModuleRef module, const Catalog *catalog, const Question *question)
{
    for (uint32_t round = 0, found = 1; round < ROUNDS && found > 0; round++) {
        found = 0;
        FOR_EACH_FUNCTION (function, module) {
            if (value_attribute(function, FUNCTION_ITSELF, "alwaysinline") ||
                openmp_is_region(function) || !is_leaf(function, catalog, question))
                continue;
            absorb(function);
            found++;
        }
        if (found > 0)
            module_run_passes(module, "always-inline");
    }
}
