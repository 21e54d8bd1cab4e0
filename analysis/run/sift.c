/* Replaces the marks of accesses by calls of small helpers, which the optimizer inlines. */
#include "run/sift.h"

#include "run/sifter.h"

#include <llvm-c/DebugInfo.h>
#include <string.h>

#define COUNT_HELPER "reuseview.count"

/* The helper makes an event if its line is picked, or if it reaches into the next. Another event,
 * unless its tag is 0, then goes first. The other's address may be tested in the same way. */
enum {
    SIFT_ADDRESS,
    SIFT_TAG,
    SIFT_OTHER_ADDRESS,
    SIFT_OTHER_TAG,
    SIFT_REACH,
    SIFT_TESTS_OTHER,
    SIFT_ARGUMENT_COUNT
};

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

/* As schedule_picks, but with the thread's limit; or the reach leaves the line. */
static LLVMValueRef build_test(const Sifter *sifter, LLVMValueRef address, LLVMValueRef reach)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMBuilderRef builder = emitter->builder;
    LLVMValueRef bits = emit_constant(emitter, sifter->schedule.line_bits);
    LLVMValueRef line = LLVMBuildLShr(builder, address, bits, "");
    LLVMValueRef last = LLVMBuildLShr(builder, LLVMBuildAdd(builder, address, reach, ""), bits, "");
    LLVMValueRef hash = LLVMBuildMul(builder, LLVMBuildTrunc(builder, line, sifter->half, ""),
                                     constant_half(sifter, SCHEDULE_HASH_FACTOR), "");
    return LLVMBuildOr(
        builder,
        LLVMBuildICmp(builder, LLVMIntULE, hash, load_half(sifter, PACE_FIELD(sifter, limit)), ""),
        LLVMBuildICmp(builder, LLVMIntNE, line, last, ""), "");
}

static LLVMValueRef define_sift(const Sifter *sifter)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef types[SIFT_ARGUMENT_COUNT];
    LLVMValueRef given[SIFT_ARGUMENT_COUNT];
    for (uint32_t i = 0; i < SIFT_ARGUMENT_COUNT; i++)
        types[i] = i == SIFT_TESTS_OTHER ? LLVMInt1TypeInContext(emitter->context) : emitter->word;
    LLVMValueRef function =
        emitter_begin_helper(emitter, "reuseview.sift", LLVMVoidTypeInContext(emitter->context),
                             types, SIFT_ARGUMENT_COUNT);
    LLVMGetParams(function, given);
    LLVMValueRef own = build_test(sifter, given[SIFT_ADDRESS], given[SIFT_REACH]);
    LLVMValueRef other = build_test(sifter, given[SIFT_OTHER_ADDRESS], given[SIFT_REACH]);
    LLVMBasicBlockRef done = emit_if(
        emitter,
        LLVMBuildOr(builder, own, LLVMBuildAnd(builder, given[SIFT_TESTS_OTHER], other, ""), ""));
    LLVMBasicBlockRef alone =
        emit_if(emitter, LLVMBuildIsNotNull(builder, given[SIFT_OTHER_TAG], ""));
    emit_call(emitter, sifter->pick, &given[SIFT_OTHER_ADDRESS]);
    LLVMBuildBr(builder, alone);
    LLVMPositionBuilderAtEnd(builder, alone);
    emit_call(emitter, sifter->pick, &given[SIFT_ADDRESS]);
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
    LLVMTypeRef type = LLVMArrayType(sifter->half, sizeof(Meter) / sizeof(uint32_t));
    LLVMValueRef meter = add_thread_variable(sifter, type, "reuseview.meter");
    LLVMSetInitializer(meter, LLVMConstNull(type));
    LLVMSetLinkage(meter, LLVMInternalLinkage);
    LLVMValueRef function = emitter_begin_helper(emitter, COUNT_HELPER,
                                                 LLVMVoidTypeInContext(emitter->context), NULL, 0);
    LLVMValueRef place = LLVMBuildPointerCast(builder, meter, LLVMPointerType(sifter->half, 0), "");
    LLVMValueRef left =
        LLVMBuildSub(builder, load_half(sifter, place), constant_half(sifter, 1), "");
    LLVMBuildStore(builder, left, place);
    LLVMBasicBlockRef done =
        emit_if(emitter, LLVMBuildICmp(builder, LLVMIntSLT, left, LLVMConstNull(sifter->half), ""));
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

/* The mark's size if that is a constant of at most one line; else 0. */
static uint64_t small_size(const Sifter *sifter, LLVMValueRef mark)
{
    LLVMValueRef size = LLVMGetOperand(mark, MARK_SIZE);
    return LLVMIsAConstantInt(size) &&
                   LLVMConstIntGetZExtValue(size) <= 1U << sifter->schedule.line_bits
               ? LLVMConstIntGetZExtValue(size)
               : 0;
}

