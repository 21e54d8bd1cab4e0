/* Chooses the parts of the runtime to link with. */
#include "run/link.h"

#include "debuginfo/failure.h"
#include "runtime/pace.h"

static void add(GPtrArray *words, const char *word)
{
    g_ptr_array_add(words, g_strdup(word));
}

static bool add_library(GPtrArray *words, const char *folder, const char *name, GError **error)
{
    char *path = g_build_filename(folder, name, NULL);
    g_ptr_array_add(words, path);
    return g_file_test(path, G_FILE_TEST_IS_REGULAR) ||
           FAIL(error, "the runtime library %s is missing; install reuseview again", path);
}

GPtrArray *link_arguments(const char *folder, LinkTarget target, GError **error)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    add(words, target.is_library ? "--undefined=reuseview_start_library"
                                 : "--undefined=reuseview_start_program");
    if (target.has_main) {
        add(words, "--wrap=main");
        add(words, "--undefined=__wrap_main");
    }
    if (target.is_sifted)
        add(words, "--undefined=" PACE_SYMBOL);
    if (!add_library(words, folder, "libreuseview-start.a", error))
        return NULL;
    add(words, "--push-state");
    add(words, target.is_static ? "--whole-archive" : "--no-as-needed");
    if (!add_library(words, folder,
                     target.is_static ? "libreuseview-runtime.a" : "libreuseview-runtime.so",
                     error))
        return NULL;
    add(words, "--pop-state");
    return g_steal_pointer(&words);
}
