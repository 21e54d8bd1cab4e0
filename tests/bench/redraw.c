/* Measures how long the browser takes from a key to the terminal's bytes, on a very large report.
 * The peer is the same key on a report of a hundred lines. */
#include "tests/support/scenes.h"
#include "tui/terminal.h"

#include <fcntl.h>
#include <locale.h>
#include <pty.h>
#include <stdio.h>
#include <unistd.h>

static void *swallow(void *terminal)
{
    char bytes[1 << 16];
    while (read(GPOINTER_TO_INT(terminal), bytes, sizeof bytes) > 0)
        continue;
    return NULL;
}

static double press_and_show(Browser *browser, Terminal *terminal, uint32_t key)
{
    const int64_t start = g_get_monotonic_time();
    browser_press(browser, (Press){.key = key});
    g_autoptr(Grid) grid = terminal_new_grid(terminal);
    browser_draw(browser, grid);
    terminal_show(terminal, grid);
    return (double)(g_get_monotonic_time() - start) / 1000;
}

/* The slowest key of a tour through a view, in milliseconds. Each key counts at its best
 * of three. */
static double tour(const Report *report, const Looks *looks, Terminal *terminal, ViewId view)
{
    static const char keys[] = "jjj k+-\tjj Gg\tlsjlmjmzzZa/nothing\nn";
    double best[sizeof keys];
    for (uint32_t round = 0; round < 3; round++) {
        g_autoptr(Browser) browser = browser_new(report, looks);
        press_and_show(browser, terminal, 0);
        for (size_t i = 0; i < sizeof keys; i++) {
            const bool leaves_view =
                i > 0 && keys[i - 1] == '\t' && keys_action(view, '\t') == ACTION_NEXT_VIEW;
            const double time = press_and_show(
                browser, terminal, i == 0 || leaves_view ? '1' + view : (uint32_t)keys[i - 1]);
            best[i] = round == 0 ? time : MIN(best[i], time);
        }
    }
    double slowest = 0;
    for (size_t i = 0; i < sizeof keys; i++)
        slowest = MAX(slowest, best[i]);
    return slowest;
}

int main(void)
{
    int outer = -1;
    int inner = -1;
    FILE *results = fdopen(dup(STDOUT_FILENO), "w");
    if (!results || !setlocale(LC_CTYPE, "C.UTF-8") ||
        openpty(&outer, &inner, NULL, NULL, &(struct winsize){60, 200, 0, 0}) != 0)
        return 1;
    dup2(inner, STDIN_FILENO);
    dup2(inner, STDOUT_FILENO);
    g_thread_unref(g_thread_new("swallow", swallow, GINT_TO_POINTER(outer)));
    g_setenv("TERM", "xterm-256color", TRUE);
    Looks looks = scenes_looks("dark", 0);
    g_autoptr(Terminal) terminal = terminal_open(&looks, true, NULL);
    g_autoptr(Report) large = scenes_invent((Invention){1, 1, 100000, 10000});
    g_autoptr(Report) small = scenes_invent((Invention){1, 1, 100, 10});
    for (ViewId view = 0; terminal && view < VIEW_COUNT; view++) {
        const double time = tour(large, &looks, terminal, view);
        (void)fprintf(results, "%-10s %6.1f ms  %5.1f times the small report's\n",
                      browser_view(view)->name, time, time / tour(small, &looks, terminal, view));
    }
    return fclose(results) != 0 || !terminal;
}
