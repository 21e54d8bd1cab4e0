/* Small pieces of IR that all probes are made of. */
#include "run/emitter.h"

#include "engine/event.h"

#include <llvm-c/DebugInfo.h>

Emitter emitter_new(LLVMModuleRef module)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    return (Emitter){module, context, LLVMCreateBuilderInContext(context),
                     LLVMInt64TypeInContext(context)};
}

void emitter_clear(Emitter *emitter)
{
    LLVMDisposeBuilder(emitter->builder);
}

LLVMValueRef emit_constant(const Emitter *emitter, uint64_t number)
{
    return LLVMConstInt(emitter->word, number, false);
}

LLVMValueRef emit_word_at(const Emitter *emitter, LLVMValueRef base, size_t offset)
{
    return LLVMBuildIntToPtr(
        emitter->builder, LLVMBuildAdd(emitter->builder, base, emit_constant(emitter, offset), ""),
        LLVMPointerType(emitter->word, 0), "");
}

LLVMValueRef emit_tag(const Emitter *emitter, LLVMValueRef kind, LLVMValueRef id, LLVMValueRef size)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef low =
        LLVMBuildOr(builder,
                    LLVMBuildShl(builder, LLVMBuildZExt(builder, kind, emitter->word, ""),
                                 emit_constant(emitter, EVENT_ID_BITS), ""),
                    LLVMBuildZExt(builder, id, emitter->word, ""), "");
    LLVMValueRef high = LLVMBuildShl(builder, size, emit_constant(emitter, EVENT_SIZE_SHIFT), "");
    return LLVMBuildOr(builder, high, low, "tag");
}

LLVMValueRef emit_variable(const Emitter *emitter, LLVMValueRef function, LLVMValueRef value)
{
    LLVMPositionBuilderBefore(emitter->builder,
                              LLVMGetFirstInstruction(LLVMGetEntryBasicBlock(function)));
    LLVMValueRef variable = LLVMBuildAlloca(emitter->builder, LLVMTypeOf(value), "");
    LLVMBuildStore(emitter->builder, value, variable);
    return variable;
}

LLVMValueRef emit_thread_word(const Emitter *emitter, const char *name)
{
    LLVMValueRef variable = LLVMGetNamedGlobal(emitter->module, name);
    if (!variable) {
        variable = LLVMAddGlobal(emitter->module, emitter->word, name);
        LLVMSetThreadLocalMode(variable, LLVMInitialExecTLSModel);
    }
    return LLVMBuildLoad2(emitter->builder, emitter->word, variable, "");
}

void emit_publishing(const Emitter *emitter, LLVMValueRef value, LLVMValueRef pointer)
{
    LLVMValueRef store = LLVMBuildStore(emitter->builder, value, pointer);
    LLVMSetAlignment(store, sizeof(uint64_t));
    LLVMSetOrdering(store, LLVMAtomicOrderingRelease);
    LLVMSetVolatile(store, true);
}

LLVMValueRef emit_call(const Emitter *emitter, LLVMValueRef function, LLVMValueRef *arguments)
{
    return LLVMBuildCall2(emitter->builder, LLVMGlobalGetValueType(function), function, arguments,
                          LLVMCountParams(function), "");
}

LLVMValueRef emit_runtime_call(const Emitter *emitter, const char *name, bool gives_word,
                               LLVMValueRef argument)
{
    LLVMValueRef function = LLVMGetNamedFunction(emitter->module, name);
    if (!function) {
        LLVMTypeRef parameter = emitter->word;
        function = LLVMAddFunction(
            emitter->module, name,
            LLVMFunctionType(gives_word ? emitter->word : LLVMVoidTypeInContext(emitter->context),
                             &parameter, argument != NULL, false));
        function_add_attribute(function, "nounwind");
        if (gives_word)
            function_add_attribute(function, "cold");
    }
    return emit_call(emitter, function, &argument);
}

void emitter_make_helper(LLVMValueRef function)
{
    LLVMSetLinkage(function, LLVMInternalLinkage);
    function_add_attribute(function, "alwaysinline");
    function_add_attribute(function, "nounwind");
}

LLVMValueRef emitter_begin_helper(const Emitter *emitter, const char *name, LLVMTypeRef result,
                                  LLVMTypeRef *parameters, uint32_t count)
{
    LLVMValueRef function =
        LLVMAddFunction(emitter->module, name, LLVMFunctionType(result, parameters, count, false));
    emitter_make_helper(function);
    LLVMPositionBuilderAtEnd(emitter->builder,
                             LLVMAppendBasicBlockInContext(emitter->context, function, ""));
    LLVMSetCurrentDebugLocation2(emitter->builder, NULL);
    return function;
}

LLVMBasicBlockRef emit_if(const Emitter *emitter, LLVMValueRef condition)
{
    LLVMValueRef function = LLVMGetBasicBlockParent(LLVMGetInsertBlock(emitter->builder));
    LLVMBasicBlockRef then = LLVMAppendBasicBlockInContext(emitter->context, function, "");
    LLVMBasicBlockRef otherwise = LLVMAppendBasicBlockInContext(emitter->context, function, "");
    LLVMBuildCondBr(emitter->builder, condition, then, otherwise);
    LLVMPositionBuilderAtEnd(emitter->builder, then);
    return otherwise;
}

uint32_t mark_constant(LLVMValueRef call, uint32_t position)
{
    return (uint32_t)LLVMConstIntGetZExtValue(LLVMGetOperand(call, position));
}
