/* Instruments a marked module, by defining its mark function as a probe to be inlined. */
#pragma once

#include "debuginfo/catalog.h"

#include <llvm-c/Types.h>

/* For a module whose ids are not the whole program's: gives it the manifest of its catalog, and
 * makes its marks take their ids from that. It comes before probe_define. */
void probe_add_manifest(LLVMModuleRef module, const Catalog *catalog);

void probe_define(LLVMModuleRef module);
