/* Edits and runs command lines. */
#include "wrapper/command.h"

#include "debuginfo/failure.h"
#include "run/link.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

Command *command_new(char **words)
{
    Command *command = g_ptr_array_new_with_free_func(g_free);
    for (; words && *words; words++)
        g_ptr_array_add(command, g_strdup(*words));
    return command;
}

Command *command_copy(const Command *command)
{
    Command *copy = command_new(NULL);
    for (uint32_t i = 0; i < command->len; i++)
        g_ptr_array_add(copy, g_strdup(command->pdata[i]));
    return copy;
}

void command_add_all(Command *command, const char *const *words)
{
    uint32_t place = command_find(command, "--");
    place = place ? place : command->len;
    for (; *words; words++)
        g_ptr_array_insert(command, (int)place++, g_strdup(*words));
}

void command_set(Command *command, uint32_t index, const char *word)
{
    char *old = command->pdata[index];
    command->pdata[index] = g_strdup(word);
    g_free(old);
}

uint32_t command_find(const Command *command, const char *pattern)
{
    for (uint32_t i = command->len; i > 1; i--)
        if (g_pattern_match_simple(pattern, command->pdata[i - 1]))
            return i - 1;
    return 0;
}

void command_remove(Command *command, const char *pattern)
{
    for (uint32_t i = command_find(command, pattern); i > 0; i = command_find(command, pattern))
        g_ptr_array_remove_index(command, i);
}

bool command_add_runtime(Command *link, const char *runtime, GError **error)
{
    static const char *const stripping[] = {"-s", "-S", "--strip-all", "--strip-debug"};
    /* A partial link makes another object file. */
    if (command_find(link, "-r") || command_find(link, "--relocatable"))
        return true;
    const LinkTarget target = {.is_library = command_find(link, "-shared") != 0,
                               .is_static = !command_find(link, "-shared") &&
                                            !command_find(link, "-dynamic-linker*"),
                               .has_main = command_find(link, "*crt1.o") != 0};
    g_autoptr(GPtrArray) words = link_arguments(runtime, target, error);
    if (!words)
        return false;
    for (size_t i = 0; i < G_N_ELEMENTS(stripping); i++)
        command_remove(link, stripping[i]);
    for (uint32_t i = 0; i < words->len; i++)
        g_ptr_array_insert(link, (int)i + 1, g_strdup(words->pdata[i]));
    return true;
}

bool command_is_verbose(const Command *command)
{
    return command_find(command, "-v") || command_find(command, "--verbose");
}

static char **list_words(const Command *command)
{
    char **words = g_new0(char *, command->len + 1);
    memcpy(words, command->pdata, command->len * sizeof *words);
    return words;
}

int command_status(const Command *command, int wait_status, GError **error)
{
    if (wait_status != -1 && WIFEXITED(wait_status))
        return WEXITSTATUS(wait_status);
    (void)FAIL(error, "%s did not finish: %s", command_word(command, 0),
               wait_status == -1 ? "it could not be run" : g_strsignal(WTERMSIG(wait_status)));
    return COMMAND_FAILED;
}

int command_run(const Command *command, char **output, char **messages, GError **error)
{
    g_autofree char **words = list_words(command);
    int status = -1;
    /* The open descriptors include those of make's job server. */
    if (!g_spawn_sync(NULL, words, NULL,
                      G_SPAWN_SEARCH_PATH | G_SPAWN_CHILD_INHERITS_STDIN |
                          G_SPAWN_LEAVE_DESCRIPTORS_OPEN,
                      NULL, NULL, output, messages, &status, error))
        return COMMAND_FAILED;
    return command_status(command, status, error);
}

int command_become(const Command *command, GError **error)
{
    g_autofree char **words = list_words(command);
    execvp(command_word(command, 0), words);
    (void)FAIL(error, "cannot run %s: %s", command_word(command, 0), g_strerror(errno));
    return COMMAND_FAILED;
}
