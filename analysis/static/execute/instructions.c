/* Interprets single instructions. */
#include "static/execute/machine.h"

#include <math.h>

enum { FEW = 16 };
#define LARGEST_OBJECT (UINT64_C(1) << 44)

static Value convert_real(const Instruction *instruction, Value value)
{
    if (value.kind != VALUE_CONSTANT)
        return value_merge_unknown(value, value);
    double real = instruction->variant == LLVMSIToFP   ? (double)value.number
                  : instruction->variant == LLVMUIToFP ? (double)(uint64_t)value.number
                                                       : value_real(value);
    if (instruction->variant == LLVMFPToSI || instruction->variant == LLVMFPToUI)
        return fabs(real) < 0x1p63
                   ? value_constant(number_wrapped((int64_t)real, instruction->bits))
                   : value_unknown(VALUE_DATA);
    real = instruction->variant == LLVMFNeg ? -real : real;
    return value_of_real(instruction->bits == 32 ? (double)(float)real : real);
}

static Value convert(Algebra *algebra, const Instruction *instruction, Value value)
{
    if (value.kind == VALUE_GATED)
        return value_unknown(VALUE_DATA);
    switch (instruction->variant) {
    case LLVMZExt:
    case LLVMIntToPtr:
        return value_zero_extend(algebra, value, instruction->operand_bits);
    case LLVMSExt:
        return instruction->operand_bits == 1 ? value_add(algebra, value_constant(0), -1, value)
                                              : value;
    case LLVMTrunc:
    case LLVMPtrToInt:
        return value_truncate(algebra, value, instruction->bits);
    case LLVMUIToFP:
        return convert_real(instruction,
                            value_zero_extend(algebra, value, instruction->operand_bits));
    case LLVMSIToFP:
    case LLVMFPToSI:
    case LLVMFPToUI:
    case LLVMFPTrunc:
    case LLVMFPExt:
    case LLVMFNeg:
        return convert_real(instruction, value);
    default:
        return value;
    }
}

static Value allocate(Machine *machine, const Instruction *instruction, Value count)
{
    if (count.kind == VALUE_SYMBOLIC)
        count = value_unknown(VALUE_OPAQUE);
    if (count.kind != VALUE_CONSTANT ||
        (uint64_t)count.number > LARGEST_OBJECT / (uint64_t)MAX(1, instruction->immediate)) {
        machine_insist(machine, count, instruction->origin);
        return count.kind == VALUE_INPUT ? count : value_unknown(VALUE_DATA);
    }
    LLVMTypeRef type = LLVMGetAllocatedType(instruction->origin);
    Object *object =
        store_place(&machine->store, REGION_STACK,
                    (uint64_t)(count.number * instruction->immediate), instruction->variant);
    object->holds_integers |= count.number == 1 && LLVMGetTypeKind(type) == LLVMStructTypeKind;
    if (count.number == 1 && type_bits(type) > 0) {
        object->name = value_name(instruction->origin);
        machine_pin(machine, object, type);
    }
    return value_constant((int64_t)object->start);
}

static void mark(Machine *machine, const Instruction *instruction, Value address, Value size,
                 Value guard)
{
    const EventKind kind = (EventKind)instruction->variant;
    const uint32_t id = (uint32_t)instruction->immediate;
    const bool accesses = event_kind_accesses(kind);
    if (kind == EVENT_CALL || kind == EVENT_RESUME)
        address = value_constant(0);
    if (accesses && !machine->is_watched)
        return;
    if (!value_is_known(address) || !value_is_known(size)) {
        const Value cause = value_merge_unknown(address, size);
        if (accesses && machine->rehearsals == 0 &&
            !machine_insist(machine, cause, instruction->origin))
            machine_note(machine,
                         (Note){NOTE_ADDRESS, instruction->origin, .number = id, .cause = cause});
        /* The reading half of a copy waits for this one. */
        if (kind == EVENT_COPY_TO)
            machine_emit(machine, kind, id, value_constant(0), value_constant(0), guard);
        return;
    }
    Object *object =
        (kind == EVENT_ALLOCATE || kind == EVENT_ADOPT) && address.kind == VALUE_CONSTANT
            ? store_find(&machine->store, (uint64_t)address.number)
            : NULL;
    if (object)
        object->id = id;
    machine_emit(machine, kind, id, address, size, guard);
}

