/* Reads, prepares and writes modules. */
#include "ir/module.h"

#include "debuginfo/failure.h"
#include "ir/inlining.h"
#include "ir/loops.h"

#include <llvm-c/Analysis.h>
#include <llvm-c/BitReader.h>
#include <llvm-c/BitWriter.h>
#include <llvm-c/Transforms/PassBuilder.h>
#include <string.h>
#include <unistd.h>

/* C promises 127. LLVM's time grows with the cube. */
enum { MAX_LOOP_DEPTH = 256 };

void module_run_passes(LLVMModuleRef module, const char *passes)
{
    LLVMPassBuilderOptionsRef options = LLVMCreatePassBuilderOptions();
    LLVMErrorRef error = LLVMRunPasses(module, passes, NULL, options);
    LLVMDisposePassBuilderOptions(options);
    if (error)
        g_error("LLVM rejects the passes %s: %s", passes, LLVMGetErrorMessage(error));
}

/* A function that records its accesses is no longer pure, and none of its calls may be dropped. */
static void forget_purity(LLVMValueRef function_or_call)
{
    static const char *const promises[] = {"readnone",
                                           "readonly",
                                           "writeonly",
                                           "argmemonly",
                                           "inaccessiblememonly",
                                           "inaccessiblemem_or_argmemonly",
                                           "memory",
                                           "speculatable",
                                           "nosync"};
    for (size_t i = 0; i < G_N_ELEMENTS(promises); i++)
        value_remove_attribute(function_or_call, promises[i]);
}

static bool is_intrinsic(LLVMValueRef function)
{
    return function && LLVMGetIntrinsicID(function) != 0;
}

static void prepare_function(LLVMValueRef function)
{
    forget_purity(function);
    if (value_attribute(function, FUNCTION_ITSELF, "optnone") &&
        !value_attribute(function, FUNCTION_ITSELF, "naked")) {
        value_remove_attribute(function, "optnone");
        value_remove_attribute(function, "noinline");
    }
    /* Whether a C99 inline definition is used must not be left to the optimizer. */
    if (LLVMGetLinkage(function) == LLVMAvailableExternallyLinkage)
        LLVMSetLinkage(function, LLVMInternalLinkage);

    g_autoptr(GPtrArray) instructions = function_instructions(function);
    for (uint32_t i = 0; i < instructions->len; i++) {
        LLVMValueRef instruction = instructions->pdata[i];
        /* Without lifetimes, no two variables of a function share an address. */
        if (g_str_has_prefix(call_target_name(instruction), "llvm.lifetime."))
            LLVMInstructionEraseFromParent(instruction);
        else if (value_is_call(instruction) && !is_intrinsic(call_target(instruction)))
            forget_purity(instruction);
    }
}

static void prepare(LLVMModuleRef module)
{
    inlining_absorb_library_code(module);
    FOR_EACH_FUNCTION (function, module)
        if (!is_intrinsic(function))
            prepare_function(function);
    module_run_passes(module, "function(mem2reg)");
}

static bool check_nesting(LLVMModuleRef module, const char *source, GError **error)
{
    FOR_EACH_FUNCTION (function, module) {
        g_autoptr(Flow) flow =
            LLVMCountBasicBlocks(function) > MAX_LOOP_DEPTH ? flow_new(function) : NULL;
        for (uint32_t i = 0; flow && i < flow->loops->len; i++)
            if (loop_depth(flow->loops->pdata[i]) > MAX_LOOP_DEPTH)
                return FAIL(error,
                            "%s: the loops of %s are nested more than %d deep; move the inner ones "
                            "to a function",
                            source, value_name(function), MAX_LOOP_DEPTH);
    }
    return true;
}

