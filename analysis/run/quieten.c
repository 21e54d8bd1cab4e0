/* Rewrites strided loops so that they fall silent.
 *
 * Each gets a silence_word as its state, for the accesses before the present iteration.
 * That count starts below zero, and while it is there the marks make events as ever. */
#include "run/quieten.h"

#include "ir/marks.h"
#include "run/strides.h"
#include "runtime/channel.h"

/* A silence costs the reader as much as a few dozen events, so a short loop should have none. */
enum { SPOKEN_ACCESSES = 40, SPOKEN_ITERATIONS = 2 };

typedef struct {
    const Emitter *emitter;
    LLVMValueRef quiet_mark; /* (the mark's arguments, state, accesses of this iteration) */
    LLVMValueRef restart;    /* (state, condition, first state) -> state */
    /* Of the loop at hand: */
    LLVMValueRef state, first_state;
} Quietener;

static LLVMValueRef is_silent(const Emitter *emitter, LLVMValueRef state)
{
    return LLVMBuildICmp(emitter->builder, LLVMIntSGE, state, emit_constant(emitter, 0), "");
}

static LLVMValueRef define_quiet_mark(const Emitter *emitter, LLVMValueRef mark)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef types[MARK_ARGUMENT_COUNT + 2];
    LLVMValueRef arguments[MARK_ARGUMENT_COUNT + 2];
    LLVMGetParamTypes(LLVMGlobalGetValueType(mark), types);
    types[MARK_ARGUMENT_COUNT] = types[MARK_ARGUMENT_COUNT + 1] = emitter->word;
    LLVMValueRef function =
        emitter_begin_helper(emitter, "reuseview.quiet_mark",
                             LLVMVoidTypeInContext(emitter->context), types, G_N_ELEMENTS(types));
    LLVMGetParams(function, arguments);
    LLVMBasicBlockRef speak = emit_if(emitter, is_silent(emitter, arguments[MARK_ARGUMENT_COUNT]));
    LLVMValueRef word = LLVMBuildAdd(builder, arguments[MARK_ARGUMENT_COUNT],
                                     arguments[MARK_ARGUMENT_COUNT + 1], "");
    emit_publishing(emitter, word,
                    emit_word_at(emitter, emit_thread_word(emitter, CHANNEL_SYMBOL),
                                 offsetof(Channel, silence)));
    LLVMBuildRetVoid(builder);
    LLVMPositionBuilderAtEnd(builder, speak);
    emit_call(emitter, mark, arguments);
    LLVMBuildRetVoid(builder);
    return function;
}

static LLVMValueRef define_restart(const Emitter *emitter)
{
    LLVMBuilderRef builder = emitter->builder;
    LLVMTypeRef types[] = {emitter->word, LLVMInt1TypeInContext(emitter->context), emitter->word};
    LLVMValueRef function = emitter_begin_helper(emitter, "reuseview.restart", emitter->word, types,
                                                 G_N_ELEMENTS(types));
    LLVMBasicBlockRef go_on = emit_if(emitter, LLVMGetParam(function, 1));
    LLVMBasicBlockRef spoke = emit_if(emitter, is_silent(emitter, LLVMGetParam(function, 0)));
    emit_runtime_call(emitter, SILENCE_SYMBOL, false, NULL);
    LLVMBuildBr(builder, spoke);
    LLVMPositionBuilderAtEnd(builder, spoke);
    LLVMBuildRet(builder, LLVMGetParam(function, 2));
    LLVMPositionBuilderAtEnd(builder, go_on);
    LLVMBuildRet(builder, LLVMGetParam(function, 0));
    return function;
}

static LLVMValueRef load_state(const Quietener *quietener)
{
    return LLVMBuildLoad2(quietener->emitter->builder, quietener->emitter->word, quietener->state,
                          "");
}

static void restart_if(const Quietener *quietener, LLVMValueRef condition)
{
    LLVMValueRef arguments[] = {load_state(quietener), condition, quietener->first_state};
    LLVMBuildStore(quietener->emitter->builder,
                   emit_call(quietener->emitter, quietener->restart, arguments), quietener->state);
}

