/* Knows the allocators of the C library, and finds the functions that wrap them. */
#include "ir/allocators.h"

#include <string.h>

enum { NO = NO_ARGUMENT, MAX_TRACE = 6 };

static const Allocator allocators[] = {
    {"malloc", 0, NO, NO, NO, NO},
    {"calloc", 1, 0, NO, NO, NO},
    {"realloc", 1, NO, NO, NO, 0},
    {"reallocarray", 2, 1, NO, NO, 0},
    {"aligned_alloc", 1, NO, NO, NO, NO},
    {"memalign", 1, NO, NO, NO, NO},
    {"valloc", 0, NO, NO, NO, NO},
    {"posix_memalign", 2, NO, NO, 0, NO},
    {"strdup", NO, NO, 0, NO, NO},
    {"strndup", 1, NO, 0, NO, NO},
    {"mmap", 1, NO, NO, NO, NO},
    {"mmap64", 1, NO, NO, NO, NO},
    {"free", NO, NO, NO, NO, 0},
    {"munmap", NO, NO, NO, NO, 0},
    /* C++'s new and delete */
    {"_Znwm", 0, NO, NO, NO, NO},
    {"_Znam", 0, NO, NO, NO, NO},
    {"_ZnwmSt11align_val_t", 0, NO, NO, NO, NO},
    {"_ZnamSt11align_val_t", 0, NO, NO, NO, NO},
    {"_ZdlPv", NO, NO, NO, NO, 0},
    {"_ZdaPv", NO, NO, NO, NO, 0},
    {"_ZdlPvm", NO, NO, NO, NO, 0},
    {"_ZdaPvm", NO, NO, NO, NO, 0},
};

static LLVMTypeKind kind_of(LLVMValueRef value)
{
    return LLVMGetTypeKind(LLVMTypeOf(value));
}

static bool has_argument(LLVMValueRef call, int8_t position, LLVMTypeKind kind)
{
    return position == NO || ((uint32_t)position < LLVMGetNumArgOperands(call) &&
                              kind_of(LLVMGetOperand(call, (uint32_t)position)) == kind);
}

/* An old program may declare these functions in any way. */
static bool fits(const Allocator *allocator, LLVMValueRef call)
{
    const LLVMTypeKind result = allocator->out == NO ? LLVMPointerTypeKind : LLVMIntegerTypeKind;
    return has_argument(call, allocator->size, LLVMIntegerTypeKind) &&
           has_argument(call, allocator->count, LLVMIntegerTypeKind) &&
           has_argument(call, allocator->string, LLVMPointerTypeKind) &&
           has_argument(call, allocator->out, LLVMPointerTypeKind) &&
           has_argument(call, allocator->release, LLVMPointerTypeKind) &&
           (!allocator_allocates(allocator) || kind_of(call) == result);
}

const Allocator *allocators_find(LLVMValueRef instruction)
{
    const char *name = call_target_name(instruction);
    for (size_t i = 0; *name && i < G_N_ELEMENTS(allocators); i++)
        if (strcmp(name, allocators[i].name) == 0)
            return fits(&allocators[i], instruction) ? &allocators[i] : NULL;
    return NULL;
}

/* A static function is known by itself, any other by its name. */
static char *wrapper_key(LLVMValueRef function)
{
    return LLVMGetLinkage(function) == LLVMInternalLinkage ? g_strdup_printf("%p", (void *)function)
                                                           : g_strdup(value_name(function));
}

bool allocators_is_wrapper_call(GHashTable *wrappers, LLVMValueRef instruction)
{
    LLVMValueRef target = call_target(instruction);
    g_autofree char *key = target ? wrapper_key(target) : NULL;
    return key && kind_of(instruction) == LLVMPointerTypeKind &&
           g_hash_table_contains(wrappers, key);
}

static bool has_variable_size(LLVMValueRef call)
{
    for (uint32_t i = 0; i < LLVMGetNumArgOperands(call); i++) {
        LLVMValueRef argument = LLVMGetOperand(call, i);
        if (kind_of(argument) == LLVMIntegerTypeKind && !LLVMIsAConstant(argument))
            return true;
    }
    return false;
}