static bool check(LLVMModuleRef module, const char *source, GError **error)
{
    char *message = NULL;
    const bool is_broken = LLVMVerifyModule(module, LLVMReturnStatusAction, &message);
    if (is_broken)
        (void)FAIL(error, "%s is not valid LLVM IR: %.*s", source, (int)strcspn(message, "\n"),
                   message);
    LLVMDisposeMessage(message);
    if (!is_broken && LLVMPointerSize(LLVMGetModuleDataLayout(module)) != sizeof(uint64_t))
        return FAIL(error, "%s is compiled for 32 bits, but only 64-bit programs can be analysed",
                    source);
    return !is_broken && check_nesting(module, source, error);
}

/* Without a handler, LLVM would print the diagnostic and exit. */
static void ignore_diagnostic(LLVMDiagnosticInfoRef diagnostic, void *context)
{
    (void)diagnostic, (void)context;
}

LLVMModuleRef module_load(LLVMContextRef context, const char *path, const char *source,
                          GError **error)
{
    LLVMMemoryBufferRef buffer = NULL;
    LLVMModuleRef module = NULL;
    char *message = NULL;
    LLVMContextSetDiagnosticHandler(context, ignore_diagnostic, NULL);
    if (!LLVMCreateMemoryBufferWithContentsOfFile(path, &buffer, &message)) {
        LLVMParseBitcodeInContext2(context, buffer, &module);
        LLVMDisposeMemoryBuffer(buffer);
    }
    LLVMDisposeMessage(message);
    if (!module)
        (void)FAIL(error, "clang made no readable IR of %s; check the compiler flags", source);
    else if (!check(module, source, error))
        g_clear_pointer(&module, LLVMDisposeModule);
    else
        prepare(module);
    return module;
}

bool module_save(LLVMModuleRef module, const char *path, GError **error)
{
    /* LLVM's own writer would abort on a full disk. GLib's does not shorten an old file. */
    unlink(path);
    LLVMMemoryBufferRef buffer = LLVMWriteBitcodeToMemoryBuffer(module);
    const bool is_saved = g_file_set_contents_full(path, LLVMGetBufferStart(buffer),
                                                   (gssize)LLVMGetBufferSize(buffer),
                                                   G_FILE_SET_CONTENTS_NONE, 0600, error);
    LLVMDisposeMemoryBuffer(buffer);
    return is_saved;
}

static GPtrArray *list_allocas(LLVMModuleRef module)
{
    GPtrArray *allocas = g_ptr_array_new();
    FOR_EACH_FUNCTION (function, module)
        FOR_EACH_BLOCK (block, function)
            FOR_EACH_INSTRUCTION (instruction, block)
                if (LLVMIsAAllocaInst(instruction))
                    g_ptr_array_add(allocas, instruction);
    return allocas;
}

/* Each alloca of the copy is named by its number. One that SROA leaves whole keeps that name. */
GHashTable *module_find_register_variables(LLVMModuleRef module)
{
    static const char prefix[] = "reuseview.";
    GHashTable *variables = g_hash_table_new(NULL, NULL);
    LLVMModuleRef copy = LLVMCloneModule(module);
    g_autoptr(GPtrArray) originals = list_allocas(module);
    g_autoptr(GPtrArray) copies = list_allocas(copy);
    for (uint32_t i = 0; i < originals->len; i++) {
        g_autofree char *name = g_strdup_printf("%s%u", prefix, i);
        LLVMSetValueName2(copies->pdata[i], name, strlen(name));
        g_hash_table_add(variables, originals->pdata[i]);
    }
    module_run_passes(copy, "function(" LLVM_SROA_PASS ")");
    g_autoptr(GPtrArray) survivors = list_allocas(copy);
    for (uint32_t i = 0; i < survivors->len; i++) {
        const char *name = value_name(survivors->pdata[i]);
        guint64 number = 0;
        if (g_str_has_prefix(name, prefix) &&
            g_ascii_string_to_unsigned(name + strlen(prefix), 10, 0, originals->len - 1, &number,
                                       NULL))
            g_hash_table_remove(variables, originals->pdata[number]);
    }
    LLVMDisposeModule(copy);
    return variables;
}
