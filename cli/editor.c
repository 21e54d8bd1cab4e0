/* Composes an editor's command line and runs it. */
#include "cli/editor.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <string.h>
#include <sys/wait.h>

static const char *choose_editor(void)
{
    static const char *const variables[] = {"VISUAL", "EDITOR"};
    static const char *const usual[] = {"editor", "nano", "vi"};
    for (size_t i = 0; i < G_N_ELEMENTS(variables); i++)
        if (g_getenv(variables[i]) && *g_getenv(variables[i]))
            return g_getenv(variables[i]);
    for (size_t i = 0; i < G_N_ELEMENTS(usual); i++) {
        g_autofree char *found = g_find_program_in_path(usual[i]);
        if (found)
            return usual[i];
    }
    return NULL;
}

/* Most editors take "+LINE FILE"; a few want "FILE:LINE". */
static void add_place(GPtrArray *words, const char *path, uint32_t line)
{
    static const char *const with_goto[] = {"code", "codium", "code-insiders", NULL};
    static const char *const with_colon[] = {"subl", "hx", "zed", NULL};
    g_autofree char *name = g_path_get_basename(words->pdata[0]);
    /* A report may come from anywhere, and its paths must not read as options. */
    g_autofree char *file = g_strconcat(strchr("-+", *path) ? "./" : "", path, NULL);
    if (g_strv_contains(with_goto, name))
        g_ptr_array_add(words, g_strdup("--goto"));
    if (g_strv_contains(with_goto, name) || g_strv_contains(with_colon, name)) {
        g_ptr_array_add(words, g_strdup_printf("%s:%u", file, line));
    } else {
        g_ptr_array_add(words, g_strdup_printf("+%u", line));
        g_ptr_array_add(words, g_steal_pointer(&file));
    }
}

bool editor_open(const char *path, uint32_t line, int input, GError **error)
{
    const char *editor = choose_editor();
    g_auto(GStrv) command = NULL;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR))
        return FAIL(error, "cannot edit %s: it is not here; the report shows its own copy", path);
    if (!editor || !g_shell_parse_argv(editor, NULL, &command, NULL))
        return FAIL(error, "set VISUAL or EDITOR to your editor's command");
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    for (char **word = command; *word; word++)
        g_ptr_array_add(words, g_strdup(*word));
    add_place(words, path, line);
    g_ptr_array_add(words, NULL);

    GPid pid = 0;
    int status = 0;
    const GSpawnFlags flags = G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD;
    if (!g_spawn_async_with_fds(NULL, (char **)words->pdata, NULL,
                                input == 0 ? flags | G_SPAWN_CHILD_INHERITS_STDIN : flags, NULL,
                                NULL, &pid, input == 0 ? -1 : input, -1, -1, NULL))
        return FAIL(error, "cannot start the editor %s; check VISUAL and EDITOR", command[0]);
    while (waitpid(pid, &status, 0) < 0 && errno == EINTR)
        continue;
    return status == 0 || FAIL(error, "the editor %s failed", command[0]);
}
