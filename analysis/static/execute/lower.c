/* Translates a marked LLVM function into a Routine. */
#include "static/execute/code.h"

#include "engine/event.h"
#include "ir/marks.h"

#include <string.h>

typedef struct {
    Routine *routine;
    ConstantReader *constants;
    LLVMTargetDataRef layout;
    GHashTable *registers; /* value -> 1 + its first register */
    GHashTable *needed;
    CodeBlock *block;
    LLVMValueRef origin;
    uint32_t address; /* of a getelementptr, so far */
} Lowering;

bool type_is_real(LLVMTypeRef type)
{
    return LLVMGetTypeKind(type) == LLVMFloatTypeKind ||
           LLVMGetTypeKind(type) == LLVMDoubleTypeKind;
}

uint32_t type_bits(LLVMTypeRef type)
{
    switch (LLVMGetTypeKind(type)) {
    case LLVMIntegerTypeKind:
        return LLVMGetIntTypeWidth(type) <= 64 ? LLVMGetIntTypeWidth(type) : 0;
    case LLVMFloatTypeKind:
        return 32;
    case LLVMDoubleTypeKind:
    case LLVMPointerTypeKind:
        return 64;
    default:
        return 0;
    }
}

int64_t address_parts(LLVMTargetDataRef layout, LLVMValueRef address,
                      void (*add)(void *context, LLVMValueRef index, int64_t scale), void *context)
{
    LLVMTypeRef type = LLVMGetGEPSourceElementType(address);
    uint64_t offset = 0;
    for (uint32_t i = 1; i < (uint32_t)LLVMGetNumOperands(address); i++) {
        LLVMValueRef index = LLVMGetOperand(address, i);
        if (i > 1 && LLVMGetTypeKind(type) == LLVMStructTypeKind) {
            const uint32_t member = (uint32_t)LLVMConstIntGetZExtValue(index);
            offset += LLVMOffsetOfElement(layout, type, member);
            type = LLVMStructGetTypeAtIndex(type, member);
        } else {
            type = i > 1 ? LLVMGetElementType(type) : type;
            add(context, index, (int64_t)LLVMABISizeOfType(layout, type));
        }
    }
    return (int64_t)offset;
}

static uint32_t members_of(LLVMTypeRef type)
{
    return LLVMGetTypeKind(type) == LLVMStructTypeKind
               ? CLAMP(LLVMCountStructElementTypes(type), 1, MAX_MEMBERS)
               : 1;
}

static uint32_t add_register(Lowering *lowering, Value value)
{
    return g_array_append_val(lowering->routine->registers, value)->len - 1;
}

static uint32_t register_of(Lowering *lowering, LLVMValueRef value)
{
    const void *known = g_hash_table_lookup(lowering->registers, value);
    if (known)
        return GPOINTER_TO_UINT(known) - 1;
    const uint32_t first = add_register(
        lowering, LLVMIsAConstant(value) ? lowering->constants->read(lowering->constants, value)
                                         : value_unknown(VALUE_DATA));
    for (uint32_t i = LLVMIsAArgument(value) ? MAX_MEMBERS : 1; i < members_of(LLVMTypeOf(value));
         i++)
        add_register(lowering, value_unknown(VALUE_DATA));
    if (type_is_real(LLVMTypeOf(value)))
        g_hash_table_add(lowering->routine->real_registers, GUINT_TO_POINTER(first));
    g_hash_table_insert(lowering->registers, value, GUINT_TO_POINTER(first + 1));
    return first;
}

static uint32_t operand(Lowering *lowering, uint32_t index)
{
    return register_of(lowering, LLVMGetOperand(lowering->origin, index));
}

static void emit(Lowering *lowering, Instruction instruction)
{
    instruction.origin = lowering->origin;
    g_array_append_val(lowering->block->instructions, instruction);
}

/* Memory holds nothing that is followed but integers and pointers. */
static bool is_followed(LLVMTypeRef type)
{
    return type_bits(type) > 0 && !type_is_real(type);
}

static bool is_call_with_effect(LLVMValueRef instruction)
{
    const char *name = call_target_name(instruction);
    return value_is_call(instruction) &&
           (!g_str_has_prefix(name, "llvm.") || g_str_has_prefix(name, "llvm.mem") ||
            g_str_has_prefix(name, "llvm.stack"));
}

