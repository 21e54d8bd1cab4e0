/* Source positions from a module's debug metadata. Strings are interned in the catalog. */
#pragma once

#include "ir/values.h"

typedef struct {
    Catalog *catalog;
    GHashTable *files; /* DIFile -> absolute path */
} Places;

typedef struct {
    Position position;
    const char *function;
    uint32_t function_line;
} Place;

void places_init(Places *places, Catalog *catalog);
void places_clear(Places *places);

/* The absolute path of the file of a DIScope, or "". The caller frees it. */
char *places_path_of(LLVMMetadataRef scope);

/* Without debug info, a function is placed in its module's source file, at line 0. */
Place places_function(Places *places, LLVMValueRef function);

/* An instruction without a position is placed at its function, in column 0. */
Place places_instruction(Places *places, LLVMValueRef instruction);

/* The place of a DILocation. Code inlined from a system header is placed at the user's call. */
Place places_location(Places *places, LLVMMetadataRef location, LLVMValueRef function);
