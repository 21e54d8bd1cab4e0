/* The command line, read and checked. */
#pragma once

#include "report/report.h"
#include "static/static.h"
#include "trace/read/record.h"

typedef struct {
    GPtrArray *inputs; /* with --trace: the trace, and the binary if there is one */
    GPtrArray *compiler_flags;
    GPtrArray *arguments; /* the program's */
    Geometry cache;
    bool exact_histogram;
    char *function;
    char *levels;          /* NULL unless given; they depend on the report's line size */
    char **source_folders; /* or NULL */
    bool is_static;
    StaticMethod static_method;
    char **parameters; /* or NULL */
    char *trace;       /* or NULL */
    char *binary;      /* or NULL */
    TraceFormat trace_format;
    uint32_t jobs;
    /* An option that only a fresh analysis can honour, if one was given. */
    const char *analysis_option;

    char *json_path;
    char *png_path;
    bool wants_text;
    char *theme;
    bool is_ascii;
    bool wants_help;
    bool wants_version;
} Options;

Options *options_parse(char **words, GError **error);
void options_free(Options *options);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Options, options_free)

const char *options_help(void);
