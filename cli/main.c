/* reuseview: reads the options, gets a report, and writes or browses it. */
#include "cli/output.h"
#include "cli/session.h"
#include "cli/wrap.h"
#include "debuginfo/failure.h"
#include "ir/clang.h"
#include "report/format.h"
#include "tui/picture.h"
#include "tui/text.h"

#include <locale.h>
#include <string.h>
#include <unistd.h>

typedef enum { STATUS_DONE = 0, STATUS_ERROR = 2, STATUS_PARTIAL = 3 } Status;

static bool print(const char *text, GError **error)
{
    return output_write("-", text, strlen(text), error);
}

static bool opens_browser(const Options *options)
{
    return !options->json_path && !options->png_path && !options->wants_text &&
           isatty(STDOUT_FILENO);
}

static bool writes_text(const Options *options)
{
    return options->wants_text ||
           (!options->json_path && !options->png_path && !opens_browser(options));
}

/* Sets whether a report goes to standard output. */
static bool check_outputs(Job *job, GError **error)
{
    const Options *options = job->options;
    const char *const paths[] = {options->json_path, options->png_path,
                                 writes_text(options) ? "-" : NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(paths); i++) {
        if (!paths[i])
            continue;
        if (!output_check(paths[i], options->inputs, error))
            return false;
        if (output_is_standard(paths[i]) && job->output_to_stderr)
            return FAIL(error, "only one of --json, --png and --text can go to standard output");
        job->output_to_stderr |= output_is_standard(paths[i]);
    }
    if (options->png_path && g_strcmp0(options->json_path, options->png_path) == 0)
        return FAIL(error, "--json and --png both name %s; give each its own file",
                    options->png_path);
    if (options->png_path && output_is_standard(options->png_path) && isatty(STDOUT_FILENO))
        return FAIL(error, "--png -: a terminal cannot show a PNG; name a file, or use a pipe");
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

static bool print_text(const Report *report, const Looks *looks, GError **error)
{
    g_autoptr(GString) text = text_report(report, looks->is_ascii);
    return print(text->str, error);
}

static bool export(const Options *options, const Report *report, const Looks *looks, GError **error)
{
    g_autoptr(GString) json = options->json_path ? report_to_json(report) : NULL;
    if (json && !output_write(options->json_path, json->str, json->len, error))
        return false;
    g_autoptr(GBytes) png =
        options->png_path ? picture_of_stream(report, &looks->theme, error) : NULL;
    if (options->png_path && (!png || !output_write(options->png_path, g_bytes_get_data(png, NULL),
                                                    g_bytes_get_size(png), error)))
        return false;
    return !writes_text(options) || print_text(report, looks, error);
}

/* Where the terminal cannot show the browser, the report is not lost: it is printed. */
static bool browse(Job *job, Report **report, Looks looks, int64_t input_start, GError **error)
{
    g_autoptr(GError) fault = NULL;
    if (console_stop_signal() != 0 || session_run(job, report, looks, input_start, &fault))
        return true;
    console_say("warning: %s", fault->message);
    return print_text(*report, &looks, error);
}

static bool do_job(Job *job, GError **error)
{
    const Options *options = job->options;
    if (options->wants_help)
        return print(options_help(), error);
    if (options->wants_version) {
        g_autofree char *version =
            g_strdup_printf("reuseview " VERSION " (LLVM %s)\n", clang_llvm_version());
        return print(version, error);
    }
    if (options->inputs->len == 0)
        return FAIL(error, "nothing to analyse; try 'reuseview prog.c', or 'reuseview --help'");
    Looks looks;
    if (!check_outputs(job, error) || !choose_looks(options, &looks, error))
        return false;
    const int64_t input_start = lseek(STDIN_FILENO, 0, SEEK_CUR);
    g_autoptr(Report) report = obtain_report(job, error);
    if (!report)
        return false;
    /* The text report repeats them, which on one terminal would be twice. */
    const bool text_shows_warnings =
        writes_text(options) && isatty(STDOUT_FILENO) && isatty(STDERR_FILENO);
    for (uint32_t i = 0; !text_shows_warnings && i < report->warnings->len; i++)
        console_say("warning: %s", (const char *)report->warnings->pdata[i]);
    return opens_browser(options) ? browse(job, &report, looks, input_start, error)
                                  : export(options, report, &looks, error);
}

int main(int argc, char **argv)
{
    (void)setlocale(LC_CTYPE, "");
    int status = STATUS_ERROR;
    if (wrap_try(argv + (argc > 0), &status))
        return status;
    Console console;
    console_init(&console);
    g_autoptr(GError) error = NULL;
    g_autoptr(Options) options = options_parse(argv + (argc > 0), &error);
    Job job = {.options = options, .console = &console};
    if (!options || !do_job(&job, &error)) {
        console_say("error: %s", error->message);
        return STATUS_ERROR;
    }
    /* A browser that was told to end by a signal now does so, with the terminal restored. */
    if (opens_browser(options) && console_stop_signal() != 0 && console_stop_signal() != SIGINT) {
        (void)signal(console_stop_signal(), SIG_DFL);
        (void)raise(console_stop_signal());
    }
    return job.was_cut_short ? STATUS_PARTIAL : STATUS_DONE;
}
