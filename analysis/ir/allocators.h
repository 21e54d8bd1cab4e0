/* Recognizes calls that allocate and free heap memory, also through a program's own wrappers. */
#pragma once

#include "ir/values.h"

enum { NO_ARGUMENT = -1 };

/* A library function. The numbers are argument positions. */
typedef struct {
    const char *name;
    int8_t size;
    int8_t count;   /* multiplies the size */
    int8_t string;  /* is copied; `size`, if there is one, limits its length */
    int8_t out;     /* receives the address, and the result is 0 for success */
    int8_t release; /* is freed */
} Allocator;

static inline bool allocator_allocates(const Allocator *allocator)
{
    return allocator->size != NO_ARGUMENT || allocator->string != NO_ARGUMENT;
}

/* The allocator that the instruction calls, with arguments of the right types; else NULL. */
const Allocator *allocators_find(LLVMValueRef instruction);

/* Returns the set of wrappers in the modules: functions such as xmalloc, which return a new block
 * whose size they were told. Their callers say more about a block than they do. */
GHashTable *allocators_find_wrappers(const GPtrArray *modules);

bool allocators_is_wrapper_call(GHashTable *wrappers, LLVMValueRef instruction);

/* For a module that is compiled alone. Notes in the catalog the wrappers that it offers to others,
 * and adds to `wrappers` the functions of other modules that could be some. */
void allocators_guess_wrappers(LLVMModuleRef module, GHashTable *wrappers, Catalog *catalog);
