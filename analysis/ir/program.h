/* A user's program as marked IR (marks.h), with the catalog of what the marks stand for. */
#pragma once

#include "debuginfo/catalog.h"
#include "ir/clang.h"

#include <llvm-c/Types.h>

typedef struct {
    LLVMContextRef context;
    GPtrArray *modules;     /* LLVMModuleRef */
    GPtrArray *sources;     /* the input that each module came from */
    GPtrArray *link_inputs; /* objects, libraries and assembly, which are not instrumented */
    Catalog *catalog;
} Program;

/* Compiles the inputs. The Program borrows their names. */
Program *program_compile(const Clang *clang, const GPtrArray *inputs, GError **error);
void program_free(Program *program);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Program, program_free)

bool program_defines_main(const Program *program);
bool program_has_cxx(const Program *program);

/* Whether the file's name makes it one that macros can reach. */
bool program_preprocesses(const char *path);

/* Whether the file's name makes it an input for program_compile. */
bool program_takes(const char *path);
