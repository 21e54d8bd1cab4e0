/* Replaces each mark by a call of a small helper, which the optimizer inlines. */
#include "run/sift.h"

#include "ir/marks.h"
#include "run/emitter.h"
#include "run/pace.h"

#include <llvm-c/DebugInfo.h>
#include <stddef.h>
#include <string.h>

typedef struct {
    Emitter emitter;
    LLVMValueRef mark;
    Schedule schedule;
    LLVMTypeRef half; /* i32 */
    LLVMValueRef pace;
    LLVMValueRef pick, pass, tick, tally; /* the runtime's */
    LLVMValueRef sift;                    /* (address, tag, has a record, its address) */
} Sifter;

static LLVMValueRef constant_half(const Sifter *sifter, uint32_t number)
{
    return LLVMConstInt(sifter->half, number, false);
}

static LLVMValueRef pace_field(const Sifter *sifter, LLVMValueRef index)
{
    LLVMValueRef path[] = {constant_half(sifter, 0), index};
    return LLVMBuildInBoundsGEP2(sifter->emitter.builder, LLVMGlobalGetValueType(sifter->pace),
                                 sifter->pace, path, 2, "");
}

#define FIELD_INDEX(sifter, field) constant_half(sifter, offsetof(Pace, field) / sizeof(uint32_t))
#define PACE_FIELD(sifter, field) pace_field(sifter, FIELD_INDEX(sifter, field))

static LLVMValueRef load_half(const Sifter *sifter, LLVMValueRef pointer)
{
    return LLVMBuildLoad2(sifter->emitter.builder, sifter->half, pointer, "");
}

static LLVMValueRef declare(const Sifter *sifter, const char *name, bool gives_word, bool is_cold)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMTypeRef parameters[] = {emitter->word, emitter->word};
    LLVMValueRef function = LLVMAddFunction(
        emitter->module, name,
        LLVMFunctionType(gives_word ? emitter->word : LLVMVoidTypeInContext(emitter->context),
                         parameters, G_N_ELEMENTS(parameters), false));
    LLVMSetVisibility(function, LLVMHiddenVisibility);
    function_add_attribute(function, "nounwind");
    if (is_cold)
        function_add_attribute(function, "cold");
    return function;
}

static LLVMValueRef add_thread_variable(const Sifter *sifter, LLVMTypeRef type, const char *name)
{
    LLVMValueRef variable = LLVMAddGlobal(sifter->emitter.module, type, name);
    LLVMSetThreadLocalMode(variable, LLVMLocalExecTLSModel);
    LLVMSetAlignment(variable, sizeof(uint32_t));
    return variable;
}

static void define_schedule(const Sifter *sifter)
{
    uint32_t words[sizeof(Schedule) / sizeof(uint32_t)];
    LLVMValueRef values[G_N_ELEMENTS(words)];
    memcpy(words, &sifter->schedule, sizeof words);
    for (size_t i = 0; i < G_N_ELEMENTS(words); i++)
        values[i] = constant_half(sifter, words[i]);
    LLVMValueRef content = LLVMConstArray(sifter->half, values, G_N_ELEMENTS(values));
    LLVMValueRef variable =
        LLVMAddGlobal(sifter->emitter.module, LLVMTypeOf(content), PACE_SCHEDULE_SYMBOL);
    LLVMSetInitializer(variable, content);
    LLVMSetGlobalConstant(variable, true);
    LLVMSetLinkage(variable, LLVMWeakODRLinkage);
}

