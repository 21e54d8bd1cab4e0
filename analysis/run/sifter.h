/* What the two halves of sift.h share. */
#pragma once

#include "ir/marks.h"
#include "run/emitter.h"
#include "runtime/pace.h"

#include <stddef.h>

typedef struct {
    Emitter emitter;
    LLVMValueRef mark;
    Schedule schedule;
    LLVMTypeRef half; /* i32 */
    LLVMValueRef pace;
    LLVMValueRef pick, pass, tick, tally; /* the runtime's */
    LLVMValueRef sift;                    /* see SIFT_ARGUMENT_COUNT */
} Sifter;

static inline LLVMValueRef constant_half(const Sifter *sifter, uint32_t number)
{
    return LLVMConstInt(sifter->half, number, false);
}

static inline LLVMValueRef pace_field(const Sifter *sifter, LLVMValueRef index)
{
    LLVMValueRef path[] = {constant_half(sifter, 0), index};
    return LLVMBuildInBoundsGEP2(sifter->emitter.builder, LLVMGlobalGetValueType(sifter->pace),
                                 sifter->pace, path, 2, "");
}

#define FIELD_INDEX(sifter, field) constant_half(sifter, offsetof(Pace, field) / sizeof(uint32_t))
#define PACE_FIELD(sifter, field) pace_field(sifter, FIELD_INDEX(sifter, field))

static inline LLVMValueRef load_half(const Sifter *sifter, LLVMValueRef pointer)
{
    return LLVMBuildLoad2(sifter->emitter.builder, sifter->half, pointer, "");
}

static inline bool is_mark(const Sifter *sifter, LLVMValueRef instruction, EventKind kind)
{
    return instruction && call_target(instruction) == sifter->mark &&
           mark_constant(instruction, MARK_KIND) == kind;
}

/* Replaces the marks of a function's calls and loops. */
void sift_scopes(const Sifter *sifter, LLVMValueRef function);
