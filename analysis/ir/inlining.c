/* Chooses the functions to inline: the compiler's own, such as _mm_load_pd, which have no debug
 * info, and the small ones of system headers, such as std::vector's operator[]. */
#include "ir/inlining.h"

#include "ir/module.h"
#include "ir/places.h"

#include <llvm-c/DebugInfo.h>

/* In instructions, with all that is inlined into the function itself. */
enum { LARGEST_INLINED = 600, NOT_INLINED = LARGEST_INLINED + 1, MAX_DEPTH = 200 };

static bool is_candidate(LLVMValueRef function)
{
    LLVMMetadataRef subprogram = LLVMGetSubprogram(function);
    if (!subprogram || LLVMIsDeclaration(function) ||
        value_attribute(function, FUNCTION_ITSELF, "noinline"))
        return false;
    g_autofree char *path = places_path_of(subprogram);
    return source_is_system_header(path);
}

/* Marks the function for inlining if it is small, and returns its size or NOT_INLINED. */
static uint32_t choose(GHashTable *sizes, LLVMValueRef function, uint32_t depth)
{
    void *known = NULL;
    if (g_hash_table_lookup_extended(sizes, function, NULL, &known))
        return GPOINTER_TO_UINT(known);
    g_hash_table_insert(sizes, function, GUINT_TO_POINTER(NOT_INLINED));
    if (depth > MAX_DEPTH || !is_candidate(function))
        return NOT_INLINED;
    uint32_t size = 0;
    FOR_EACH_BLOCK (block, function) {
        FOR_EACH_INSTRUCTION (instruction, block) {
            LLVMValueRef target = call_target(instruction);
            const uint32_t inner = target ? choose(sizes, target, depth + 1) : NOT_INLINED;
            if (!g_str_has_prefix(call_target_name(instruction), "llvm.dbg."))
                size += inner == NOT_INLINED ? 1 : inner;
        }
    }
    if (size > LARGEST_INLINED)
        return NOT_INLINED;
    function_add_attribute(function, "alwaysinline");
    g_hash_table_insert(sizes, function, GUINT_TO_POINTER(size));
    return size;
}

void inlining_absorb_library_code(LLVMModuleRef module)
{
    module_run_passes(module, "function(mem2reg)");
    g_autoptr(GPtrArray) spared = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) sizes = g_hash_table_new(NULL, NULL);
    FOR_EACH_FUNCTION (function, module) {
        if (LLVMGetSubprogram(function) && !is_candidate(function) &&
            value_attribute(function, FUNCTION_ITSELF, "alwaysinline")) {
            value_remove_attribute(function, "alwaysinline");
            g_ptr_array_add(spared, g_strdup(value_name(function)));
        }
        choose(sizes, function, 0);
    }
    module_run_passes(module, "always-inline,function(mem2reg)");
    /* By name, as the inliner drops functions that nothing calls any more. */
    for (uint32_t i = 0; i < spared->len; i++) {
        LLVMValueRef function = LLVMGetNamedFunction(module, spared->pdata[i]);
        if (function)
            function_add_attribute(function, "alwaysinline");
    }
}
