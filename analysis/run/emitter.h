/* Builds the IR that reaches the channel of channel.h and the runtime. Addresses are computed as
 * integers, which reads the same with typed and with opaque pointers. */
#pragma once

#include "ir/values.h"

typedef struct {
    LLVMModuleRef module;
    LLVMContextRef context;
    LLVMBuilderRef builder;
    LLVMTypeRef word; /* i64 */
} Emitter;

Emitter emitter_new(LLVMModuleRef module);
void emitter_clear(Emitter *emitter);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Emitter, emitter_clear)

LLVMValueRef emit_constant(const Emitter *emitter, uint64_t number);

/* A pointer to the word at an offset from an address. */
LLVMValueRef emit_word_at(const Emitter *emitter, LLVMValueRef base, size_t offset);

/* The second word of event_make, from a mark's arguments. */
LLVMValueRef emit_tag(const Emitter *emitter, LLVMValueRef kind, LLVMValueRef id,
                      LLVMValueRef size);

/* A new local variable with a first value. It moves the builder. */
LLVMValueRef emit_variable(const Emitter *emitter, LLVMValueRef function, LLVMValueRef value);

/* The value of one of the runtime's thread-local words. */
LLVMValueRef emit_thread_word(const Emitter *emitter, const char *name);

/* A store that another process may read at any time. */
void emit_publishing(const Emitter *emitter, LLVMValueRef value, LLVMValueRef pointer);

LLVMValueRef emit_call(const Emitter *emitter, LLVMValueRef function, LLVMValueRef *arguments);

/* Calls a function of the runtime. `argument` is a word or NULL. One that gives a word is taken to
 * be seldom needed; the others have no result. */
LLVMValueRef emit_runtime_call(const Emitter *emitter, const char *name, bool gives_word,
                               LLVMValueRef argument);

/* Makes a function one that is always inlined. */
void emitter_make_helper(LLVMValueRef function);
/* Adds such a function, and puts the builder into its first block. */
LLVMValueRef emitter_begin_helper(const Emitter *emitter, const char *name, LLVMTypeRef result,
                                  LLVMTypeRef *parameters, uint32_t count);

/* Branches on a condition, and puts the builder where it holds. Returns the block for the other
 * case. */
LLVMBasicBlockRef emit_if(const Emitter *emitter, LLVMValueRef condition);

uint32_t mark_constant(LLVMValueRef call, uint32_t position);