static LLVMValueRef define_sift(const Sifter *sifter)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef types[] = {emitter->word, emitter->word, LLVMInt1TypeInContext(emitter->context),
                           emitter->word};
    LLVMValueRef given[G_N_ELEMENTS(types)];
    LLVMValueRef function =
        emitter_begin_helper(emitter, "reuseview.sift", LLVMVoidTypeInContext(emitter->context),
                             types, G_N_ELEMENTS(types));
    LLVMGetParams(function, given);
    LLVMValueRef line =
        LLVMBuildLShr(builder, given[0], emit_constant(emitter, sifter->schedule.line_bits), "");
    LLVMValueRef hash = LLVMBuildMul(builder, LLVMBuildTrunc(builder, line, sifter->half, ""),
                                     constant_half(sifter, SCHEDULE_HASH_FACTOR), "");
    LLVMBasicBlockRef done =
        emit_if(emitter, LLVMBuildICmp(builder, LLVMIntULE, hash,
                                       load_half(sifter, PACE_FIELD(sifter, limit)), ""));
    LLVMBasicBlockRef access = emit_if(emitter, given[2]);
    LLVMValueRef record[] = {given[3],
                             emit_constant(emitter, event_make(EVENT_RECORD, 0, 0, 0).tag)};
    emit_call(emitter, sifter->pick, record);
    LLVMBuildBr(builder, access);
    LLVMPositionBuilderAtEnd(builder, access);
    emit_call(emitter, sifter->pick, given);
    LLVMBuildBr(builder, done);
    LLVMPositionBuilderAtEnd(builder, done);
    LLVMBuildRetVoid(builder);
    return function;
}

/* Counts the runs of these marks, which follow each other in a basic block. */
static void add_meter(const Sifter *sifter, const GPtrArray *marks)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef count_type = LLVMInt16TypeInContext(emitter->context);
    LLVMTypeRef type = LLVMArrayType(count_type, sizeof(Meter) / sizeof(int16_t));
    LLVMValueRef meter = add_thread_variable(sifter, type, "reuseview.meter");
    LLVMSetInitializer(meter, LLVMConstNull(type));
    LLVMSetLinkage(meter, LLVMInternalLinkage);
    LLVMValueRef function = emitter_begin_helper(emitter, "reuseview.count",
                                                 LLVMVoidTypeInContext(emitter->context), NULL, 0);
    LLVMValueRef place = LLVMBuildPointerCast(builder, meter, LLVMPointerType(count_type, 0), "");
    LLVMValueRef left = LLVMBuildSub(builder, LLVMBuildLoad2(builder, count_type, place, ""),
                                     LLVMConstInt(count_type, 1, false), "");
    LLVMBuildStore(builder, left, place);
    LLVMBasicBlockRef done =
        emit_if(emitter, LLVMBuildICmp(builder, LLVMIntSLT, left, LLVMConstNull(count_type), ""));
    LLVMValueRef arguments[] = {LLVMBuildPtrToInt(builder, meter, emitter->word, ""),
                                emit_constant(emitter, marks->len)};
    arguments[1] = emit_call(emitter, sifter->tick, arguments);
    for (uint32_t i = 0; i < marks->len; i++) {
        arguments[0] = emit_constant(emitter, mark_constant(marks->pdata[i], MARK_ID));
        emit_call(emitter, sifter->tally, arguments);
    }
    LLVMBuildBr(builder, done);
    LLVMPositionBuilderAtEnd(builder, done);
    LLVMBuildRetVoid(builder);
    LLVMPositionBuilderBefore(builder, marks->pdata[0]);
    emit_call(emitter, function, NULL);
}

static bool is_mark(const Sifter *sifter, LLVMValueRef instruction, EventKind kind)
{
    return instruction && call_target(instruction) == sifter->mark &&
           mark_constant(instruction, MARK_KIND) == kind;
}

/* Whether it marks a load or store that is aligned, and so lies in one line. */
static bool is_siftable(const Sifter *sifter, LLVMValueRef instruction)
{
    if (!is_mark(sifter, instruction, EVENT_ACCESS) ||
        !LLVMIsAConstantInt(LLVMGetOperand(instruction, MARK_SIZE)))
        return false;
    const uint64_t size = LLVMConstIntGetZExtValue(LLVMGetOperand(instruction, MARK_SIZE));
    LLVMValueRef access = LLVMGetPreviousInstruction(instruction);
    while (access && (LLVMIsAPtrToIntInst(access) || call_target(access) == sifter->mark))
        access = LLVMGetPreviousInstruction(access);
    return access && (LLVMIsALoadInst(access) || LLVMIsAStoreInst(access)) && size > 0 &&
           size <= MIN(LLVMGetAlignment(access), 1U << sifter->schedule.line_bits);
}

