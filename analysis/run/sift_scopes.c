/* Keeps the active calls and loops in the thread's Pace, where they make no events. */
#include "run/sifter.h"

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

void sift_scopes(const Sifter *sifter, LLVMValueRef function)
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
