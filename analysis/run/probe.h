/* Instruments a marked module, by defining its mark function as a probe to be inlined. */
#pragma once

#include <llvm-c/Types.h>

void probe_define(LLVMModuleRef module);