/* Skips what only computes a mark's arguments, or counts its run. */
static LLVMValueRef instruction_before(LLVMValueRef mark)
{
    LLVMValueRef before = LLVMGetPreviousInstruction(mark);
    while (before && (LLVMIsAPtrToIntInst(before) ||
                      g_str_has_prefix(call_target_name(before), COUNT_HELPER)))
        before = LLVMGetPreviousInstruction(before);
    return before;
}

static bool is_aligned(const Sifter *sifter, LLVMValueRef mark)
{
    LLVMValueRef access = mark;
    while (access && call_target(access) == sifter->mark)
        access = instruction_before(access);
    return access && (LLVMIsALoadInst(access) || LLVMIsAStoreInst(access)) &&
           small_size(sifter, mark) <= LLVMGetAlignment(access);
}

static LLVMValueRef tag_of(const Sifter *sifter, LLVMValueRef mark)
{
    return emit_tag(&sifter->emitter, LLVMGetOperand(mark, MARK_KIND),
                    LLVMGetOperand(mark, MARK_ID), LLVMGetOperand(mark, MARK_SIZE));
}

static void sift_access(const Sifter *sifter, LLVMValueRef mark)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMValueRef other = instruction_before(mark);
    const bool is_copy = is_mark(sifter, other, EVENT_COPY_FROM);
    const bool has_other = is_copy || is_mark(sifter, other, EVENT_RECORD);
    LLVMPositionBuilderBefore(emitter->builder, mark);
    LLVMValueRef arguments[] = {
        LLVMGetOperand(mark, MARK_ADDRESS),
        tag_of(sifter, mark),
        LLVMGetOperand(has_other ? other : mark, MARK_ADDRESS),
        has_other ? tag_of(sifter, other) : emit_constant(emitter, 0),
        emit_constant(emitter, is_aligned(sifter, mark) ? 0 : small_size(sifter, mark) - 1),
        LLVMConstInt(LLVMInt1TypeInContext(emitter->context), is_copy, false)};
    emit_call(emitter, sifter->sift, arguments);
    LLVMInstructionEraseFromParent(mark);
    if (has_other)
        LLVMInstructionEraseFromParent(other);
}

/* A small local variable is announced at each call, but matters only if one of its lines
 * is picked. */
static void sift_variable(const Sifter *sifter, LLVMValueRef mark)
{
    const Emitter *emitter = &sifter->emitter;
    LLVMValueRef address = LLVMGetOperand(mark, MARK_ADDRESS);
    if (!LLVMIsAPtrToIntInst(address) || !LLVMIsAAllocaInst(LLVMGetOperand(address, 0)))
        return;
    LLVMPositionBuilderBefore(emitter->builder, mark);
    LLVMValueRef last = LLVMBuildAdd(emitter->builder, address,
                                     emit_constant(emitter, small_size(sifter, mark) - 1), "");
    LLVMValueRef arguments[] = {address,
                                tag_of(sifter, mark),
                                last,
                                emit_constant(emitter, 0),
                                emit_constant(emitter, 0),
                                LLVMConstAllOnes(LLVMInt1TypeInContext(emitter->context))};
    emit_call(emitter, sifter->sift, arguments);
    LLVMInstructionEraseFromParent(mark);
}

static void sift_run(const Sifter *sifter, GPtrArray *marks)
{
    if (marks->len > 0)
        add_meter(sifter, marks);
    for (uint32_t i = 0; i < marks->len; i++)
        if (!is_mark(sifter, marks->pdata[i], EVENT_COPY_FROM))
            sift_access(sifter, marks->pdata[i]);
    g_ptr_array_set_size(marks, 0);
}

/* A run of marks ends with its block, or at a call, which may not return. */
static void sift_accesses(const Sifter *sifter, LLVMValueRef function)
{
    g_autoptr(GPtrArray) instructions = function_instructions(function);
    g_autoptr(GPtrArray) marks = g_ptr_array_new();
    for (uint32_t i = 0; i < instructions->len; i++) {
        LLVMValueRef instruction = instructions->pdata[i];
        if (call_target(instruction) != sifter->mark) {
            if (LLVMIsATerminatorInst(instruction) ||
                (value_is_call(instruction) &&
                 !g_str_has_prefix(call_target_name(instruction), "llvm.")))
                sift_run(sifter, marks);
        } else if (small_size(sifter, instruction) > 0) {
            if (mark_constant(instruction, MARK_KIND) <= EVENT_COPY_TO)
                g_ptr_array_add(marks, instruction);
            else if (is_mark(sifter, instruction, EVENT_ALLOCATE))
                sift_variable(sifter, instruction);
        }
    }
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
        sift_accesses(&sifter, function);
        sift_scopes(&sifter, function);
    }
    define_mark(&sifter);
}
