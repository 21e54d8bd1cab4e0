/* A tool's command line, for the wrapper to change and run. No shell is involved. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* The exit status that goes with a GError. */
enum { COMMAND_FAILED = 2 };

/* The program and its arguments, which it owns. */
typedef GPtrArray Command;
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Command, g_ptr_array_unref)

/* `words` ends with NULL, or is NULL. */
Command *command_new(char **words);
Command *command_copy(const Command *command);

static inline const char *command_word(const Command *command, uint32_t index)
{
    return index < command->len ? command->pdata[index] : "";
}

/* Adds options, up to a NULL, at the end but before a `--`. */
void command_add_all(Command *command, const char *const *words);
#define command_add(command, ...) command_add_all(command, (const char *const[]){__VA_ARGS__})

void command_set(Command *command, uint32_t index, const char *word);

/* The position of the last argument that matches a glob pattern, or 0. */
uint32_t command_find(const Command *command, const char *pattern);

/* Removes the arguments that match a glob pattern. */
void command_remove(Command *command, const char *pattern);

/* Changes a linker's command so that it links with the runtime and keeps the debug info. */
bool command_add_runtime(Command *link, const char *runtime, GError **error);

bool command_is_verbose(const Command *command);

/* Runs it with the wrapper's own files, or with its output captured where these are not NULL.
 * Returns its exit status. */
int command_run(const Command *command, char **output, char **messages, GError **error);

/* The exit status for a wait status. Being killed is an error. */
int command_status(const Command *command, int wait_status, GError **error);

/* Becomes that command. Returns only if it cannot. */
int command_become(const Command *command, GError **error);