static void replace_by_sifting(const Sifter *sifter, LLVMValueRef mark)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMValueRef record = LLVMGetPreviousInstruction(mark);
    while (record && LLVMIsAPtrToIntInst(record))
        record = LLVMGetPreviousInstruction(record);
    const bool has_record = is_mark(sifter, record, EVENT_RECORD);
    LLVMPositionBuilderBefore(emitter->builder, mark);
    LLVMValueRef arguments[] = {
        LLVMGetOperand(mark, MARK_ADDRESS),
        emit_tag(emitter, LLVMGetOperand(mark, MARK_KIND), LLVMGetOperand(mark, MARK_ID),
                 LLVMGetOperand(mark, MARK_SIZE)),
        LLVMConstInt(LLVMInt1TypeInContext(emitter->context), has_record, false),
        LLVMGetOperand(has_record ? record : mark, MARK_ADDRESS)};
    emit_call(emitter, sifter->sift, arguments);
    LLVMInstructionEraseFromParent(mark);
    if (has_record)
        LLVMInstructionEraseFromParent(record);
}

static void sift_run(const Sifter *sifter, GPtrArray *marks)
{
    if (marks->len > 0)
        add_meter(sifter, marks);
    for (uint32_t i = 0; i < marks->len; i++)
        replace_by_sifting(sifter, marks->pdata[i]);
    g_ptr_array_set_size(marks, 0);
}

/* A run ends at a call, which may not return. */
static void sift_block(const Sifter *sifter, LLVMBasicBlockRef block)
{
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    FOR_EACH_INSTRUCTION (instruction, block) {
        if (is_siftable(sifter, instruction))
            g_ptr_array_add(marks, instruction);
        else if (LLVMIsATerminatorInst(instruction) ||
                 (value_is_call(instruction) && call_target(instruction) != sifter->mark &&
                  !g_str_has_prefix(call_target_name(instruction), "llvm.")))
            sift_run(sifter, marks);
    }
}

/* Holds the depth at which a call began. Inlining can have brought several into one function. */
typedef struct {
    uint32_t id;
    LLVMValueRef variable;
} Base;

/* A function's loops have the ids after its own. */
static LLVMValueRef find_base(const GArray *bases, uint32_t id)
{
    const Base *best = (const Base *)bases->data;
    for (const Base *base = best; base < (const Base *)bases->data + bases->len; base++)
        if (base->id <= id && (base->id > best->id || best->id > id))
            best = base;
    return best->variable;
}

static void enter_scope(const Sifter *sifter, LLVMValueRef depth, uint32_t scope)
{
    LLVMBuilderRef builder = sifter->emitter.builder;
    LLVMValueRef place = LLVMBuildAnd(builder, depth, constant_half(sifter, PACE_SCOPES - 1), "");
    LLVMBuildStore(
        builder, constant_half(sifter, scope),
        pace_field(sifter, LLVMBuildAdd(builder, place, FIELD_INDEX(sifter, scopes), "")));
    LLVMValueRef told = load_half(sifter, PACE_FIELD(sifter, told));
    LLVMValueRef is_less = LLVMBuildICmp(builder, LLVMIntULT, depth, told, "");
    LLVMBuildStore(builder, LLVMBuildSelect(builder, is_less, depth, told, ""),
                   PACE_FIELD(sifter, told));
}

