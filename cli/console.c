/* Prints messages and progress. */
#include "cli/console.h"

#include "cli/status.h"
#include "tui/grid.h"

#include <stdatomic.h>
#include <stdio.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_MICROSECONDS = 500000, EVERY_MICROSECONDS = 200000, GRACE_SECONDS = 2 };

/* Any thread may get a signal. */
static atomic_int stop_signal;
static atomic_bool has_results;

void console_abandon(const char *reason)
{
    static atomic_flag is_ending = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set(&is_ending))
        pause();
    const char *const parts[] = {isatty(STDERR_FILENO) ? "\r\033[K" : "",
                                 "reuseview: error: ", reason, "\n"};
    for (size_t i = 0; i < G_N_ELEMENTS(parts); i++)
        if (write(STDERR_FILENO, parts[i], strlen(parts[i])) < 0)
            break;
    _exit(STATUS_ERROR);
}

/* Clang, LLVM and cJSON cannot be asked to stop. */
static void end_grace(int number)
{
    (void)number;
    if (stop_signal != 0 && !has_results)
        console_abandon("interrupted before there was anything to report");
}

static void note_stop(int number)
{
    if (stop_signal == 0 && !has_results)
        alarm(GRACE_SECONDS);
    if (stop_signal == 0 || number != SIGINT)
        stop_signal = number;
}

/* Unlike an ignored signal, a handled one is not passed on to the programs that
 * reuseview starts. */
static void do_nothing(int number)
{
    (void)number;
}

static void print_harmlessly(const char *text, bool keeps_layout)
{
    g_autofree char *valid = g_utf8_make_valid(text, -1);
    g_autoptr(GString) safe = g_string_new(NULL);
    for (const char *at = valid; *at; at = g_utf8_next_char(at)) {
        const gunichar character = g_utf8_get_char(at);
        if (character_made_harmless(character) == character ||
            (keeps_layout && strchr("\n\t", *at)))
            g_string_append_unichar(safe, character);
        else
            g_string_append_printf(safe, character < 0x80 ? "\\x%02x" : "\\u%04x", character);
    }
    (void)fputs(safe->str, stderr);
}

void console_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    (void)fputs("reuseview: ", stderr);
    print_harmlessly(text, false);
    (void)fputc('\n', stderr);
}

int32_t console_columns(int descriptor)
{
    struct winsize size = {0};
    return ioctl(descriptor, TIOCGWINSZ, &size) != 0 ? 0 : size.ws_col > 0 ? size.ws_col : 80;
}

bool console_shares_output(void)
{
    struct stat output;
    struct stat errors;
    return fstat(STDOUT_FILENO, &output) == 0 && fstat(STDERR_FILENO, &errors) == 0 &&
           output.st_dev == errors.st_dev && output.st_ino == errors.st_ino;
}

static bool owns_terminal(void)
{
    const pid_t foreground = tcgetpgrp(STDERR_FILENO);
    return isatty(STDERR_FILENO) && (foreground <= 0 || foreground == getpgrp()) &&
           g_strcmp0(g_getenv("TERM"), "dumb") != 0;
}

/* A row's worth of spaces wraps round only if the row has been begun. */
void console_end_line(void)
{
    if (owns_terminal())
        (void)fprintf(stderr, "%*s\r\033[K", console_columns(STDERR_FILENO), "");
}

/* Progress stands at the right end of the cursor's line, and the cursor stays where it was. So the
 * program's own output and prompts go on undisturbed. */
static void show_at_right(Console *console, const char *text)
{
    const int32_t columns = console_columns(STDERR_FILENO);
    const int32_t width = MIN(columns - 1, MAX(console->shown_width, (int32_t)strlen(text)));
    (void)fprintf(stderr, "\0337\033[%dG%*.*s\0338", columns - width, width, width, text);
    console->shown_width = (int32_t)strlen(text);
}

static void show_progress(Monitor *monitor, const char *activity)
{
    Console *console = (Console *)monitor;
    const int64_t now = g_get_monotonic_time();
    if (now < console->next_update)
        return;
    console->next_update = now + EVERY_MICROSECONDS;
    if (!owns_terminal())
        return;
    g_autofree char *text = g_strdup_printf("[%s]", activity);
    show_at_right(console, text);
}

void console_end_progress(Console *console)
{
    if (console->shown_width > 0)
        show_at_right(console, "");
    console->next_update = g_get_monotonic_time() + FIRST_MICROSECONDS;
}

static void relay(Monitor *monitor, const char *text)
{
    console_end_progress((Console *)monitor);
    print_harmlessly(text, true);
}

void console_keep_results(void)
{
    has_results = true;
    alarm(0);
}

static void begin(Monitor *monitor)
{
    console_end_progress((Console *)monitor);
    console_keep_results();
}

void console_init(Console *console)
{
    *console = (Console){.monitor = {show_progress, relay, begin, &stop_signal}};
    console_end_progress(console);
    const struct sigaction stop = {.sa_handler = note_stop};
    const struct sigaction go_on = {.sa_handler = do_nothing};
    struct sigaction hangup;
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = end_grace, .sa_flags = SA_RESTART}, NULL);
    sigaction(SIGINT, &stop, NULL);
    sigaction(SIGTERM, &stop, NULL);
    /* Under nohup, a hangup stays ignored. */
    if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler != SIG_IGN)
        sigaction(SIGHUP, &stop, NULL);
    sigaction(SIGPIPE, &go_on, NULL);
    sigaction(SIGXFSZ, &go_on, NULL);
    (void)signal(SIGCHLD, SIG_DFL);
}

int console_stop_signal(void)
{
    return stop_signal;
}

void console_forget_interrupt(void)
{
    if (stop_signal == SIGINT)
        stop_signal = 0;
}
