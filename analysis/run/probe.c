/* Builds the probe of channel.h in LLVM IR. */
#include "run/probe.h"

#include "ir/marks.h"
#include "ir/openmp.h"
#include "run/manifest.h"
#include "run/quieten.h"
#include "runtime/channel.h"

#include <llvm-c/DebugInfo.h>
#include <stddef.h>

static LLVMValueRef load_head(const Emitter *probe, LLVMValueRef channel)
{
    return LLVMBuildLoad2(probe->builder, probe->word,
                          emit_word_at(probe, channel, offsetof(Channel, head)), "head");
}

/* Goes on to `next`. For all but copies and fills, the optimizer leaves nothing of this. */
static void build_vouching(const Emitter *probe, LLVMValueRef mark, LLVMBasicBlockRef next)
{
    LLVMBuilderRef builder = probe->builder;
    LLVMContextRef context = LLVMGetModuleContext(probe->module);
    LLVMBasicBlockRef measure = LLVMInsertBasicBlockInContext(context, next, "measure");
    LLVMBasicBlockRef vouch = LLVMInsertBasicBlockInContext(context, next, "vouch");
    LLVMValueRef size = LLVMGetParam(mark, MARK_SIZE);
    LLVMPositionBuilderAtEnd(builder, measure);
    LLVMValueRef kind = LLVMBuildZExt(builder, LLVMGetParam(mark, MARK_KIND), probe->word, "");
    LLVMValueRef is_range =
        LLVMBuildICmp(builder, LLVMIntULE, kind, emit_constant(probe, EVENT_COPY_TO), "");
    LLVMValueRef is_long =
        LLVMBuildICmp(builder, LLVMIntUGT, size, emit_constant(probe, CHANNEL_PLAIN_RANGE), "");
    LLVMBuildCondBr(builder, LLVMBuildAnd(builder, is_range, is_long, ""), vouch, next);
    LLVMPositionBuilderAtEnd(builder, vouch);
    emit_runtime_call(probe, VOUCH_SYMBOL, false, size);
    LLVMBuildBr(builder, next);
}

static void announce_regions(const Emitter *probe, LLVMValueRef mark)
{
    FOR_EACH_USE (use, mark) {
        LLVMValueRef call = LLVMGetUser(use);
        if (mark_constant(call, MARK_KIND) != EVENT_CALL ||
            !openmp_is_region(LLVMGetBasicBlockParent(LLVMGetInstructionParent(call))))
            continue;
        LLVMPositionBuilderBefore(probe->builder, LLVMGetNextInstruction(call));
        emit_runtime_call(probe, REGION_SYMBOL, false, NULL);
    }
    LLVMSetCurrentDebugLocation2(probe->builder, NULL);
}

static void build_append(const Emitter *probe, LLVMValueRef mark, LLVMValueRef channel,
                         LLVMValueRef head)
{
    LLVMBuilderRef builder = probe->builder;
    LLVMValueRef index =
        LLVMBuildAnd(builder, head, emit_constant(probe, CHANNEL_RING_EVENTS - 1), "");
    LLVMValueRef slot =
        LLVMBuildAdd(builder, channel,
                     LLVMBuildMul(builder, index, emit_constant(probe, sizeof(Event)), ""), "slot");
    LLVMBuildStore(builder, LLVMGetParam(mark, MARK_ADDRESS),
                   emit_word_at(probe, slot, offsetof(Channel, ring) + offsetof(Event, address)));
    LLVMBuildStore(builder,
                   emit_tag(probe, LLVMGetParam(mark, MARK_KIND), LLVMGetParam(mark, MARK_ID),
                            LLVMGetParam(mark, MARK_SIZE)),
                   emit_word_at(probe, slot, offsetof(Channel, ring) + offsetof(Event, tag)));
    emit_publishing(probe, LLVMBuildAdd(builder, head, emit_constant(probe, 1), ""),
                    emit_word_at(probe, channel, offsetof(Channel, head)));
}

static LLVMValueRef build_phi(const Emitter *probe, LLVMValueRef *values, LLVMBasicBlockRef *blocks)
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
        if (!manifest_table_index(catalog, mark_constant(call, MARK_KIND),
                                  mark_constant(call, MARK_ID), &index))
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
    g_auto(Emitter) probe = emitter_new(module);
    LLVMContextRef context = probe.context;
    emitter_make_helper(mark);
    quieten_loops(&probe, mark);
    announce_regions(&probe, mark);
    LLVMBasicBlockRef ways[2];
    ways[0] = LLVMAppendBasicBlockInContext(context, mark, "check");
    ways[1] = LLVMAppendBasicBlockInContext(context, mark, "turn");
    LLVMBasicBlockRef append = LLVMAppendBasicBlockInContext(context, mark, "append");
    LLVMValueRef channels[2];
    LLVMValueRef heads[2];

    build_vouching(&probe, mark, ways[0]);
    LLVMPositionBuilderAtEnd(probe.builder, ways[0]);
    channels[0] = emit_thread_word(&probe, CHANNEL_SYMBOL);
    heads[0] = load_head(&probe, channels[0]);
    LLVMValueRef in_block =
        LLVMBuildAnd(probe.builder, heads[0], emit_constant(&probe, CHANNEL_BLOCK_EVENTS - 1), "");
    LLVMBuildCondBr(probe.builder, LLVMBuildIsNull(probe.builder, in_block, ""), ways[1], append);

    LLVMPositionBuilderAtEnd(probe.builder, ways[1]);
    channels[1] = emit_runtime_call(&probe, TURN_SYMBOL, true, NULL);
    heads[1] = load_head(&probe, channels[1]);
    LLVMBuildBr(probe.builder, append);

    LLVMPositionBuilderAtEnd(probe.builder, append);
    LLVMValueRef channel = build_phi(&probe, channels, ways);
    build_append(&probe, mark, channel, build_phi(&probe, heads, ways));
    LLVMBuildRetVoid(probe.builder);
}
