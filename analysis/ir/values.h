/* Small questions about LLVM values that the C API does not answer in one call. */
#pragma once

#include "debuginfo/catalog.h"
#include "ir/llvm_compat.h"

#include <llvm-c/Target.h>

#define FUNCTION_ITSELF ((LLVMAttributeIndex)LLVMAttributeFunctionIndex)

#define FOR_EACH_FUNCTION(f, module)                                                               \
    for (LLVMValueRef f = LLVMGetFirstFunction(module); f; f = LLVMGetNextFunction(f))
#define FOR_EACH_BLOCK(b, function)                                                                \
    for (LLVMBasicBlockRef b = LLVMGetFirstBasicBlock(function); b; b = LLVMGetNextBasicBlock(b))
#define FOR_EACH_INSTRUCTION(i, block)                                                             \
    for (LLVMValueRef i = LLVMGetFirstInstruction(block); i; i = LLVMGetNextInstruction(i))
#define FOR_EACH_USE(u, value) for (LLVMUseRef u = LLVMGetFirstUse(value); u; u = LLVMGetNextUse(u))

/* A value's name; "" if it has none. */
const char *value_name(LLVMValueRef value);

/* The opcode of an instruction or a constant expression, else 0. */
LLVMOpcode value_opcode(LLVMValueRef value);

LLVMValueRef value_without_casts(LLVMValueRef value);

/* The variable or loaded pointer that an address is computed from. */
LLVMValueRef value_base(LLVMValueRef address);

bool value_is_call(LLVMValueRef value);

/* The function that a call or invoke names, else NULL. */
LLVMValueRef call_target(LLVMValueRef value);

/* The name of that function, else "". */
const char *call_target_name(LLVMValueRef value);

/* Whether it is a musttail call, which nothing may separate from its return. */
bool call_is_forced_tail(LLVMValueRef value);

/* The attribute of that name at an index of a function or a call, else NULL. */
LLVMAttributeRef value_attribute(LLVMValueRef value, LLVMAttributeIndex index, const char *name);

/* Removes a function attribute from a function or a call. */
void value_remove_attribute(LLVMValueRef value, const char *name);
void function_add_attribute(LLVMValueRef function, const char *name);

/* A function's instructions as they are now, in order, so that more can be inserted meanwhile. */
GPtrArray *function_instructions(LLVMValueRef function);

/* The first instruction of a block before which others may be inserted. */
LLVMValueRef block_start(LLVMBasicBlockRef block);

/* An operand of a metadata node, or NULL. */
LLVMValueRef node_operand(LLVMValueRef node, uint32_t index);

Shape type_shape(LLVMTargetDataRef layout, LLVMTypeRef type);
