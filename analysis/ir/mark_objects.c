/* Marks where stack variables and heap blocks come into being, and where blocks are freed. */
#include "ir/allocators.h"
#include "ir/marker.h"

static uint32_t add_object(Marker *marker, Place place, CatalogObject object)
{
    object.position = place.position;
    object.function = place.function;
    object.ordinal = marker_next_ordinal(marker, object.name, place.position);
    return catalog_add_object(marker->catalog, object);
}

static void mark_variable(Marker *marker, LLVMValueRef variable, Place place, LLVMTypeRef type,
                          LLVMValueRef count)
{
    g_autofree char *name = marker_variable_name(variable);
    const Shape shape = LLVMIsAConstantInt(count) && LLVMConstIntGetZExtValue(count) == 1
                            ? type_shape(marker->layout, type)
                            : (Shape){0};
    LLVMValueRef size =
        LLVMBuildMul(marker->builder, marker_word(marker, count),
                     marker_constant(marker, LLVMABISizeOfType(marker->layout, type)), "");
    marker_emit(marker, EVENT_ALLOCATE,
                add_object(marker, place,
                           (CatalogObject){.kind = OBJECT_STACK, .name = name, .shape = shape}),
                variable, size);
}

static void mark_alloca(Marker *marker, LLVMValueRef alloca)
{
    if (g_hash_table_contains(marker->register_variables, alloca))
        return;
    /* The allocas at the top of a function have to stay together. */
    LLVMValueRef next = alloca;
    while (LLVMIsAAllocaInst(next))
        next = LLVMGetNextInstruction(next);
    marker_move_before(marker, next, alloca);
    mark_variable(marker, alloca, places_instruction(&marker->places, alloca),
                  LLVMGetAllocatedType(alloca), LLVMGetOperand(alloca, 0));
}

void mark_argument_objects(Marker *marker, LLVMValueRef function)
{
    for (uint32_t i = 0; i < LLVMCountParams(function); i++) {
        LLVMAttributeRef by_value = value_attribute(function, i + 1, "byval");
        if (!by_value)
            continue;
        LLVMValueRef start = block_start(LLVMGetEntryBasicBlock(function));
        marker_move_before(marker, start, start);
        mark_variable(marker, LLVMGetParam(function, i), places_function(&marker->places, function),
                      LLVMGetTypeAttributeValue(by_value), marker_constant(marker, 1));
    }
}

static LLVMValueRef argument(LLVMValueRef call, int8_t position)
{
    return position == NO_ARGUMENT ? NULL : LLVMGetOperand(call, (uint32_t)position);
}

static LLVMValueRef build_size(Marker *marker, LLVMValueRef call, const Allocator *allocator)
{
    LLVMValueRef size = marker_word(marker, argument(call, allocator->size));
    if (allocator->string != NO_ARGUMENT) {
        const bool is_limited = allocator->size != NO_ARGUMENT;
        LLVMValueRef arguments[] = {argument(call, allocator->string), size};
        LLVMValueRef length = marker_call(marker, is_limited ? "strnlen" : "strlen", marker->word,
                                          arguments, is_limited ? 2 : 1);
        return LLVMBuildAdd(marker->builder, length, marker_constant(marker, 1), "");
    }
    if (allocator->count == NO_ARGUMENT)
        return size;
    return LLVMBuildMul(marker->builder, size,
                        marker_word(marker, argument(call, allocator->count)), "");
}

/* The address is 0 if the allocation failed. */
static LLVMValueRef build_address(Marker *marker, LLVMValueRef call, const Allocator *allocator)
{
    if (allocator->out == NO_ARGUMENT)
        return call;
    LLVMBuilderRef builder = marker->builder;
    LLVMValueRef slot = LLVMBuildBitCast(builder, argument(call, allocator->out),
                                         LLVMPointerType(marker->word, 0), "");
    return LLVMBuildSelect(builder, LLVMBuildIsNull(builder, call, ""),
                           LLVMBuildLoad2(builder, marker->word, slot, ""),
                           marker_constant(marker, 0), "");
}

static uint32_t add_site(Marker *marker, LLVMValueRef call)
{
    const bool is_elsewhere = !allocators_find(call) && LLVMIsDeclaration(call_target(call));
    return add_object(marker, places_instruction(&marker->places, call),
                      (CatalogObject){.kind = OBJECT_HEAP,
                                      .name = call_target_name(call),
                                      .needs_wrapper = is_elsewhere});
}

void mark_objects(Marker *marker, LLVMValueRef instruction)
{
    const Allocator *allocator = allocators_find(instruction);
    if (LLVMIsAAllocaInst(instruction)) {
        mark_alloca(marker, instruction);
    } else if (allocator) {
        if (allocator->release != NO_ARGUMENT) {
            marker_move_before(marker, instruction, instruction);
            marker_emit(marker, EVENT_FREE, 0, argument(instruction, allocator->release), NULL);
        }
        if (allocator_allocates(allocator) && marker_move_after(marker, instruction)) {
            LLVMValueRef address = build_address(marker, instruction, allocator);
            marker_emit(marker, EVENT_ALLOCATE, add_site(marker, instruction), address,
                        build_size(marker, instruction, allocator));
        }
    } else if (allocators_is_wrapper_call(marker->wrappers, instruction) &&
               marker_move_after(marker, instruction)) {
        marker_emit(marker, EVENT_ADOPT, add_site(marker, instruction), instruction, NULL);
    }
}
