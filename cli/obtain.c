/* Chooses and calls the analysis. */
#include "cli/obtain.h"

#include "cli/caches.h"
#include "debuginfo/failure.h"
#include "report/compose.h"
#include "report/format.h"
#include "run/executable.h"
#include "run/run.h"
#include "trace/trace.h"

#include <stdio.h>
#include <string.h>

char *installed_path(const char *relative)
{
    g_autofree char *program = g_file_read_link("/proc/self/exe", NULL);
    g_autofree char *folder = g_path_get_dirname(program ? program : ".");
    g_autofree char *prefix = g_path_get_dirname(folder);
    return g_build_filename(prefix, relative, NULL);
}

/* A pipe cannot be looked into, and nothing but a report comes through one. */
static bool looks_like_json(const char *path)
{
    g_autofree char *lower = g_ascii_strdown(path, -1);
    if (g_str_has_suffix(lower, ".json"))
        return true;
    if (g_str_has_suffix(path, ".c") || !g_file_test(path, G_FILE_TEST_EXISTS) ||
        g_file_test(path, G_FILE_TEST_IS_DIR))
        return false;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return true;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    /* Skips white space, byte-order marks and the zeros of UTF-16. */
    int byte = fgetc(file);
    while (byte != EOF && byte != '{' && (byte == 0 || strchr(" \t\r\n\xEF\xBB\xBF\xFE\xFF", byte)))
        byte = fgetc(file);
    (void)fclose(file);
    return byte == '{';
}

bool obtain_is_saved_report(const Options *options)
{
    return !options->trace && options->inputs->len > 0 &&
           looks_like_json(options->inputs->pdata[0]);
}

static Report *load(const Options *options, GError **error)
{
    const char *path = options->inputs->pdata[0];
    if (options->inputs->len > 1)
        (void)FAIL(error,
                   "%s is a saved report, which is opened alone; to save one, use --json FILE",
                   path);
    else if (options->analysis_option)
        (void)FAIL(error, "%s cannot change the saved report %s; analyse the program again with it",
                   options->analysis_option, path);
    else
        return report_load(path, error);
    return NULL;
}

static Question question_of(const Options *options)
{
    return (Question){options->cache, options->exact_histogram, options->function};
}

/* The findings are NULL after an error. */
static Report *conclude(Job *job, const Findings *findings)
{
    console_end_progress(job->console);
    console_forget_interrupt();
    if (!findings)
        return NULL;
    job->was_cut_short = findings->is_cut_short;
    return report_compose(findings, job->options->function);
}

static Report *analyse_statically(Job *job, GError **error)
{
    const Options *options = job->options;
    const StaticRequest request = {
        options->inputs,      options->compiler_flags, options->arguments, options->parameters,
        question_of(options), options->static_method,  options->jobs};
    g_autoptr(StaticAnalysis) analysis = static_analyse(&request, &job->console->monitor, error);
    return conclude(job, analysis ? static_findings(analysis) : NULL);
}

static Report *analyse_run(Job *job, GError **error)
{
    const Options *options = job->options;
    g_autofree char *runtime = installed_path(RUNTIME_DIRECTORY);
    const RunRequest request = {.inputs = options->inputs,
                                .compiler_flags = options->compiler_flags,
                                .arguments = options->arguments,
                                .question = question_of(options),
                                .source_folders = options->source_folders,
                                .jobs = options->jobs,
                                .runtime = runtime,
                                .output_to_stderr = job->output_to_stderr};
    g_autoptr(Run) run = run_program(&request, &job->console->monitor, error);
    return conclude(job, run ? run_findings(run) : NULL);
}

/* Without a recorded trace, the program is run to make one. */
static Report *analyse_trace(Job *job, const char *program, GError **error)
{
    const Options *options = job->options;
    const TraceRequest request = {.path = options->trace,
                                  .format = options->trace_format,
                                  .program = program,
                                  .arguments = options->arguments,
                                  .question = question_of(options),
                                  .source_folders = options->source_folders,
                                  .output_to_stderr = job->output_to_stderr};
    g_autoptr(TraceAnalysis) analysis = trace_analyse(&request, &job->console->monitor, error);
    return conclude(job, analysis ? trace_findings(analysis) : NULL);
}

static Report *analyse(Job *job, GError **error)
{
    const Options *options = job->options;
    if (options->trace)
        return analyse_trace(job, options->binary, error);
    if (options->is_static)
        return analyse_statically(job, error);
    if (!executable_is_plain(options->inputs->pdata[0]))
        return analyse_run(job, error);
    return executable_check(options->inputs, options->compiler_flags, error)
               ? analyse_trace(job, options->inputs->pdata[0], error)
               : NULL;
}

Report *obtain_report(Job *job, GError **error)
{
    const Options *options = job->options;
    const bool is_saved = obtain_is_saved_report(options);
    const char *levels = options->levels ? options->levels : DEFAULT_LEVELS;
    Geometry trial[REPORT_MAX_LEVELS];
    uint32_t count = 0;
    if (!is_saved && !caches_parse_levels(levels, options->cache.line_size, trial, &count, error))
        return NULL;
    console_end_progress(job->console);
    g_autoptr(Report) report = is_saved ? load(options, error) : analyse(job, error);
    if (report && (options->levels || report->level_count == 0) &&
        !caches_parse_levels(levels, report->cache.line_size, report->levels, &report->level_count,
                             error))
        return NULL;
    return g_steal_pointer(&report);
}
