/* The browser's main loop, and the requests that reach outside it. */
#include "cli/session.h"

#include "cli/editor.h"
#include "cli/output.h"
#include "tui/browser.h"
#include "tui/terminal.h"

#include <string.h>
#include <unistd.h>

typedef struct {
    Job *job;
    Report **report;
    Browser *browser;
    Terminal *terminal;
    int64_t input_start;
} Session;

bool session_may_use_color(void)
{
    return !g_getenv("NO_COLOR") || !*g_getenv("NO_COLOR");
}

static bool edit(Session *session, Request request, GError **error)
{
    terminal_suspend(session->terminal);
    const bool is_edited =
        editor_open(request.path, request.line, terminal_input_file(session->terminal), error);
    console_forget_interrupt();
    if (is_edited && !obtain_is_saved_report(session->job->options))
        scene_notify(&session->browser->scene, "Press r to analyse again.");
    return is_edited;
}

static bool save(Session *session, Request request, GError **error)
{
    g_autofree char *path =
        g_strconcat(strcmp(request.path, "-") == 0 ? "./" : "", request.path, NULL);
    if (!output_check(path, session->job->options->inputs, error) ||
        !output_write_report(path, *session->report, error))
        return false;
    scene_notify(&session->browser->scene, "Saved the report as %s.", path);
    return true;
}

/* If it fails, the old report stays, and the user gets time to read the compiler's messages. */
static bool analyse_again(Session *session, GError **error)
{
    if (obtain_is_saved_report(session->job->options)) {
        scene_notify(&session->browser->scene,
                     "This is a saved report. To analyse again, start reuseview on the sources.");
        return true;
    }
    const Options *options = session->job->options;
    if (options->trace && !g_file_test(options->inputs->pdata[0], G_FILE_TEST_IS_REGULAR)) {
        scene_notify(&session->browser->scene,
                     "The trace is in no file, so it cannot be read again.");
        return true;
    }
    terminal_suspend(session->terminal);
    const bool input_is_spent =
        !isatty(STDIN_FILENO) &&
        (session->input_start < 0 || lseek(STDIN_FILENO, session->input_start, SEEK_SET) < 0);
    Report *report = obtain_report(session->job, error);
    if (!report) {
        console_say("%s", (*error)->message);
        console_say("press Enter to go back to the last report");
        terminal_await_enter(session->terminal);
        console_forget_interrupt();
        return false;
    }
    browser_replace_report(session->browser, report);
    report_free(*session->report);
    *session->report = report;
    if (input_is_spent && !options->trace)
        scene_notify(&session->browser->scene,
                     "Standard input is a pipe, so the program could not read it again.");
    return true;
}

static void serve(Session *session, Request request)
{
    g_autoptr(GError) error = NULL;
    if (request.kind == REQUEST_EDIT)
        edit(session, request, &error);
    else if (request.kind == REQUEST_SAVE)
        save(session, request, &error);
    else if (request.kind == REQUEST_ANALYSE)
        analyse_again(session, &error);
    if (error)
        scene_notify(&session->browser->scene, "Error: %s", error->message);
}

bool session_run(Job *job, Report **report, Looks looks, int64_t input_start, GError **error)
{
    g_autoptr(Terminal) terminal = terminal_open(&looks, session_may_use_color(), error);
    if (!terminal)
        return false;
    g_autoptr(Browser) browser = browser_new(*report, &looks);
    scene_set_baseline(&browser->scene, job->baseline);
    Session session = {job, report, browser, terminal, input_start};
    for (KeyInput input = INPUT_REDRAW; input != INPUT_CLOSED && console_stop_signal() == 0;) {
        if (input != INPUT_NONE) {
            g_autoptr(Grid) grid = terminal_new_grid(terminal);
            browser_draw(browser, grid);
            terminal_show(terminal, grid);
        }
        Press press;
        input = terminal_read(terminal, &press);
        const Request request = input == INPUT_PRESS ? browser_press(browser, press) : (Request){0};
        if (request.kind == REQUEST_QUIT)
            break;
        serve(&session, request);
    }
    return true;
}