/* Whether posix_memalign fills the variable. */
static bool receives_block(LLVMValueRef variable)
{
    FOR_EACH_USE (use, variable) {
        LLVMValueRef user = LLVMGetUser(use);
        const Allocator *allocator = allocators_find(user);
        if (allocator ? allocator->out != NO && has_variable_size(user)
                      : value_opcode(user) == LLVMBitCast && receives_block(user))
            return true;
    }
    return false;
}

/* What a pointer can be. A combination of sources is the greatest of them. */
typedef enum { ORIGIN_NULL, ORIGIN_NEW_BLOCK, ORIGIN_OTHER } Origin;

static Origin trace(GHashTable *wrappers, LLVMValueRef pointer, uint32_t depth)
{
    pointer = value_base(pointer);
    if (LLVMIsAConstantPointerNull(pointer) || LLVMIsUndef(pointer))
        return ORIGIN_NULL;
    if (LLVMIsAPHINode(pointer) && depth < MAX_TRACE) {
        Origin origin = ORIGIN_NULL;
        for (uint32_t i = 0; i < LLVMCountIncoming(pointer) && origin != ORIGIN_OTHER; i++) {
            const Origin incoming = trace(wrappers, LLVMGetIncomingValue(pointer, i), depth + 1);
            origin = MAX(origin, incoming);
        }
        return origin;
    }
    if (LLVMIsALoadInst(pointer)) {
        LLVMValueRef variable = value_without_casts(LLVMGetOperand(pointer, 0));
        return LLVMIsAAllocaInst(variable) && receives_block(variable) ? ORIGIN_NEW_BLOCK
                                                                       : ORIGIN_OTHER;
    }
    const bool allocates =
        allocators_find(pointer) || allocators_is_wrapper_call(wrappers, pointer);
    return allocates && has_variable_size(pointer) ? ORIGIN_NEW_BLOCK : ORIGIN_OTHER;
}

static bool is_wrapper(GHashTable *wrappers, LLVMValueRef function)
{
    Origin origin = ORIGIN_NULL;
    FOR_EACH_BLOCK (block, function) {
        LLVMValueRef exit = LLVMGetBasicBlockTerminator(block);
        if (!LLVMIsAReturnInst(exit) || LLVMGetNumOperands(exit) == 0 ||
            kind_of(LLVMGetOperand(exit, 0)) != LLVMPointerTypeKind)
            continue;
        const Origin returned = trace(wrappers, LLVMGetOperand(exit, 0), 0);
        origin = MAX(origin, returned);
    }
    return origin == ORIGIN_NEW_BLOCK;
}

GHashTable *allocators_find_wrappers(const GPtrArray *modules)
{
    GHashTable *wrappers = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (bool has_grown = true; has_grown;) {
        has_grown = false;
        for (uint32_t i = 0; i < modules->len; i++)
            FOR_EACH_FUNCTION (function, modules->pdata[i])
                if (is_wrapper(wrappers, function))
                    has_grown |= g_hash_table_add(wrappers, wrapper_key(function)) != 0;
    }
    return wrappers;
}

static bool could_be_wrapper(LLVMValueRef function)
{
    if (LLVMGetIntrinsicID(function) != 0 ||
        LLVMGetTypeKind(LLVMGetReturnType(LLVMGlobalGetValueType(function))) != LLVMPointerTypeKind)
        return false;
    for (uint32_t i = 0; i < LLVMCountParams(function); i++)
        if (kind_of(LLVMGetParam(function, i)) == LLVMIntegerTypeKind)
            return true;
    return false;
}

void allocators_guess_wrappers(LLVMModuleRef module, GHashTable *wrappers, Catalog *catalog)
{
    FOR_EACH_FUNCTION (function, module) {
        if (g_hash_table_contains(wrappers, value_name(function)))
            g_hash_table_add(catalog->wrappers, g_strdup(value_name(function)));
        else if (LLVMIsDeclaration(function) && could_be_wrapper(function))
            g_hash_table_add(wrappers, wrapper_key(function));
    }
}
