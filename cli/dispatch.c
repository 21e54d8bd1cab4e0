/* Reads the options, gets a report, and writes or browses it. */
#include "cli/dispatch.h"

#include "cli/diff.h"
#include "cli/help.h"
#include "cli/installed.h"
#include "cli/memory_errors.h"
#include "cli/output.h"
#include "cli/review/sarif.h"
#include "cli/session.h"
#include "debuginfo/failure.h"
#include "ir/clang.h"
#include "tui/picture.h"
#include "tui/text.h"

#include <unistd.h>

static bool writes_files(const Options *options)
{
    return options->json_path || options->sarif_path || options->png_path;
}

static bool opens_browser(const Options *options)
{
    return !options->is_diff && !writes_files(options) && !options->wants_text &&
           isatty(STDOUT_FILENO);
}

static bool writes_text(const Options *options)
{
    return options->wants_text || (!writes_files(options) && !opens_browser(options));
}

/* Sets whether a report goes to standard output. */
static bool check_outputs(Job *job, GError **error)
{
    const Options *options = job->options;
    const Output outputs[] = {{"--json", options->json_path},
                              {"--sarif", options->sarif_path},
                              {"--png", options->png_path},
                              {"--text", writes_text(options) ? "-" : NULL}};
    if (!output_check_all(outputs, G_N_ELEMENTS(outputs), options->inputs, error))
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(outputs); i++)
        job->output_to_stderr |= outputs[i].path && output_is_standard(outputs[i].path);
    if (options->png_path && output_is_standard(options->png_path) && isatty(STDOUT_FILENO))
        return FAIL(error, "--png -: a terminal cannot show a PNG; name a file, or use a pipe");
    if (options->baseline && !opens_browser(options) && !writes_text(options))
        return FAIL(error, "--baseline shows in the browser and in --text; to compare in another "
                           "form, use 'reuseview diff'");
    return true;
}

/* COLORFGBG, where a terminal sets it, ends with the number of the background colour. */
static const char *default_theme(const Options *options)
{
    const char *colors = g_getenv("COLORFGBG");
    if (!opens_browser(options))
        return "dark";
    if (!session_may_use_color())
        return "monochrome";
    return colors && (g_str_has_suffix(colors, ";15") || g_str_has_suffix(colors, ";7")) ? "light"
                                                                                         : "dark";
}

static bool choose_looks(const Options *options, Looks *looks, GError **error)
{
    g_autofree char *themes = installed_path(DATA_DIRECTORY "/themes");
    *looks = (Looks){.is_ascii = options->is_ascii || !g_get_charset(NULL)};
    return theme_load(&looks->theme, options->theme ? options->theme : default_theme(options),
                      themes, error);
}

static bool print_text(const Job *job, const Report *report, const Looks *looks, GError **error)
{
    return output_write_text(
        "-", text_report(report, job->baseline, looks->is_ascii, console_columns(STDOUT_FILENO)),
        error);
}

static bool export(const Job *job, const Report *report, const Looks *looks, GError **error)
{
    const Options *options = job->options;
    if (options->json_path && !output_write_report(options->json_path, report, error))
        return false;
    if (options->sarif_path &&
        !output_write_text(options->sarif_path, sarif_of_report(report, VERSION), error))
        return false;
    g_autoptr(GBytes) png =
        options->png_path ? picture_of_stream(report, &looks->theme, error) : NULL;
    if (options->png_path && (!png || !output_write(options->png_path, g_bytes_get_data(png, NULL),
                                                    g_bytes_get_size(png), error)))
        return false;
    return !writes_text(options) || print_text(job, report, looks, error);
}

/* Where the terminal cannot show the browser, the report is not lost: it is printed. */
static bool browse(Job *job, Report **report, Looks looks, int64_t input_start, GError **error)
{
    g_autoptr(GError) fault = NULL;
    if (console_stop_signal() != 0 || session_run(job, report, looks, input_start, &fault))
        return true;
    console_say("warning: %s", fault->message);
    return print_text(job, *report, &looks, error);
}

static bool show_report(Job *job, GError **error)
{
    const Options *options = job->options;
    if (options->inputs->len == 0)
        return FAIL(error, "nothing to analyse; try 'reuseview prog.c', or 'reuseview --help'");
    Looks looks;
    if (!check_outputs(job, error) || !choose_looks(options, &looks, error))
        return false;
    g_autoptr(Report) baseline =
        options->baseline ? obtain_saved(options, options->baseline, NULL, error) : NULL;
    if (options->baseline && !baseline)
        return false;
    job->baseline = baseline;
    const int64_t input_start = lseek(STDIN_FILENO, 0, SEEK_CUR);
    g_autoptr(Report) report = obtain_report(job, error);
    if (!report)
        return false;
    console_keep_results();
    /* The text report repeats them, which in one place would be twice. */
    const bool text_shows_warnings = writes_text(options) && console_shares_output();
    for (uint32_t i = 0; !text_shows_warnings && i < report->warnings->len; i++)
        console_say("warning: %s", (const char *)report->warnings->pdata[i]);
    return opens_browser(options) ? browse(job, &report, looks, input_start, error)
                                  : export(job, report, &looks, error);
}

static bool do_job(Job *job, GError **error)
{
    const Options *options = job->options;
    if (options->wants_help)
        return output_write_text("-", help_text(), error);
    if (options->wants_version) {
        GString *version = g_string_new(NULL);
        g_string_printf(version, "reuseview " VERSION " (LLVM %s)\n", clang_llvm_version());
        return output_write_text("-", version, error);
    }
    return options->is_diff ? diff_run(options, &job->is_above_limit, error)
                            : show_report(job, error);
}

/* mpirun gives its ranks terminals that nobody sits at. */
static bool suit_to_team(Options *options, GError **error)
{
    options->wants_text |= !writes_files(options);
    return options->trace || options->wants_help || options->wants_version ||
           FAIL(error,
                "reuseview-mpi only analyses traces; name one with --trace FILE, or use reuseview");
}

Status dispatch_run(char **words, Team *team)
{
    Console console;
    console_init(&console);
    memory_errors_catch();
    g_autoptr(GError) error = NULL;
    g_autoptr(Options) options = options_parse(words, &error);
    Job job = {.options = options, .console = &console, .team = team};
    if (!options || (team && !suit_to_team(options, &error)) || !do_job(&job, &error)) {
        console_say("error: %s", error->message);
        return STATUS_ERROR;
    }
    /* A browser that was told to end by a signal now does so, with the terminal restored. */
    if (opens_browser(options) && console_stop_signal() != 0 && console_stop_signal() != SIGINT) {
        (void)signal(console_stop_signal(), SIG_DFL);
        (void)raise(console_stop_signal());
    }
    return job.is_above_limit  ? STATUS_ABOVE_LIMIT
           : job.was_cut_short ? STATUS_PARTIAL
                               : STATUS_DONE;
}
