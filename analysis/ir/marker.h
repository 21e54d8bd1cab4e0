/* The state shared by the files that insert marks: references, objects and scopes have one each. */
#pragma once

#include "engine/event.h"
#include "ir/places.h"

typedef struct {
    Catalog *catalog;
    Places places;
    LLVMModuleRef module;
    LLVMTargetDataRef layout;
    LLVMBuilderRef builder;
    LLVMTypeRef word; /* i64 */
    GHashTable *wrappers;
    GHashTable *register_variables;
    GHashTable *ordinals; /* of the function being marked */
} Marker;

/* Chooses where the next marks go. They take the position of `origin`. */
void marker_move_before(Marker *marker, LLVMValueRef instruction, LLVMValueRef origin);
/* Returns false if no code can follow the instruction. */
bool marker_move_after(Marker *marker, LLVMValueRef instruction);

LLVMValueRef marker_constant(const Marker *marker, uint64_t number);
/* Converts a pointer or an integer to i64. NULL is 0. */
LLVMValueRef marker_word(Marker *marker, LLVMValueRef value);
/* Calls a function of that name, declaring it if need be. */
LLVMValueRef marker_call(Marker *marker, const char *name, LLVMTypeRef result,
                         LLVMValueRef *arguments, uint32_t count);
void marker_emit(Marker *marker, EventKind kind, uint32_t id, LLVMValueRef address,
                 LLVMValueRef size);

/* How many things of that sort the function has had at that position before. */
uint32_t marker_next_ordinal(Marker *marker, const char *sort, Position position);

/* A variable's name in the source, for the caller to free. */
char *marker_variable_name(LLVMValueRef variable);

void mark_references(Marker *marker, LLVMValueRef instruction);
void mark_objects(Marker *marker, LLVMValueRef instruction);
void mark_argument_objects(Marker *marker, LLVMValueRef function);
void mark_scopes(Marker *marker, LLVMValueRef function);
