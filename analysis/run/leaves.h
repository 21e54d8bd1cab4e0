/* Spares small functions their calls and returns, and inlines them, so that a loop that calls one
 * may still fall silent. Such a function touches too few lines to carry a long reuse. */
#pragma once

#include "common/setup.h"

#include <llvm-c/Types.h>

/* The module's marks must have the catalog's ids. */
void leaves_absorb(LLVMModuleRef module, const Catalog *catalog, const Question *question);