static void check_assumptions(const Quietener *quietener, LLVMValueRef function,
                              const StridedLoop *found)
{
    LLVMBuilderRef builder = quietener->emitter->builder;
    for (uint32_t i = 0; i < found->loads->len; i++) {
        LLVMValueRef load = found->loads->pdata[i];
        LLVMValueRef before =
            emit_variable(quietener->emitter, function, LLVMConstNull(LLVMTypeOf(load)));
        LLVMPositionBuilderBefore(builder, LLVMGetNextInstruction(load));
        restart_if(quietener,
                   LLVMBuildICmp(builder, LLVMIntNE, load,
                                 LLVMBuildLoad2(builder, LLVMTypeOf(load), before, ""), ""));
        LLVMBuildStore(builder, load, before);
    }
    for (uint32_t i = 0; i < found->extensions->len; i++) {
        LLVMValueRef narrow = LLVMGetOperand(found->extensions->pdata[i], 0);
        LLVMPositionBuilderBefore(builder, found->extensions->pdata[i]);
        restart_if(quietener, LLVMBuildICmp(builder, LLVMIntSLT, narrow,
                                            LLVMConstNull(LLVMTypeOf(narrow)), ""));
    }
}

static void mark_ways_in_and_out(const Quietener *quietener, const Flow *flow, const Loop *loop)
{
    LLVMBuilderRef builder = quietener->emitter->builder;
    for (uint32_t b = 0; b < flow->blocks->len; b++) {
        const FlowBlock *block = flow->blocks->pdata[b];
        bool is_exit = false;
        for (uint32_t i = 0; i < block->predecessors->len; i++) {
            const FlowBlock *from = block->predecessors->pdata[i];
            is_exit |= from->loop == loop && block->loop != loop;
            if (block == loop->header && from->loop != loop) {
                LLVMPositionBuilderBefore(builder, LLVMGetBasicBlockTerminator(from->block));
                LLVMBuildStore(builder, quietener->first_state, quietener->state);
            }
        }
        if (is_exit) {
            LLVMPositionBuilderBefore(builder, block_start(block->block));
            restart_if(quietener,
                       LLVMConstAllOnes(LLVMInt1TypeInContext(quietener->emitter->context)));
        }
    }
}

static void quieten(Quietener *quietener, LLVMValueRef function, const Flow *flow,
                    const StridedLoop *found)
{
    const Emitter *emitter = quietener->emitter;
    LLVMBuilderRef builder = emitter->builder;
    const uint32_t count = found->marks->len;
    const uint64_t spoken = MAX(SPOKEN_ITERATIONS, (SPOKEN_ACCESSES + count - 1) / count);
    quietener->first_state = emit_constant(emitter, silence_word(count, -(spoken + 1) * count));
    quietener->state = emit_variable(emitter, function, quietener->first_state);
    mark_ways_in_and_out(quietener, flow, found->loop);
    check_assumptions(quietener, function, found);

    LLVMPositionBuilderBefore(builder, block_start(found->loop->header->block));
    restart_if(quietener,
               LLVMBuildICmp(builder, LLVMIntSGT, load_state(quietener),
                             emit_constant(emitter, silence_word(count, CHANNEL_MAX_SILENCE -
                                                                            UINT64_C(2) * count)),
                             ""));
    LLVMBuildStore(builder,
                   LLVMBuildAdd(builder, load_state(quietener),
                                emit_constant(emitter, (uint64_t)count << EVENT_SIZE_SHIFT), ""),
                   quietener->state);

    for (uint32_t i = 0; i < count; i++) {
        LLVMValueRef call = found->marks->pdata[i];
        LLVMValueRef arguments[MARK_ARGUMENT_COUNT + 2];
        LLVMPositionBuilderBefore(builder, call);
        for (uint32_t argument = 0; argument < MARK_ARGUMENT_COUNT; argument++)
            arguments[argument] = LLVMGetOperand(call, argument);
        arguments[MARK_ARGUMENT_COUNT] = load_state(quietener);
        arguments[MARK_ARGUMENT_COUNT + 1] =
            emit_constant(emitter, ((uint64_t)i + 1) << EVENT_SIZE_SHIFT);
        emit_call(emitter, quietener->quiet_mark, arguments);
        LLVMInstructionEraseFromParent(call);
    }
}

void quieten_loops(const Emitter *emitter, LLVMValueRef mark)
{
    Quietener quietener = {emitter, define_quiet_mark(emitter, mark), define_restart(emitter), NULL,
                           NULL};
    FOR_EACH_FUNCTION (function, emitter->module) {
        if (LLVMCountBasicBlocks(function) < 2)
            continue;
        g_autoptr(Flow) flow = flow_new(function);
        g_autoptr(GArray) loops = strides_find(flow);
        for (uint32_t i = 0; i < loops->len; i++)
            quieten(&quietener, function, flow, &g_array_index(loops, StridedLoop, i));
    }
    LLVMSetCurrentDebugLocation2(emitter->builder, NULL);
}