/* Where data decides whether a function calls itself again, there may be no end to it. */
static bool recurses_on_data(const Machine *machine, const Frame *frame, LLVMValueRef function,
                             const Value *arguments, uint32_t count)
{
    const Routine *routine = g_hash_table_lookup(machine->routines, function);
    if (!routine || routine->active_calls == 0 || !frame->has_assumed)
        return false;
    for (uint32_t i = 0; i < MIN(count, LLVMCountParams(function)); i++)
        if (!value_is_known(arguments[i]) && !type_is_real(LLVMTypeOf(LLVMGetParam(function, i))))
            return true;
    return routine->active_calls > 1000;
}

static void call(Machine *machine, Frame *frame, const Instruction *instruction, Value guard)
{
    const uint32_t count = instruction->arguments->len;
    Value few[FEW];
    Value *arguments = count <= FEW ? few : g_new(Value, count);
    for (uint32_t i = 0; i < count; i++)
        arguments[i] = frame->registers[g_array_index(instruction->arguments, uint32_t, i)];
    Value results[MAX_MEMBERS];
    for (uint32_t i = 0; i < MAX_MEMBERS; i++)
        results[i] = value_unknown(VALUE_DATA);

    const Value target = frame->registers[instruction->a];
    LLVMValueRef function =
        target.kind == VALUE_CONSTANT
            ? g_hash_table_lookup(machine->functions, GSIZE_TO_POINTER(target.number))
            : NULL;
    if (!function) {
        if (!LLVMIsAInlineAsm(LLVMGetCalledValue(instruction->origin)) &&
            !machine_insist(machine, value_merge_unknown(target, target), instruction->origin))
            machine_note(machine, (Note){.kind = NOTE_INDIRECT, .where = instruction->origin});
    } else if (LLVMIsDeclaration(function)) {
        results[0] = machine_call_library(machine, instruction, function, arguments, guard);
    } else if (recurses_on_data(machine, frame, function, arguments, count)) {
        machine_note(machine, (Note){NOTE_SKIPPED, instruction->origin, function,
                                     .cause = value_unknown(VALUE_DATA)});
    } else {
        machine_call(machine, function, arguments, count, guard, results);
    }
    for (uint32_t i = 0; instruction->result != NO_REGISTER && i < instruction->c; i++)
        frame->registers[instruction->result + i] = results[i];
    if (arguments != few)
        g_free(arguments);
}

static Value compute(Machine *machine, const Instruction *instruction, const Value *registers)
{
    Algebra *algebra = machine->algebra;
    const Value a = registers[instruction->a];
    const Value b = registers[instruction->b];
    switch (instruction->operation) {
    case DO_INDEX:
        return value_add(algebra, a, instruction->immediate, b);
    case DO_COMPUTE:
        return value_compute(algebra, (LLVMOpcode)instruction->variant, instruction->bits, a, b);
    case DO_COMPARE:
        return machine_decide(machine,
                              value_compare(algebra, (LLVMIntPredicate)instruction->variant,
                                            instruction->operand_bits, a, b));
    case DO_COMPUTE_REAL:
        return value_compute_real((LLVMOpcode)instruction->variant, instruction->bits, a, b);
    case DO_COMPARE_REAL:
        return value_compare_real((LLVMRealPredicate)instruction->variant, a, b);
    case DO_CONVERT:
        return convert(algebra, instruction, a);
    case DO_SELECT:
        return value_select(algebra, a, b, registers[instruction->c]);
    case DO_ALLOCA:
        return allocate(machine, instruction, a);
    case DO_LOAD:
        return value_truncate(
            algebra,
            machine_load(machine, a, (uint64_t)instruction->immediate, instruction->variant),
            instruction->bits);
    default:
        return a;
    }
}

void machine_execute(Machine *machine, Frame *frame, const Instruction *instruction, Value guard)
{
    Value *registers = frame->registers;
    if (instruction->operation == DO_MARK)
        mark(machine, instruction, registers[instruction->a], registers[instruction->b], guard);
    else if (instruction->operation == DO_CALL)
        call(machine, frame, instruction, guard);
    else if (instruction->operation == DO_STORE)
        machine_store(machine, registers[instruction->a], (uint64_t)instruction->immediate,
                      instruction->variant, registers[instruction->b], guard);
    else
        registers[instruction->result] = compute(machine, instruction, registers);
}
