/* Follows getelementptr chains. Clang emits one for each subscript and each member. */
#include "ir/addressing.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

enum { MAX_CHAIN = 16 };

static bool is_named_struct(LLVMTypeRef type)
{
    const char *name = LLVMGetTypeKind(type) == LLVMStructTypeKind ? LLVMGetStructName(type) : NULL;
    return name && (g_str_has_prefix(name, "struct.") || g_str_has_prefix(name, "class."));
}

static bool is_record(LLVMTargetDataRef layout, LLVMTypeRef type)
{
    return is_named_struct(type) && LLVMABISizeOfType(layout, type) > 0 &&
           LLVMABISizeOfType(layout, type) <= ADDRESSING_MAX_RECORD_SIZE;
}

/* One getelementptr, if it has one of clang's forms. */
typedef struct {
    LLVMTypeRef container; /* the struct, if it selects a member */
    LLVMTypeRef element;   /* else what it subscripts to */
    LLVMValueRef index;
} Selection;

static Selection read_selection(LLVMValueRef address)
{
    if (!LLVMIsAGetElementPtrInst(address))
        return (Selection){0};
    LLVMTypeRef type = LLVMGetGEPSourceElementType(address);
    if (LLVMGetNumOperands(address) == 2)
        return (Selection){.element = type, .index = LLVMGetOperand(address, 1)};
    if (LLVMGetNumOperands(address) != 3 || !LLVMIsNull(LLVMGetOperand(address, 1)))
        return (Selection){0};
    if (LLVMGetTypeKind(type) == LLVMStructTypeKind)
        return (Selection){.container = type, .index = LLVMGetOperand(address, 2)};
    return (Selection){.element = LLVMGetElementType(type), .index = LLVMGetOperand(address, 2)};
}

Membership addressing_membership(LLVMTargetDataRef layout, LLVMValueRef address, bool is_whole)
{
    Membership found = {0};
    uint64_t offset = 0;
    bool varies = false;
    for (;; address = LLVMGetOperand(address, 0)) {
        address = value_without_casts(address);
        const Selection step = read_selection(address);
        if (!step.index || (step.element && found.type))
            return found;
        const bool is_constant = LLVMIsAConstantInt(step.index) != NULL;
        const uint64_t index = is_constant ? (uint64_t)LLVMConstIntGetSExtValue(step.index) : 0;
        if (step.element) {
            if (is_whole && offset == 0 && !varies && is_record(layout, step.element))
                return (Membership){.type = step.element};
            varies |= !is_constant;
            offset += index * LLVMABISizeOfType(layout, step.element);
            continue;
        }
        offset += LLVMOffsetOfElement(layout, step.container, (uint32_t)index);
        if (is_record(layout, step.container) && offset < LLVMABISizeOfType(layout, step.container))
            found =
                (Membership){step.container, offset, varies ? LLVMGetOperand(address, 0) : NULL};
    }
}

char *addressing_struct_name(LLVMTypeRef type)
{
    /* As in "struct.node", "struct.node.12" or "class.shapes::circle". */
    const char *name = strchr(LLVMGetStructName(type), '.') + 1;
    const char *qualifier = g_strrstr(name, "::");
    name = qualifier ? qualifier + 2 : name;
    char *bare = g_strndup(name, strcspn(name, "."));
    if (strcmp(bare, "anon") == 0)
        *bare = '\0';
    return bare;
}

static uint32_t count_subscripts(LLVMValueRef pointer, LLVMMetadataRef location, uint32_t depth)
{
    uint32_t most = 0;
    if (depth > MAX_CHAIN || LLVMGetTypeKind(LLVMTypeOf(pointer)) != LLVMPointerTypeKind)
        return 0;
    FOR_EACH_USE (use, pointer) {
        LLVMValueRef user = LLVMGetUser(use);
        const LLVMOpcode opcode = value_opcode(user);
        if (opcode != LLVMGetElementPtr && opcode != LLVMLoad && opcode != LLVMBitCast)
            continue;
        const Selection step = read_selection(user);
        const bool is_subscript = step.element && LLVMInstructionGetDebugLoc(user) == location;
        const uint32_t count = is_subscript + count_subscripts(user, location, depth + 1);
        most = MAX(most, count);
    }
    return most;
}

uint32_t addressing_later_subscripts(LLVMValueRef load)
{
    return count_subscripts(load, LLVMInstructionGetDebugLoc(load), 0);
}
