/* Builds the probe of channel.h in LLVM IR. */
#include "run/probe.h"

#include "ir/marks.h"
#include "run/channel.h"

#include <stddef.h>

/* Addresses are computed as integers, which reads the same with typed and with opaque pointers. */
typedef struct {
    LLVMModuleRef module;
    LLVMBuilderRef builder;
    LLVMTypeRef word;
} Probe;

static LLVMValueRef constant(const Probe *probe, uint64_t number)
{
    return LLVMConstInt(probe->word, number, false);
}

static LLVMValueRef word_at(const Probe *probe, LLVMValueRef base, size_t offset)
{
    return LLVMBuildIntToPtr(probe->builder,
                             LLVMBuildAdd(probe->builder, base, constant(probe, offset), ""),
                             LLVMPointerType(probe->word, 0), "");
}

static LLVMValueRef load_head(const Probe *probe, LLVMValueRef channel)
{
    return LLVMBuildLoad2(probe->builder, probe->word,
                          word_at(probe, channel, offsetof(Channel, head)), "head");
}

static LLVMValueRef load_channel(const Probe *probe)
{
    LLVMValueRef variable = LLVMAddGlobal(probe->module, probe->word, CHANNEL_SYMBOL);
    LLVMSetThreadLocalMode(variable, LLVMInitialExecTLSModel);
    return LLVMBuildLoad2(probe->builder, probe->word, variable, "channel");
}

static LLVMValueRef call_turn(const Probe *probe)
{
    LLVMTypeRef type = LLVMFunctionType(probe->word, NULL, 0, false);
    LLVMValueRef turn = LLVMAddFunction(probe->module, TURN_SYMBOL, type);
    function_add_attribute(turn, "cold");
    function_add_attribute(turn, "nounwind");
    return LLVMBuildCall2(probe->builder, type, turn, NULL, 0, "channel");
}

/* As event_make. */
static LLVMValueRef build_tag(const Probe *probe, LLVMValueRef mark)
{
    LLVMBuilderRef builder = probe->builder;
    LLVMValueRef kind = LLVMBuildZExt(builder, LLVMGetParam(mark, MARK_KIND), probe->word, "");
    LLVMValueRef id = LLVMBuildZExt(builder, LLVMGetParam(mark, MARK_ID), probe->word, "");
    LLVMValueRef low = LLVMBuildOr(
        builder, LLVMBuildShl(builder, kind, constant(probe, EVENT_ID_BITS), ""), id, "");
    LLVMValueRef high =
        LLVMBuildShl(builder, LLVMGetParam(mark, MARK_SIZE), constant(probe, EVENT_SIZE_SHIFT), "");
    return LLVMBuildOr(builder, high, low, "tag");
}

static void build_append(const Probe *probe, LLVMValueRef mark, LLVMValueRef channel,
                         LLVMValueRef head)
{
    LLVMBuilderRef builder = probe->builder;
    LLVMValueRef index = LLVMBuildAnd(builder, head, constant(probe, CHANNEL_RING_EVENTS - 1), "");
    LLVMValueRef slot = LLVMBuildAdd(
        builder, channel, LLVMBuildMul(builder, index, constant(probe, sizeof(Event)), ""), "slot");
    LLVMBuildStore(builder, LLVMGetParam(mark, MARK_ADDRESS),
                   word_at(probe, slot, offsetof(Channel, ring) + offsetof(Event, address)));
    LLVMBuildStore(builder, build_tag(probe, mark),
                   word_at(probe, slot, offsetof(Channel, ring) + offsetof(Event, tag)));
    LLVMValueRef publish =
        LLVMBuildStore(builder, LLVMBuildAdd(builder, head, constant(probe, 1), ""),
                       word_at(probe, channel, offsetof(Channel, head)));
    LLVMSetAlignment(publish, sizeof(uint64_t));
    LLVMSetOrdering(publish, LLVMAtomicOrderingRelease);
    LLVMSetVolatile(publish, true);
}

static LLVMValueRef build_phi(const Probe *probe, LLVMValueRef *values, LLVMBasicBlockRef *blocks)
{
    LLVMValueRef phi = LLVMBuildPhi(probe->builder, probe->word, "");
    LLVMAddIncoming(phi, values, blocks, 2);
    return phi;
}

void probe_define(LLVMModuleRef module)
{
    LLVMValueRef mark = LLVMGetNamedFunction(module, MARK_FUNCTION);
    if (!mark)
        return;
    LLVMSetLinkage(mark, LLVMInternalLinkage);
    function_add_attribute(mark, "alwaysinline");
    function_add_attribute(mark, "nounwind");

    LLVMContextRef context = LLVMGetModuleContext(module);
    const Probe probe = {module, LLVMCreateBuilderInContext(context),
                         LLVMInt64TypeInContext(context)};
    LLVMBasicBlockRef ways[2];
    ways[0] = LLVMAppendBasicBlockInContext(context, mark, "check");
    ways[1] = LLVMAppendBasicBlockInContext(context, mark, "turn");
    LLVMBasicBlockRef append = LLVMAppendBasicBlockInContext(context, mark, "append");
    LLVMValueRef channels[2];
    LLVMValueRef heads[2];

    LLVMPositionBuilderAtEnd(probe.builder, ways[0]);
    channels[0] = load_channel(&probe);
    heads[0] = load_head(&probe, channels[0]);
    LLVMValueRef in_block =
        LLVMBuildAnd(probe.builder, heads[0], constant(&probe, CHANNEL_BLOCK_EVENTS - 1), "");
    LLVMBuildCondBr(probe.builder, LLVMBuildIsNull(probe.builder, in_block, ""), ways[1], append);

    LLVMPositionBuilderAtEnd(probe.builder, ways[1]);
    channels[1] = call_turn(&probe);
    heads[1] = load_head(&probe, channels[1]);
    LLVMBuildBr(probe.builder, append);

    LLVMPositionBuilderAtEnd(probe.builder, append);
    LLVMValueRef channel = build_phi(&probe, channels, ways);
    build_append(&probe, mark, channel, build_phi(&probe, heads, ways));
    LLVMBuildRetVoid(probe.builder);
    LLVMDisposeBuilder(probe.builder);
}
