/* Marks a module: puts a call of
 *
 *     void reuseview.mark(i64 address, i64 size, i32 kind, i32 id)
 *
 * wherever the program makes an event (engine/event.h), and enters what the ids stand for in a
 * catalog. The function is only declared. A run defines it as a probe. */
#pragma once

#include "ir/values.h"

#define MARK_FUNCTION "reuseview.mark"

enum { MARK_ADDRESS, MARK_SIZE, MARK_KIND, MARK_ID, MARK_ARGUMENT_COUNT };

/* `wrappers` is from allocators_find_wrappers. */
void marks_insert(LLVMModuleRef module, Catalog *catalog, GHashTable *wrappers);
