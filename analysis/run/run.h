/* The analysis by an instrumented run: from source files to findings. */
#pragma once

#include "ir/findings.h"
#include "ir/monitor.h"
#include "ir/setup.h"

typedef struct {
    const GPtrArray *inputs;
    const GPtrArray *compiler_flags;
    const GPtrArray *arguments; /* the program's */
    Question question;
    uint32_t jobs;
    const char *runtime; /* the path of the runtime library */
    bool output_to_stderr;
} RunRequest;

typedef struct Run Run;

/* Builds and runs the program. However that ends, there are findings. */
Run *run_program(const RunRequest *request, Monitor *monitor, GError **error);
void run_free(Run *run);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Run, run_free)

/* They live as long as the run. */
const Findings *run_findings(const Run *run);
