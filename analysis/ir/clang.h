/* Drives the clang that matches this build's LLVM, without a shell. */
#pragma once

#include "common/monitor.h"
#include "common/workspace.h"

#include <stdint.h>

typedef struct {
    char *path;
    const GPtrArray *flags; /* the user's */
    uint32_t jobs;
    Workspace *workspace;
    Monitor *monitor;
} Clang;

/* One clang command. */
typedef struct {
    GPtrArray *arguments;
    char *failure; /* what to say if it fails */
} ClangTask;

/* Looks for $REUSEVIEW_CLANG, then clang-N and clang on the PATH. Returns its path. */
char *clang_find(GError **error);
/* `banner` is what it says of its version, if anything. */
bool clang_check_version(const char *path, const char *banner, GError **error);

/* Finds clang, and makes a workspace. */
Clang *clang_new(const GPtrArray *flags, uint32_t jobs, Monitor *monitor, GError **error);
void clang_free(Clang *clang);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Clang, clang_free)

bool clang_has_flag(const Clang *clang, const char *flag);

/* An empty list of ClangTasks, which frees them. */
GPtrArray *clang_new_tasks(void);

/* Source or IR to bitcode, as it was written: the same for every -O. */
ClangTask *clang_to_bitcode(const Clang *clang, const char *source, const char *bitcode);
/* Source to preprocessed text, with its #define lines. */
ClangTask *clang_to_preprocessed(const Clang *clang, const char *source, const char *output);
/* Bitcode to an optimized object file. */
ClangTask *clang_to_object(const Clang *clang, const char *bitcode, const char *object,
                           const char *source);
/* Object files, libraries and linker options to a program. */
ClangTask *clang_to_program(const Clang *clang, const GPtrArray *inputs, const char *program);

/* Runs the tasks side by side, and relays their messages in order. */
bool clang_run(const Clang *clang, const GPtrArray *tasks, const char *activity, GError **error);

/* The version of LLVM that this build uses. */
const char *clang_llvm_version(void);
