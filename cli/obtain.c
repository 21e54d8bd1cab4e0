/* Chooses and calls the analysis. */
#include "cli/obtain.h"

#include "advice/advice.h"
#include "cli/caches.h"
#include "cli/installed.h"
#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"
#include "grow/grow.h"
#include "report/compare.h"
#include "report/compose.h"
#include "report/report_json.h"
#include "report/sources.h"
#include "run/executable.h"
#include "run/run.h"
#include "trace/trace.h"

#include <stdio.h>
#include <string.h>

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

Report *obtain_saved(const Options *options, const char *path, char **missing, GError **error)
{
    Report *report = report_load(g_str_equal(path, "-") ? "/dev/stdin" : path, error);
    g_autofree char *lack = report ? sources_find(report, path, options->source_folders) : NULL;
    if (missing)
        *missing = g_steal_pointer(&lack);
    return report;
}

static Report *load(const Options *options, GError **error)
{
    const char *path = options->inputs->pdata[0];
    g_autofree char *missing = NULL;
    Report *report = NULL;
    if (options->inputs->len > 1)
        (void)FAIL(error,
                   "%s is a saved report, which is opened alone; to save one, use --json FILE, "
                   "and to compare two, 'reuseview diff'",
                   path);
    else if (options->analysis_option)
        (void)FAIL(error, "%s cannot change the saved report %s; analyse the program again with it",
                   options->analysis_option, path);
    else
        report = obtain_saved(options, path, &missing, error);
    if (missing) {
        report_warn(report, "%s", missing);
        report->local_warnings++;
    }
    return report;
}

static Question question_of(const Options *options)
{
    return (Question){options->cache,
                      options->exact_histogram,
                      options->function,
                      options->max_distance,
                      options->jobs,
                      options->is_sampled,
                      false};
}

/* The findings are NULL after an error. */
static Report *conclude(Job *job, const Findings *findings)
{
    console_end_progress(job->console);
    console_end_line();
    console_forget_interrupt();
    if (!findings)
        return NULL;
    job->was_cut_short = findings->is_cut_short;
    return report_compose(findings, job->options->function);
}

static Report *analyse_statically(Job *job, GError **error)
{
    const Options *options = job->options;
    const StaticRequest request = {options->inputs,      options->compiler_flags,
                                   options->arguments,   options->parameters,
                                   question_of(options), options->static_method};
    g_autoptr(StaticAnalysis) analysis = static_analyse(&request, &job->console->monitor, error);
    return conclude(job, analysis ? static_findings(analysis) : NULL);
}

static RunRequest run_request(const Job *job, const char *runtime)
{
    const Options *options = job->options;
    return (RunRequest){.inputs = options->inputs,
                        .compiler_flags = options->compiler_flags,
                        .arguments = options->arguments,
                        .question = question_of(options),
                        .source_folders = options->source_folders,
                        .runtime = runtime,
                        .output_to_stderr = job->output_to_stderr};
}

static Report *analyse_run(Job *job, GError **error)
{
    g_autofree char *runtime = installed_path(RUNTIME_DIRECTORY);
    const RunRequest request = run_request(job, runtime);
    g_autoptr(Run) run = run_program(&request, &job->console->monitor, error);
    return conclude(job, run ? run_findings(run) : NULL);
}

static Report *analyse_growth(Job *job, const Geometry *levels, uint32_t level_count,
                              GError **error)
{
    const Options *options = job->options;
    g_autofree char *runtime = installed_path(RUNTIME_DIRECTORY);
    const GrowRequest request = {run_request(job, runtime),
                                 options->is_static,
                                 options->parameters,
                                 options->size_names,
                                 options->sizes,
                                 levels,
                                 level_count};
    g_autoptr(GrowAnalysis) analysis = grow_analyse(&request, &job->console->monitor, error);
    return conclude(job, analysis ? grow_findings(analysis) : NULL);
}

/* Without a recorded trace, the program is run to make one. */
static Report *analyse_trace(Job *job, const char *program, GError **error)
{
    const Options *options = job->options;
    const TraceRequest request = {.path = options->trace,
                                  .format = options->trace_format,
                                  .team = job->team,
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

static bool check_baseline(const Job *job, Geometry cache, const char *name, GError **error)
{
    return !job->baseline || comparison_check_caches(job->baseline->cache, job->options->baseline,
                                                     cache, name, error);
}

/* A word that is no file may be a command that was mistyped, or that did not come first. */
static bool check_first_input(const Options *options, GError **error)
{
    const char *word = options->inputs->pdata[0];
    Suggestion suggestion = {.typed = word};
    suggestion_consider(&suggestion, "diff");
    g_autofree char *program = g_find_program_in_path(word);
    if (options->trace || !suggestion.best || g_file_test(word, G_FILE_TEST_EXISTS) ||
        strpbrk(word, "./") || (program && suggestion.distance > 0))
        return true;
    return FAIL(error, "there is no file %s; did you mean 'reuseview diff OLD.json NEW.json'?",
                word);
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
    if (!is_saved && (!check_first_input(options, error) ||
                      !check_baseline(job, options->cache, "this analysis", error)))
        return NULL;
    console_end_progress(job->console);
    g_autoptr(Report) report = is_saved              ? load(options, error)
                               : options->size_names ? analyse_growth(job, trial, count, error)
                                                     : analyse(job, error);
    if (report && !check_baseline(job, report->cache, options->inputs->pdata[0], error))
        return NULL;
    if (report && (options->levels || report->level_count == 0) &&
        !caches_parse_levels(levels, report->cache.line_size, report->levels, &report->level_count,
                             error))
        return NULL;
    if (report && !is_saved && !options->trace && executable_is_meant(options->inputs->pdata[0])) {
        g_autofree char *name = g_path_get_basename(options->inputs->pdata[0]);
        report->program = report_intern(report, name);
    }
    if (report && report->evidence)
        advice_give(report);
    if (report && options->omits_sources)
        sources_leave_out(report);
    return g_steal_pointer(&report);
}
