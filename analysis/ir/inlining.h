/* Inlines the code that is not the user's, so that its accesses get the position of its caller and
 * iterators become registers. The user's own functions stay functions, always_inline or not. */
#pragma once

#include "ir/values.h"

void inlining_absorb_library_code(LLVMModuleRef module);