static bool has_effect(LLVMValueRef instruction)
{
    if (LLVMIsAStoreInst(instruction))
        return is_followed(LLVMTypeOf(LLVMGetOperand(instruction, 0)));
    return LLVMIsATerminatorInst(instruction) || LLVMIsAAtomicRMWInst(instruction) ||
           LLVMIsAAtomicCmpXchgInst(instruction) || is_call_with_effect(instruction);
}

/* The instructions with an effect, and all that they are computed from. */
static GHashTable *find_needed(LLVMValueRef function)
{
    GHashTable *needed = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) pending = function_instructions(function);
    for (uint32_t i = pending->len; i-- > 0;)
        if (!has_effect(pending->pdata[i]))
            g_ptr_array_remove_index_fast(pending, i);
    while (pending->len > 0) {
        LLVMValueRef instruction = g_ptr_array_steal_index(pending, pending->len - 1);
        if (!g_hash_table_add(needed, instruction))
            continue;
        for (uint32_t i = 0; i < (uint32_t)LLVMGetNumOperands(instruction); i++)
            if (LLVMIsAInstruction(LLVMGetOperand(instruction, i)))
                g_ptr_array_add(pending, LLVMGetOperand(instruction, i));
    }
    return needed;
}

static void add_index(void *context, LLVMValueRef index, int64_t scale)
{
    Lowering *lowering = context;
    if (LLVMIsNull(index))
        return;
    const uint32_t result = add_register(lowering, value_unknown(VALUE_DATA));
    emit(lowering, (Instruction){DO_INDEX, .result = result, .a = lowering->address,
                                 .b = register_of(lowering, index), .immediate = scale});
    lowering->address = result;
}

static void lower_address(Lowering *lowering, uint32_t result)
{
    lowering->address = operand(lowering, 0);
    const int64_t offset = address_parts(lowering->layout, lowering->origin, add_index, lowering);
    emit(lowering,
         (Instruction){offset == 0 ? DO_MOVE : DO_INDEX, .result = result, .a = lowering->address,
                       .b = add_register(lowering, value_constant(offset)), .immediate = 1});
}

static void lower_mark(Lowering *lowering)
{
    const uint32_t kind =
        (uint32_t)LLVMConstIntGetZExtValue(LLVMGetOperand(lowering->origin, MARK_KIND));
    const uint32_t id =
        (uint32_t)LLVMConstIntGetZExtValue(LLVMGetOperand(lowering->origin, MARK_ID));
    if (kind == EVENT_CALL)
        lowering->routine->scope = id;
    for (uint32_t i = 0; kind == EVENT_LOOP && i < lowering->block->exits->len; i++) {
        const Edge *edge = lowering->block->exits->pdata[i];
        if (!edge->is_back && edge->to->loop->header == edge->to)
            edge->to->loop->scope = id;
    }
    emit(lowering, (Instruction){DO_MARK, kind, .a = operand(lowering, MARK_ADDRESS),
                                 .b = operand(lowering, MARK_SIZE), .immediate = id});
}

static void lower_call(Lowering *lowering, Instruction call)
{
    if (strcmp(call_target_name(lowering->origin), MARK_FUNCTION) == 0) {
        lower_mark(lowering);
        return;
    }
    call.operation = DO_CALL;
    call.a = register_of(lowering, LLVMGetCalledValue(lowering->origin));
    call.c = members_of(LLVMTypeOf(lowering->origin));
    call.arguments = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    for (uint32_t i = 0; i < LLVMGetNumArgOperands(lowering->origin); i++) {
        const uint32_t argument = operand(lowering, i);
        g_array_append_val(call.arguments, argument);
    }
    emit(lowering, call);
}

static void lower_member(Lowering *lowering, uint32_t result)
{
    LLVMValueRef whole = LLVMGetOperand(lowering->origin, 0);
    const uint32_t member = LLVMGetIndices(lowering->origin)[0];
    const bool is_flat = LLVMGetNumIndices(lowering->origin) == 1 && !LLVMIsAArgument(whole) &&
                         LLVMGetTypeKind(LLVMTypeOf(whole)) == LLVMStructTypeKind &&
                         member < MAX_MEMBERS;
    if (is_flat && LLVMIsAExtractValueInst(lowering->origin))
        emit(lowering,
             (Instruction){DO_MOVE, .result = result, .a = operand(lowering, 0) + member});
    for (uint32_t i = 0;
         is_flat && LLVMIsAInsertValueInst(lowering->origin) && i < members_of(LLVMTypeOf(whole));
         i++)
        emit(lowering,
             (Instruction){DO_MOVE, .result = result + i,
                           .a = i == member ? operand(lowering, 1) : operand(lowering, 0) + i});
}

