/* The analysis by an instrumented run: from source files, or a built program, to findings. */
#pragma once

#include "common/findings.h"
#include "common/monitor.h"
#include "common/setup.h"

typedef struct {
    const GPtrArray *inputs;
    const GPtrArray *compiler_flags;
    const GPtrArray *arguments; /* the program's */
    Question question;
    char *const *source_folders; /* where sources may have moved; ends with NULL, or is NULL */
    const char *runtime;         /* the folder of the runtime libraries */
    const char *private_input;   /* as in Launch */
    bool output_to_stderr;
} RunRequest;

typedef struct Run Run;

/* Builds the program, unless the one input is a program or script, and runs it. However that ends,
 * there are findings. */
Run *run_program(const RunRequest *request, Monitor *monitor, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

/* They live as long as the run. */
const Findings *run_findings(const Run *run);
