/* The command line, read and checked. */
#pragma once

#include "cli/words.h"
#include "report/report.h"
#include "static/static.h"
#include "trace/read/record.h"

/* A string is NULL unless its option was given. */
typedef struct {
    Words *words;      /* owns the three lists and the constant strings */
    GPtrArray *inputs; /* with --trace: the trace, and the binary if there is one */
    GPtrArray *compiler_flags;
    GPtrArray *arguments; /* the program's */
    Geometry cache;
    const char *function;
    const char *levels;    /* they depend on the report's line size */
    char **source_folders; /* or NULL */
    char **parameters;     /* or NULL */
    char **size_names;     /* of --grow, or NULL */
    Sizes sizes;
    const char *trace;
    const char *binary;
    /* An option that only a fresh analysis can honour, if one was given. */
    char *analysis_option;
    TraceFormat trace_format;
    StaticMethod static_method;
    uint32_t jobs;
    uint32_t max_distance; /* or 0 */
    bool is_static;
    bool is_sampled;
    bool exact_histogram;

    const char *json_path;
    const char *sarif_path;
    const char *png_path;
    const char *markdown_path;
    const char *theme;
    const char *baseline;
    double fail_above; /* percent */
    bool has_gate;
    bool is_diff;
    bool omits_sources;
    bool wants_text;
    bool is_ascii;
    bool wants_help;
    bool wants_version;
} Options;

Options *options_parse(char **line, GError **error);
void options_free(Options *options);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Options, options_free)