static void lower_memory(Lowering *lowering, Operation operation, uint32_t result,
                         LLVMValueRef address, LLVMValueRef value, uint32_t stored)
{
    LLVMTypeRef type = LLVMTypeOf(value);
    if (is_followed(type))
        emit(lowering,
             (Instruction){operation, LLVMGetTypeKind(type) == LLVMPointerTypeKind, type_bits(type),
                           .result = result, .a = register_of(lowering, address), .b = stored,
                           .immediate = (int64_t)LLVMStoreSizeOfType(lowering->layout, type)});
}

/* A result that no instruction sets stays data. */
static void lower_arithmetic(Lowering *lowering, Instruction instruction)
{
    LLVMValueRef origin = lowering->origin;
    const LLVMOpcode opcode = LLVMGetInstructionOpcode(origin);
    const int32_t count = LLVMGetNumOperands(origin);
    LLVMTypeRef from = count > 0 ? LLVMTypeOf(LLVMGetOperand(origin, 0)) : NULL;
    instruction.operand_bits = from ? type_bits(from) : 0;
    if (instruction.bits == 0 || instruction.operand_bits == 0)
        return;
    instruction.variant = opcode;
    instruction.a = operand(lowering, 0);
    instruction.b = count > 1 ? operand(lowering, 1) : instruction.a;
    instruction.c = count > 2 ? operand(lowering, 2) : instruction.a;
    if (opcode == LLVMICmp || opcode == LLVMFCmp) {
        instruction.operation = opcode == LLVMICmp ? DO_COMPARE : DO_COMPARE_REAL;
        instruction.variant = opcode == LLVMICmp ? (uint32_t)LLVMGetICmpPredicate(origin)
                                                 : (uint32_t)LLVMGetFCmpPredicate(origin);
    } else if (LLVMIsABinaryOperator(origin)) {
        instruction.operation = type_is_real(from) ? DO_COMPUTE_REAL : DO_COMPUTE;
    } else if (opcode == LLVMSelect) {
        instruction.operation = DO_SELECT;
    } else if (LLVMIsACastInst(origin) || opcode == LLVMFNeg || opcode == LLVMFreeze) {
        if (opcode == LLVMBitCast && type_is_real(from) != type_is_real(LLVMTypeOf(origin)))
            return;
        instruction.operation = DO_CONVERT;
    } else {
        return;
    }
    emit(lowering, instruction);
}

static void lower_instruction(Lowering *lowering, LLVMValueRef origin)
{
    lowering->origin = origin;
    const uint32_t result = LLVMGetTypeKind(LLVMTypeOf(origin)) == LLVMVoidTypeKind
                                ? NO_REGISTER
                                : register_of(lowering, origin);
    const Instruction base = {.bits = type_bits(LLVMTypeOf(origin)), .result = result};
    switch (LLVMGetInstructionOpcode(origin)) {
    case LLVMPHI:
        g_array_append_val(lowering->block->phis, result);
        break;
    case LLVMGetElementPtr:
        lower_address(lowering, result);
        break;
    case LLVMCall:
    case LLVMInvoke:
        lower_call(lowering, base);
        break;
    case LLVMAlloca:
        emit(lowering, (Instruction){DO_ALLOCA, LLVMGetAlignment(origin), .result = result,
                                     .a = operand(lowering, 0),
                                     .immediate = (int64_t)LLVMABISizeOfType(
                                         lowering->layout, LLVMGetAllocatedType(origin))});
        break;
    case LLVMLoad:
        lower_memory(lowering, DO_LOAD, result, LLVMGetOperand(origin, 0), origin, result);
        break;
    case LLVMStore:
        lower_memory(lowering, DO_STORE, result, LLVMGetOperand(origin, 1),
                     LLVMGetOperand(origin, 0), operand(lowering, 0));
        break;
    case LLVMAtomicRMW:
    case LLVMAtomicCmpXchg:
        lower_memory(lowering, DO_STORE, result, LLVMGetOperand(origin, 0),
                     LLVMGetOperand(origin, 1), result);
        break;
    case LLVMExtractValue:
    case LLVMInsertValue:
        lower_member(lowering, result);
        break;
    default:
        lower_arithmetic(lowering, base);
    }
}

