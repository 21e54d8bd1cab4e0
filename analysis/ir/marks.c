/* Walks a module to mark it, and builds the marks. */
#include "ir/marks.h"

#include "ir/arrays.h"
#include "ir/marker.h"
#include "ir/module.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

void marker_move_before(Marker *marker, LLVMValueRef instruction, LLVMValueRef origin)
{
    LLVMPositionBuilderBefore(marker->builder, instruction);
    LLVMSetCurrentDebugLocation2(marker->builder, LLVMInstructionGetDebugLoc(origin));
}

static bool has_one_predecessor(LLVMBasicBlockRef block)
{
    return LLVMGetNextUse(LLVMGetFirstUse(LLVMBasicBlockAsValue(block))) == NULL;
}

bool marker_move_after(Marker *marker, LLVMValueRef instruction)
{
    LLVMValueRef next = LLVMGetNextInstruction(instruction);
    if (LLVMIsAInvokeInst(instruction) && has_one_predecessor(LLVMGetNormalDest(instruction)))
        next = block_start(LLVMGetNormalDest(instruction));
    if (!next || call_is_forced_tail(instruction))
        return false;
    marker_move_before(marker, next, instruction);
    return true;
}

LLVMValueRef marker_constant(const Marker *marker, uint64_t number)
{
    return LLVMConstInt(marker->word, number, false);
}

LLVMValueRef marker_word(Marker *marker, LLVMValueRef value)
{
    if (!value)
        return marker_constant(marker, 0);
    if (LLVMGetTypeKind(LLVMTypeOf(value)) == LLVMPointerTypeKind)
        return LLVMBuildPtrToInt(marker->builder, value, marker->word, "");
    return LLVMBuildIntCast2(marker->builder, value, marker->word, false, "");
}

LLVMValueRef marker_call(Marker *marker, const char *name, LLVMTypeRef result,
                         LLVMValueRef *arguments, uint32_t count)
{
    LLVMTypeRef types[MARK_ARGUMENT_COUNT];
    for (uint32_t i = 0; i < count; i++)
        types[i] = LLVMTypeOf(arguments[i]);
    LLVMTypeRef type = LLVMFunctionType(result, types, count, false);
    LLVMValueRef function = LLVMGetNamedFunction(marker->module, name);
    if (!function)
        function = LLVMAddFunction(marker->module, name, type);
    return LLVMBuildCall2(marker->builder, type,
                          LLVMConstBitCast(function, LLVMPointerType(type, 0)), arguments, count,
                          "");
}

void marker_emit(Marker *marker, EventKind kind, uint32_t id, LLVMValueRef address,
                 LLVMValueRef size)
{
    LLVMContextRef context = LLVMGetModuleContext(marker->module);
    LLVMValueRef arguments[MARK_ARGUMENT_COUNT];
    arguments[MARK_ADDRESS] = marker_word(marker, address);
    arguments[MARK_SIZE] = marker_word(marker, size);
    arguments[MARK_KIND] = LLVMConstInt(LLVMInt32TypeInContext(context), kind, false);
    arguments[MARK_ID] = LLVMConstInt(LLVMInt32TypeInContext(context), id, false);
    marker_call(marker, MARK_FUNCTION, LLVMVoidTypeInContext(context), arguments,
                MARK_ARGUMENT_COUNT);
}

uint32_t marker_next_ordinal(Marker *marker, const char *sort, Position position)
{
    char *key = g_strdup_printf("%s %u %u", sort, position.line, position.column);
    const uint32_t ordinal = GPOINTER_TO_UINT(g_hash_table_lookup(marker->ordinals, key));
    g_hash_table_insert(marker->ordinals, key, GUINT_TO_POINTER(ordinal + 1));
    return ordinal;
}

char *marker_variable_name(LLVMValueRef variable)
{
    const char *name = value_name(variable);
    if (LLVMIsAAllocaInst(variable) &&
        (arrays_is_variable_length(variable) || !LLVMIsAConstant(LLVMGetOperand(variable, 0))))
        return arrays_find_name(variable);
    /* Clang's own variables have names such as "agg.tmp", and a parameter's slot is "n.addr". */
    const size_t length = strlen(name) - (g_str_has_suffix(name, ".addr") ? strlen(".addr") : 0);
    return length == 0 || memchr(name, '.', length) ? g_strdup("(temporary)")
                                                    : g_strndup(name, length);
}

/* An ifunc's resolver runs before threads can record anything. */
static bool can_be_marked(LLVMValueRef function)
{
    if (LLVMIsDeclaration(function) || value_attribute(function, FUNCTION_ITSELF, "naked"))
        return false;
    for (LLVMValueRef ifunc = LLVMGetFirstGlobalIFunc(LLVMGetGlobalParent(function)); ifunc;
         ifunc = LLVMGetNextGlobalIFunc(ifunc))
        if (value_without_casts(LLVMGetGlobalIFuncResolver(ifunc)) == function)
            return false;
    return true;
}

static void mark_function(Marker *marker, LLVMValueRef function)
{
    g_hash_table_remove_all(marker->ordinals);
    g_autoptr(GPtrArray) instructions = function_instructions(function);
    for (uint32_t i = 0; i < instructions->len; i++) {
        mark_references(marker, instructions->pdata[i]);
        mark_objects(marker, instructions->pdata[i]);
    }
    mark_argument_objects(marker, function);
    mark_scopes(marker, function);
}

void marks_insert(LLVMModuleRef module, Catalog *catalog, GHashTable *wrappers)
{
    LLVMContextRef context = LLVMGetModuleContext(module);
    g_autoptr(GHashTable) register_variables = module_find_register_variables(module);
    g_autoptr(GHashTable) ordinals = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    Marker marker = {.catalog = catalog,
                     .module = module,
                     .layout = LLVMGetModuleDataLayout(module),
                     .builder = LLVMCreateBuilderInContext(context),
                     .word = LLVMInt64TypeInContext(context),
                     .wrappers = wrappers,
                     .register_variables = register_variables,
                     .ordinals = ordinals};
    places_init(&marker.places, catalog);
    FOR_EACH_FUNCTION (function, module)
        if (can_be_marked(function))
            mark_function(&marker, function);
    places_clear(&marker.places);
    LLVMDisposeBuilder(marker.builder);
}
