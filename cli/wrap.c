/* Hands the wrapper its commands. Signals keep their usual effect, as they do for a compiler. */
#include "cli/wrap.h"

#include "cli/console.h"
#include "cli/installed.h"
#include "wrapper/wrapper.h"

bool wrap_try(char **arguments, int *status)
{
    static const char *const commands[] = {"cc", "c++", WRAPPER_STEP_COMMAND, NULL};
    if (!*arguments || !g_strv_contains(commands, *arguments))
        return false;
    (void)signal(SIGCHLD, SIG_DFL);
    g_autofree char *runtime = installed_path(RUNTIME_DIRECTORY);
    g_autoptr(GError) error = NULL;
    *status = g_str_equal(*arguments, WRAPPER_STEP_COMMAND)
                  ? wrapper_run_gcc_step(arguments + 1, runtime, &error)
                  : wrapper_compile(arguments + 1, g_str_equal(*arguments, "c++"), runtime, &error);
    if (error)
        console_say("error: %s", error->message);
    return true;
}