static void lower_terminator(Lowering *lowering, CodeBlock *block)
{
    LLVMValueRef exit = lowering->origin = block->terminator;
    if (LLVMIsABranchInst(exit) && LLVMIsConditional(exit))
        block->condition = register_of(lowering, LLVMGetCondition(exit));
    else if (LLVMIsASwitchInst(exit) || (LLVMIsAReturnInst(exit) && LLVMGetNumOperands(exit) > 0))
        block->condition = operand(lowering, 0);
    else if (block->exits->len > 1 && !LLVMIsAInvokeInst(exit))
        lowering->routine->is_irreducible = true;
    for (uint32_t i = 1; LLVMIsASwitchInst(exit) && i < block->exits->len; i++) {
        const int64_t value =
            lowering->constants->read(lowering->constants, LLVM_SWITCH_CASE(exit, i)).number;
        g_array_append_val(block->cases, value);
    }
}

static void lower_moves(Lowering *lowering, Edge *edge)
{
    edge->moves = g_new(uint32_t, edge->to->phis->len + 1);
    uint32_t count = 0;
    FOR_EACH_INSTRUCTION (phi, LLVMGetInstructionParent(edge->to->terminator)) {
        if (!LLVMIsAPHINode(phi) || !g_hash_table_contains(lowering->needed, phi))
            continue;
        uint32_t incoming = 0;
        while (LLVMGetIncomingBlock(phi, incoming) !=
               LLVMGetInstructionParent(edge->from->terminator))
            incoming++;
        edge->moves[count++] = register_of(lowering, LLVMGetIncomingValue(phi, incoming));
    }
}

static void free_block(void *data)
{
    CodeBlock *block = data;
    for (uint32_t i = 0; i < block->instructions->len; i++)
        g_clear_pointer(&g_array_index(block->instructions, Instruction, i).arguments,
                        g_array_unref);
    g_array_unref(block->phis);
    g_array_unref(block->instructions);
    g_array_unref(block->cases);
    g_ptr_array_unref(block->entries);
    g_ptr_array_unref(block->exits);
    g_free(block);
}

static void free_edge(void *edge)
{
    g_free(((Edge *)edge)->moves);
    g_free(edge);
}

static void free_loop(void *loop)
{
    g_ptr_array_unref(((CodeLoop *)loop)->members);
    g_ptr_array_unref(((CodeLoop *)loop)->exits);
    g_free(loop);
}

Routine *routine_new(LLVMValueRef function, ConstantReader *constants)
{
    Routine *routine = g_new(Routine, 1);
    *routine = (Routine){.function = function,
                         .flow = flow_new(function),
                         .blocks = g_ptr_array_new_with_free_func(free_block),
                         .edges = g_ptr_array_new_with_free_func(free_edge),
                         .loops = g_ptr_array_new_with_free_func(free_loop),
                         .registers = g_array_new(FALSE, FALSE, sizeof(Value)),
                         .real_registers = g_hash_table_new(NULL, NULL),
                         .scope = EVENT_NO_ID,
                         .result_members =
                             members_of(LLVMGetReturnType(LLVMGlobalGetValueType(function)))};
    routine_shape(routine);
    g_autoptr(GHashTable) registers = g_hash_table_new(NULL, NULL);
    g_autoptr(GHashTable) needed = find_needed(function);
    Lowering lowering = {routine, constants, LLVMGetModuleDataLayout(LLVMGetGlobalParent(function)),
                         registers, .needed = needed};
    for (uint32_t i = 0; i < LLVMCountParams(function); i++)
        register_of(&lowering, LLVMGetParam(function, i));
    for (uint32_t i = 0; i < routine->blocks->len; i++) {
        lowering.block = routine->blocks->pdata[i];
        FOR_EACH_INSTRUCTION (instruction, LLVMGetInstructionParent(lowering.block->terminator))
            if (g_hash_table_contains(needed, instruction) &&
                (value_is_call(instruction) || !LLVMIsATerminatorInst(instruction)))
                lower_instruction(&lowering, instruction);
        lower_terminator(&lowering, lowering.block);
    }
    for (uint32_t i = 0; i < routine->edges->len; i++)
        lower_moves(&lowering, routine->edges->pdata[i]);
    routine_assume(routine);
    return routine;
}

void routine_free(void *data)
{
    Routine *routine = data;
    flow_free(routine->flow);
    g_ptr_array_unref(routine->blocks);
    g_ptr_array_unref(routine->edges);
    g_ptr_array_unref(routine->loops);
    g_array_unref(routine->registers);
    g_hash_table_unref(routine->real_registers);
    g_free(routine);
}
