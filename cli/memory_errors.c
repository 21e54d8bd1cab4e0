/* Turns the libraries' ways of giving up into one error. */
#include "cli/memory_errors.h"

#include "cli/console.h"
#include "tui/terminal.h"

#include <cJSON.h>
#include <errno.h>
#include <string.h>

static _Noreturn void give_up(void)
{
    terminal_restore();
    console_abandon("out of memory; allow more (see ulimit -v), or try a smaller input or fewer "
                    "--jobs");
}

static void read_log(const char *domain, GLogLevelFlags level, const char *message, void *data)
{
    if (strstr(message, "failed to allocate") || strstr(message, "out of memory") ||
        strstr(message, "creating thread"))
        give_up();
    g_log_default_handler(domain, level, message, data);
}

/* LLVM and GLib's slices print a line of their own, and abort. */
static void note_abort(int number)
{
    if (errno == ENOMEM)
        give_up();
    (void)raise(number);
}

void memory_errors_catch(void)
{
    /* Otherwise cJSON would leave parts out in silence, or call a valid text invalid. */
    cJSON_InitHooks(&(cJSON_Hooks){g_malloc, g_free});
    g_log_set_default_handler(read_log, NULL);
    sigaction(SIGABRT, &(struct sigaction){.sa_handler = note_abort, .sa_flags = (int)SA_RESETHAND},
              NULL);
}
