/* The analysis without a run: from source files to findings. None of the user's code is executed.
 *
 * execute/ follows the program and gives a loop model, in the expressions of symbolic/. That is
 * either enumerated into the engine, or handed to sample/. */
#pragma once

#include "common/findings.h"
#include "common/monitor.h"
#include "common/setup.h"

typedef enum { STATIC_AUTOMATIC, STATIC_EXACT, STATIC_SAMPLE } StaticMethod;

typedef struct {
    const GPtrArray *inputs;
    const GPtrArray *compiler_flags;
    const GPtrArray *arguments; /* the program's */
    char *const *parameters;    /* "NAME=VALUE" up to a NULL, or NULL */
    Question question;
    StaticMethod method;
} StaticRequest;

typedef struct StaticAnalysis StaticAnalysis;

StaticAnalysis *static_analyse(const StaticRequest *request, Monitor *monitor, GError **error);
void static_free(StaticAnalysis *analysis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(StaticAnalysis, static_free)

/* They live as long as the analysis. */
const Findings *static_findings(const StaticAnalysis *analysis);
