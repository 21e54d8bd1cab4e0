/* Finds the UTF-16 files that clang's messages name, and gives it copies in UTF-8. */
#include "ir/recode.h"

#include "debuginfo/source.h"

#include <signal.h>
#include <string.h>
#include <sys/prctl.h>
#include <unistd.h>

static void end_with_parent(void *data)
{
    (void)data;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
}

static int run(const GPtrArray *arguments, const Workspace *workspace, GSpawnFlags flags,
               char **messages)
{
    g_autofree char **words = g_new0(char *, arguments->len + 1);
    memcpy(words, arguments->pdata, arguments->len * sizeof *words);
    g_auto(GStrv) environment = g_environ_setenv(g_get_environ(), "TMPDIR", workspace->path, TRUE);
    g_autoptr(GError) error = NULL;
    int status = -1;
    if (!g_spawn_sync(NULL, words, environment, flags, end_with_parent, NULL, NULL, messages,
                      &status, &error))
        *messages = g_strconcat(error->message, "\n", NULL);
    return status;
}

/* The path of the copy, or NULL if the file is not UTF-16. */
static char *write_copy(const char *path, const Workspace *workspace)
{
    g_autofree char *bytes = NULL;
    size_t length = 0;
    if (!g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
        !g_file_get_contents(path, &bytes, &length, NULL))
        return NULL;
    g_autofree char *text = source_from_utf16(bytes, length, &length);
    g_autofree char *copy = workspace_file(workspace, "utf8-XXXXXX");
    const int file = text ? g_mkstemp(copy) : -1;
    if (file < 0)
        return NULL;
    close(file);
    return g_file_set_contents_full(copy, text, (gssize)length, G_FILE_SET_CONTENTS_NONE, 0600,
                                    NULL)
               ? g_steal_pointer(&copy)
               : NULL;
}

static bool remap(GPtrArray *arguments, const char *path, const Workspace *workspace)
{
    g_autofree char *copy = write_copy(path, workspace);
    if (!copy)
        return false;
    const bool is_driver = strcmp(arguments->pdata[1], "-cc1") != 0;
    g_autofree char *pair = g_strconcat(path, ";", copy, NULL);
    const char *const words[] = {"-Xclang", "-remap-file", "-Xclang", pair};
    for (uint32_t i = !is_driver; i < G_N_ELEMENTS(words); i += 1U + !is_driver)
        g_ptr_array_add(arguments, g_strdup(words[i]));
    return true;
}

/* Clang names a file that has a byte-order mark. Without one, it trips over the zeros. */
static bool remap_named_files(GPtrArray *arguments, const char *messages, GHashTable *tried,
                              const Workspace *workspace)
{
    g_autoptr(GRegex) pattern =
        g_regex_new("byte order mark detected in '(.*)', but|^(?:\\e\\[\\d*m)*(.*?):\\d+:\\d+: ",
                    G_REGEX_MULTILINE | G_REGEX_RAW, 0, NULL);
    g_autoptr(GMatchInfo) match = NULL;
    bool has_any = false;
    for (g_regex_match(pattern, messages, 0, &match); g_match_info_matches(match);
         g_match_info_next(match, NULL)) {
        g_autofree char *path = g_match_info_fetch(match, g_match_info_get_match_count(match) - 1);
        if (g_hash_table_add(tried, g_strdup(path)))
            has_any |= remap(arguments, path, workspace);
    }
    return has_any;
}

int recode_and_run(const GPtrArray *arguments, const Workspace *workspace, GSpawnFlags flags,
                   char **messages)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(GHashTable) tried = g_hash_table_new_full(g_str_hash, g_str_equal, g_free, NULL);
    for (uint32_t i = 0; i < arguments->len; i++)
        g_ptr_array_add(words, g_strdup(arguments->pdata[i]));
    int status = run(words, workspace, flags, messages);
    while (status != 0 && remap_named_files(words, *messages, tried, workspace)) {
        g_clear_pointer(messages, g_free);
        status = run(words, workspace, flags, messages);
    }
    return status;
}
