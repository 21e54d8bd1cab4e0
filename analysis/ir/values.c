/* Looks at LLVM values. */
#include "ir/values.h"

#include <string.h>

const char *value_name(LLVMValueRef value)
{
    size_t length = 0;
    const char *name = LLVMGetValueName2(value, &length);
    if (length == 0)
        return "";
    /* A name given by `asm("...")` starts with this byte. */
    return name + (*name == '\1');
}

LLVMOpcode value_opcode(LLVMValueRef value)
{
    return LLVMIsAConstantExpr(value) ? LLVMGetConstOpcode(value) : LLVMGetInstructionOpcode(value);
}

LLVMValueRef value_without_casts(LLVMValueRef value)
{
    while (value_opcode(value) == LLVMBitCast)
        value = LLVMGetOperand(value, 0);
    return value;
}

LLVMValueRef value_base(LLVMValueRef address)
{
    address = value_without_casts(address);
    while (value_opcode(address) == LLVMGetElementPtr)
        address = value_without_casts(LLVMGetOperand(address, 0));
    return address;
}

bool value_is_call(LLVMValueRef value)
{
    return LLVMIsACallInst(value) || LLVMIsAInvokeInst(value);
}

LLVMValueRef call_target(LLVMValueRef value)
{
    if (!value_is_call(value))
        return NULL;
    return LLVMIsAFunction(value_without_casts(LLVMGetCalledValue(value)));
}

const char *call_target_name(LLVMValueRef value)
{
    LLVMValueRef target = call_target(value);
    return target ? value_name(target) : "";
}

bool call_is_forced_tail(LLVMValueRef value)
{
    if (!LLVMIsACallInst(value) || !LLVMIsTailCall(value))
        return false;
    /* Before LLVM 18, only the printed form tells the two kinds of tail call apart. */
    char *text = LLVMPrintValueToString(value);
    const bool is_forced = strstr(text, "musttail call ") != NULL;
    LLVMDisposeMessage(text);
    return is_forced;
}

/* 0 if this version of LLVM has no such attribute. */
static uint32_t attribute_kind(const char *name)
{
    return LLVMGetEnumAttributeKindForName(name, strlen(name));
}

LLVMAttributeRef value_attribute(LLVMValueRef value, LLVMAttributeIndex index, const char *name)
{
    const uint32_t kind = attribute_kind(name);
    if (kind == 0)
        return NULL;
    return LLVMIsAFunction(value) ? LLVMGetEnumAttributeAtIndex(value, index, kind)
                                  : LLVMGetCallSiteEnumAttribute(value, index, kind);
}

void value_remove_attribute(LLVMValueRef value, const char *name)
{
    if (!value_attribute(value, FUNCTION_ITSELF, name))
        return;
    if (LLVMIsAFunction(value))
        LLVMRemoveEnumAttributeAtIndex(value, FUNCTION_ITSELF, attribute_kind(name));
    else
        LLVMRemoveCallSiteEnumAttribute(value, FUNCTION_ITSELF, attribute_kind(name));
}

void function_add_attribute(LLVMValueRef function, const char *name)
{
    LLVMContextRef context = LLVMGetTypeContext(LLVMTypeOf(function));
    LLVMAddAttributeAtIndex(function, FUNCTION_ITSELF,
                            LLVMCreateEnumAttribute(context, attribute_kind(name), 0));
}

GPtrArray *function_instructions(LLVMValueRef function)
{
    GPtrArray *instructions = g_ptr_array_new();
    FOR_EACH_BLOCK (block, function)
        FOR_EACH_INSTRUCTION (instruction, block)
            g_ptr_array_add(instructions, instruction);
    return instructions;
}

LLVMValueRef block_start(LLVMBasicBlockRef block)
{
    const bool is_entry = block == LLVMGetEntryBasicBlock(LLVMGetBasicBlockParent(block));
    LLVMValueRef start = LLVMGetFirstInstruction(block);
    while (LLVMIsAPHINode(start) || LLVMIsALandingPadInst(start) ||
           (is_entry && LLVMIsAAllocaInst(start)))
        start = LLVMGetNextInstruction(start);
    return start;
}

LLVMValueRef node_operand(LLVMValueRef node, uint32_t index)
{
    if (!node || !LLVMIsAMDNode(node) || index >= LLVMGetMDNodeNumOperands(node))
        return NULL;
    return LLVMGetOperand(node, index);
}

Shape type_shape(LLVMTargetDataRef layout, LLVMTypeRef type)
{
    Shape shape = {0};
    while (LLVMGetTypeKind(type) == LLVMArrayTypeKind && shape.rank < SHAPE_MAX_RANK) {
        /* LLVMGetArrayLength has only 32 bits. */
        const uint64_t each = LLVMABISizeOfType(layout, LLVMGetElementType(type));
        shape.extents[shape.rank++] = each > 0 ? LLVMABISizeOfType(layout, type) / each : 0;
        type = LLVMGetElementType(type);
    }
    shape.element_size = LLVMABISizeOfType(layout, type);
    return shape;
}
