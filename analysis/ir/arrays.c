/* The debug info lists a function's variables in order. The nth array of a line is the nth there
 * that has an array's type, and no slot of its own name. */
#include "ir/arrays.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

/* Operands of a DISubprogram, and of a DILocalVariable. */
enum { RETAINED_NODES = 7, VARIABLE_NAME = 1, VARIABLE_TYPE = 3 };

/* LLVM tells equal names apart by digits. */
static bool is_named(LLVMValueRef slot, const char *name)
{
    const char *rest =
        g_str_has_prefix(value_name(slot), name) ? value_name(slot) + strlen(name) : NULL;
    return rest && rest[strspn(rest, "0123456789")] == '\0';
}

/* A fixed slot has no position. */
bool arrays_is_variable_length(LLVMValueRef alloca)
{
    return is_named(alloca, "vla") && LLVMGetDebugLocLine(alloca) > 0;
}

static bool has_slot(LLVMValueRef function, const char *name)
{
    FOR_EACH_INSTRUCTION (instruction, LLVMGetEntryBasicBlock(function))
        if (LLVMIsAAllocaInst(instruction) && strcmp(value_name(instruction), name) == 0)
            return true;
    return false;
}

static uint32_t count_earlier(LLVMValueRef alloca)
{
    uint32_t count = 0;
    for (LLVMValueRef other = LLVMGetPreviousInstruction(alloca); other;
         other = LLVMGetPreviousInstruction(other))
        count += LLVMIsAAllocaInst(other) && arrays_is_variable_length(other) &&
                 LLVMGetDebugLocLine(other) == LLVMGetDebugLocLine(alloca);
    return count;
}

static bool is_array_at(LLVMValueRef node, uint32_t line)
{
    LLVMMetadataRef variable = LLVMValueAsMetadata(node);
    LLVMValueRef type = LLVMGetMetadataKind(variable) == LLVMDILocalVariableMetadataKind &&
                                LLVMDIVariableGetLine(variable) == line
                            ? node_operand(node, VARIABLE_TYPE)
                            : NULL;
    return type && node_operand(node, VARIABLE_NAME) &&
           LLVMGetMetadataKind(LLVMValueAsMetadata(type)) == LLVMDICompositeTypeMetadataKind;
}

char *arrays_find_name(LLVMValueRef alloca)
{
    LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(alloca));
    LLVMMetadataRef subprogram =
        arrays_is_variable_length(alloca) ? LLVMGetSubprogram(function) : NULL;
    LLVMValueRef nodes =
        subprogram
            ? node_operand(LLVMMetadataAsValue(LLVMGetTypeContext(LLVMTypeOf(alloca)), subprogram),
                           RETAINED_NODES)
            : NULL;
    uint32_t earlier = count_earlier(alloca);
    for (uint32_t i = 0; nodes && i < LLVMGetMDNodeNumOperands(nodes); i++) {
        LLVMValueRef node = node_operand(nodes, i);
        if (!node || !is_array_at(node, LLVMGetDebugLocLine(alloca)))
            continue;
        unsigned length = 0;
        const char *text = LLVMGetMDString(node_operand(node, VARIABLE_NAME), &length);
        g_autofree char *name = g_strndup(text, length);
        if (name && !has_slot(function, name) && earlier-- == 0)
            return g_steal_pointer(&name);
    }
    return g_strdup("(variable-length array)");
}
