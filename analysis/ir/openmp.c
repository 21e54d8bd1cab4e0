/* Follows clang's OpenMP functions back to the user's. */
#include "ir/openmp.h"

#include <string.h>

enum { MAX_NESTING = 64 };

/* No name in a source has a dot. */
static bool is_cut_out(LLVMValueRef function)
{
    return strstr(value_name(function), ".omp") != NULL;
}

/* An instruction that uses the value, through any casts; or NULL. */
static LLVMValueRef find_user(LLVMValueRef value)
{
    FOR_EACH_USE (use, value) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsAConstantExpr(user))
            user = find_user(user);
        if (user && LLVMIsAInstruction(user))
            return user;
    }
    return NULL;
}

static bool is_forked(LLVMValueRef value)
{
    FOR_EACH_USE (use, value) {
        LLVMValueRef user = LLVMGetUser(use);
        if (LLVMIsAConstantExpr(user) ? is_forked(user)
                                      : g_str_has_prefix(call_target_name(user), "__kmpc_fork_"))
            return true;
    }
    return false;
}

bool openmp_is_region(LLVMValueRef function)
{
    return is_cut_out(function) && is_forked(function);
}

LLVMValueRef openmp_home(LLVMValueRef function)
{
    for (uint32_t depth = 0; depth < MAX_NESTING && is_cut_out(function); depth++) {
        LLVMValueRef user = find_user(function);
        if (!user)
            break;
        function = LLVMGetBasicBlockParent(LLVMGetInstructionParent(user));
    }
    return function;
}

bool openmp_is_bookkeeping(LLVMValueRef variable)
{
    static const char *const prefixes[] = {".omp.", ".global_tid.", ".bound_tid.",
                                           ".threadid_temp.", ".bound.zero."};
    for (size_t i = 0; !LLVMIsAGlobalValue(variable) && i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(value_name(variable), prefixes[i]))
            return true;
    return false;
}