static void replace_scope_mark(const Sifter *sifter, LLVMValueRef mark, LLVMValueRef base)
{
    LLVMBuilderRef builder = sifter->emitter.builder;
    const EventKind kind = mark_constant(mark, MARK_KIND);
    const bool enters = kind == EVENT_CALL || kind == EVENT_LOOP;
    /* The scopes of this call that go on. */
    const uint32_t kept =
        kind == EVENT_CALL || kind == EVENT_RETURN ? 0 : 1 + mark_constant(mark, MARK_SIZE);
    LLVMPositionBuilderBefore(builder, mark);
    if (kind == EVENT_CALL)
        LLVMBuildStore(builder, load_half(sifter, PACE_FIELD(sifter, depth)), base);
    LLVMValueRef depth =
        LLVMBuildAdd(builder, load_half(sifter, base), constant_half(sifter, kept), "");
    if (enters)
        enter_scope(sifter, depth, pace_scope(mark_constant(mark, MARK_ID), kept));
    LLVMBuildStore(builder, LLVMBuildAdd(builder, depth, constant_half(sifter, enters), ""),
                   PACE_FIELD(sifter, depth));
    LLVMInstructionEraseFromParent(mark);
}

static void replace_scope_marks(const Sifter *sifter, LLVMValueRef function)
{
    g_autoptr(GPtrArray) instructions = function_instructions(function);
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    g_autoptr(GArray) bases = g_array_new(FALSE, FALSE, sizeof(Base));
    for (uint32_t i = 0; i < instructions->len; i++) {
        LLVMValueRef mark = instructions->pdata[i];
        for (EventKind kind = EVENT_CALL; kind <= EVENT_RESUME; kind++)
            if (is_mark(sifter, mark, kind))
                g_ptr_array_add(marks, mark);
        if (!is_mark(sifter, mark, EVENT_CALL))
            continue;
        const Base base = {mark_constant(mark, MARK_ID),
                           emit_variable(&sifter->emitter, function, constant_half(sifter, 0))};
        g_array_append_val(bases, base);
    }
    for (uint32_t i = 0; bases->len > 0 && i < marks->len; i++)
        replace_scope_mark(sifter, marks->pdata[i],
                           find_base(bases, mark_constant(marks->pdata[i], MARK_ID)));
}

/* The marks that are left always make their events. */
static void define_mark(const Sifter *sifter)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMValueRef given[MARK_ARGUMENT_COUNT];
    LLVMGetParams(sifter->mark, given);
    emitter_make_helper(sifter->mark);
    LLVMPositionBuilderAtEnd(emitter->builder,
                             LLVMAppendBasicBlockInContext(emitter->context, sifter->mark, ""));
    LLVMSetCurrentDebugLocation2(emitter->builder, NULL);
    LLVMValueRef arguments[] = {
        given[MARK_ADDRESS], emit_tag(emitter, given[MARK_KIND], given[MARK_ID], given[MARK_SIZE])};
    emit_call(emitter, sifter->pass, arguments);
    LLVMBuildRetVoid(emitter->builder);
}

void sift_marks(LLVMModuleRef module, Geometry geometry)
{
    g_auto(Emitter) emitter = emitter_new(module);
    Sifter sifter = {.emitter = emitter,
                     .mark = LLVMGetNamedFunction(module, MARK_FUNCTION),
                     .schedule = schedule_for(geometry_lines(geometry), geometry.line_size),
                     .half = LLVMInt32TypeInContext(emitter.context)};
    define_schedule(&sifter);
    if (!sifter.mark)
        return;
    sifter.pace = add_thread_variable(
        &sifter, LLVMArrayType(sifter.half, sizeof(Pace) / sizeof(uint32_t)), PACE_SYMBOL);
    sifter.pick = declare(&sifter, PACE_PICK_SYMBOL, false, true);
    sifter.pass = declare(&sifter, PACE_PASS_SYMBOL, false, false);
    sifter.tick = declare(&sifter, PACE_TICK_SYMBOL, true, true);
    sifter.tally = declare(&sifter, PACE_TALLY_SYMBOL, false, true);
    sifter.sift = define_sift(&sifter);
    FOR_EACH_FUNCTION (function, module) {
        FOR_EACH_BLOCK (block, function)
            sift_block(&sifter, block);
        replace_scope_marks(&sifter, function);
    }
    define_mark(&sifter);
}
