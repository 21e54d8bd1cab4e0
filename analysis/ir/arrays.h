/* The names of variable-length arrays, which clang calls "vla", "vla1" and so on. */
#pragma once

#include "ir/values.h"

bool arrays_is_variable_length(LLVMValueRef alloca);

/* For such an array, or for a block from alloca(). The caller frees it. */
char *arrays_find_name(LLVMValueRef alloca);
