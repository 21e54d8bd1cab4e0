/* Builds the probe of channel.h in LLVM IR. */
#include "run/probe.h"

#include "ir/marks.h"
#include "ir/openmp.h"
#include "run/channel.h"
#include "run/manifest.h"

#include <llvm-c/DebugInfo.h>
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

/* `argument` may be NULL. */
static LLVMValueRef call_runtime(const Probe *probe, const char *name, LLVMTypeRef result,
                                 LLVMValueRef argument)
{
    LLVMTypeRef parameter = probe->word;
    const uint32_t count = argument != NULL;
    LLVMTypeRef type = LLVMFunctionType(result, &parameter, count, false);
    LLVMValueRef function = LLVMGetNamedFunction(probe->module, name);
    if (!function)
        function = LLVMAddFunction(probe->module, name, type);
    function_add_attribute(function, "nounwind");
    return LLVMBuildCall2(probe->builder, type, function, &argument, count, "");
}

static LLVMValueRef call_turn(const Probe *probe)
{
    LLVMValueRef call = call_runtime(probe, TURN_SYMBOL, probe->word, NULL);
    function_add_attribute(call_target(call), "cold");
    return call;
}

static LLVMTypeRef no_result(const Probe *probe)
{
    return LLVMVoidTypeInContext(LLVMGetModuleContext(probe->module));
}

/* Goes on to `next`. For all but copies and fills, the optimizer leaves nothing of this. */
static void build_vouching(const Probe *probe, LLVMValueRef mark, LLVMBasicBlockRef next)
{
    LLVMBuilderRef builder = probe->builder;
    LLVMContextRef context = LLVMGetModuleContext(probe->module);
    LLVMBasicBlockRef measure = LLVMInsertBasicBlockInContext(context, next, "measure");
    LLVMBasicBlockRef vouch = LLVMInsertBasicBlockInContext(context, next, "vouch");
    LLVMValueRef size = LLVMGetParam(mark, MARK_SIZE);
    LLVMPositionBuilderAtEnd(builder, measure);
    LLVMValueRef kind = LLVMBuildZExt(builder, LLVMGetParam(mark, MARK_KIND), probe->word, "");
    LLVMValueRef is_range =
        LLVMBuildICmp(builder, LLVMIntULE, kind, constant(probe, EVENT_COPY_TO), "");
    LLVMValueRef is_long =
        LLVMBuildICmp(builder, LLVMIntUGT, size, constant(probe, CHANNEL_PLAIN_RANGE), "");
    LLVMBuildCondBr(builder, LLVMBuildAnd(builder, is_range, is_long, ""), vouch, next);
    LLVMPositionBuilderAtEnd(builder, vouch);
    call_runtime(probe, VOUCH_SYMBOL, no_result(probe), size);
    LLVMBuildBr(builder, next);
}

static uint32_t constant_argument(LLVMValueRef call, uint32_t position)
{
    return (uint32_t)LLVMConstIntGetZExtValue(LLVMGetOperand(call, position));
}

static void announce_regions(const Probe *probe, LLVMValueRef mark)
{
    FOR_EACH_USE (use, mark) {
        LLVMValueRef call = LLVMGetUser(use);
        if (constant_argument(call, MARK_KIND) != EVENT_CALL ||
            !openmp_is_region(LLVMGetBasicBlockParent(LLVMGetInstructionParent(call))))
            continue;
        LLVMPositionBuilderBefore(probe->builder, LLVMGetNextInstruction(call));
        call_runtime(probe, REGION_SYMBOL, no_result(probe), NULL);
    }
    LLVMSetCurrentDebugLocation2(probe->builder, NULL);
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

void probe_add_manifest(LLVMModuleRef module, const Catalog *catalog)
{
    LLVMValueRef mark = LLVMGetNamedFunction(module, MARK_FUNCTION);
    if (!mark)
        return;
    g_autoptr(GString) assembly = manifest_assembly(catalog);
    LLVMAppendModuleInlineAsm(module, assembly->str, assembly->len);
    LLVMContextRef context = LLVMGetModuleContext(module);
    LLVMTypeRef id_type = LLVMInt32TypeInContext(context);
    LLVMTypeRef type = LLVMArrayType(id_type, catalog->references->len + catalog->scopes->len +
                                                  catalog->objects->len);
    LLVMValueRef table = LLVMAddGlobal(module, type, MANIFEST_TABLE_SYMBOL);
    LLVMSetVisibility(table, LLVMHiddenVisibility);
    LLVMBuilderRef builder = LLVMCreateBuilderInContext(context);
    FOR_EACH_USE (use, mark) {
        LLVMValueRef call = LLVMGetUser(use);
        uint32_t index = 0;
        if (!manifest_table_index(catalog, constant_argument(call, MARK_KIND),
                                  constant_argument(call, MARK_ID), &index))
            continue;
        LLVMValueRef path[] = {LLVMConstNull(id_type), LLVMConstInt(id_type, index, false)};
        LLVMPositionBuilderBefore(builder, call);
        LLVMSetOperand(call, MARK_ID,
                       LLVMBuildLoad2(builder, id_type,
                                      LLVMBuildInBoundsGEP2(builder, type, table, path, 2, ""),
                                      ""));
    }
    LLVMDisposeBuilder(builder);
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
    announce_regions(&probe, mark);
    LLVMBasicBlockRef ways[2];
    ways[0] = LLVMAppendBasicBlockInContext(context, mark, "check");
    ways[1] = LLVMAppendBasicBlockInContext(context, mark, "turn");
    LLVMBasicBlockRef append = LLVMAppendBasicBlockInContext(context, mark, "append");
    LLVMValueRef channels[2];
    LLVMValueRef heads[2];

    build_vouching(&probe, mark, ways[0]);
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
