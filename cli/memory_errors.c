/* Turns the libraries' ways of giving up into one error. */
#include "cli/memory_errors.h"

#include "cli/console.h"
#include "tui/terminal.h"

#include <cJSON.h>
#include <errno.h>
#include <string.h>

enum { SPARE_STACK_BYTES = 1 << 16 };

static struct sigaction earlier_abort_action, earlier_fault_action;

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

/* LLVM and GLib's slices print a line of their own, and abort. With no memory left for its message,
 * GLib 2.74 reports that too, and so on until the stack overflows. */
static void note_crash(int number)
{
    if (errno == ENOMEM)
        give_up();
    sigaction(number, number == SIGSEGV ? &earlier_fault_action : &earlier_abort_action, NULL);
    (void)raise(number);
}

void memory_errors_catch(void)
{
    /* Otherwise cJSON would leave parts out in silence, or call a valid text invalid. */
    cJSON_InitHooks(&(cJSON_Hooks){g_malloc, g_free});
    g_log_set_default_handler(read_log, NULL);
    static char spare_stack[SPARE_STACK_BYTES];
    stack_t stack;
    if (sigaltstack(NULL, &stack) == 0 && stack.ss_flags == SS_DISABLE)
        sigaltstack(&(stack_t){.ss_sp = spare_stack, .ss_size = sizeof spare_stack}, NULL);
    const struct sigaction action = {.sa_handler = note_crash, .sa_flags = SA_ONSTACK};
    sigaction(SIGABRT, &action, &earlier_abort_action);
    sigaction(SIGSEGV, &action, &earlier_fault_action);
}
