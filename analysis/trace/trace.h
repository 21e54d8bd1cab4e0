/* The analysis of an address trace: a recorded one, or that of a plain program run under Lackey. */
#pragma once

#include "common/findings.h"
#include "common/monitor.h"
#include "common/setup.h"
#include "trace/team.h"

typedef struct {
    const char *path; /* "-" is standard input; NULL runs the program */
    TraceFormat format;
    const char *program;        /* or NULL */
    const GPtrArray *arguments; /* the program's */
    Question question;
    char *const *source_folders; /* where sources may have moved; ends with NULL, or is NULL */
    bool output_to_stderr;
    Team *team; /* or NULL. With one, an interruption is an error */
} TraceRequest;

typedef struct TraceAnalysis TraceAnalysis;

/* If the monitor stops it, there are findings for the accesses until then. */
TraceAnalysis *trace_analyse(const TraceRequest *request, Monitor *monitor, GError **error);
void trace_free(TraceAnalysis *analysis);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(TraceAnalysis, trace_free)

/* They live as long as the analysis. */
const Findings *trace_findings(const TraceAnalysis *analysis);
