/* Loads a module and brings it to the form in which references are taken: the program as written,
 * with its local scalars in registers. */
#pragma once

#include "ir/values.h"

/* Reads bitcode, verifies it and prepares it. `source` names it in errors. */
LLVMModuleRef module_load(LLVMContextRef context, const char *path, const char *source,
                          GError **error);

bool module_save(LLVMModuleRef module, const char *path, GError **error);

/* Runs a pass pipeline, written as for `opt -passes=`. */
void module_run_passes(LLVMModuleRef module, const char *passes);

/* The set of allocas that SROA would break up into registers.
 *
 * SROA runs on a copy. On the module itself it would turn a struct copy into a load for each field,
 * and a reference would no longer be one expression. */
GHashTable *module_find_register_variables(LLVMModuleRef module);
