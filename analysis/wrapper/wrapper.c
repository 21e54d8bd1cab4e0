/* Chooses the compiler, and the way to wrap it. */
#include "wrapper/wrapper.h"

#include "debuginfo/failure.h"
#include "ir/clang.h"
#include "wrapper/steps.h"

#include <string.h>

#define COMPILER_OPTION "--compiler="

/* Takes the option off the command, and returns its value or NULL. */
static char *take_compiler(Command *command)
{
    const uint32_t separate = command_find(command, "--compiler");
    const uint32_t joined = command_find(command, COMPILER_OPTION "*");
    char *name = NULL;
    if (separate) {
        name = g_strdup(command_word(command, separate + 1));
        g_ptr_array_remove_range(command, separate, MIN(2, command->len - separate));
    } else if (joined) {
        name = g_strdup(command_word(command, joined) + strlen(COMPILER_OPTION));
    }
    command_remove(command, COMPILER_OPTION "*");
    return name;
}

static int run_matching_clang(Command *command, bool is_for_cxx, const char *runtime,
                              GError **error)
{
    g_autofree char *clang = clang_find(error);
    if (!clang)
        return COMMAND_FAILED;
    command_set(command, 0, clang);
    if (is_for_cxx)
        g_ptr_array_insert(command, 1, g_strdup("--driver-mode=g++"));
    return clang_steps_run(command, runtime, error);
}

/* A name such as `cc` does not tell the family. */
static int run_named_compiler(Command *command, const char *name, const char *runtime,
                              GError **error)
{
    g_autofree char *path = *name ? g_find_program_in_path(name) : NULL;
    g_autofree char *banner = NULL;
    g_autofree char *output = NULL;
    if (!path) {
        (void)FAIL(error,
                   "--compiler=%s: there is no such program; name clang, clang++, gcc, g++ or "
                   "gfortran, and install it",
                   name);
        return COMMAND_FAILED;
    }
    g_autoptr(Command) question = command_new(NULL);
    command_add(question, path, "-v", NULL);
    command_run(question, &output, &banner, NULL);
    command_set(command, 0, path);
    if (banner && strstr(banner, "COLLECT_GCC="))
        return gcc_steps_run(command, error);
    if (banner && strstr(banner, "clang version"))
        return clang_check_version(path, banner, error) ? clang_steps_run(command, runtime, error)
                                                        : COMMAND_FAILED;
    (void)FAIL(error, "--compiler=%s: that is neither clang nor gcc, g++ or gfortran", name);
    return COMMAND_FAILED;
}

static bool check_options(const Command *command, GError **error)
{
    static const char *const clashes[] = {"-m32", "-mx32", "-fsanitize=*thread*"};
    for (size_t i = 0; i < G_N_ELEMENTS(clashes); i++) {
        const uint32_t place = command_find(command, clashes[i]);
        if (place)
            return FAIL(error, "reuseview cc cannot instrument code built with %s; leave that out",
                        command_word(command, place));
    }
    return true;
}

int wrapper_compile(char **words, bool is_for_cxx, const char *runtime, GError **error)
{
    g_autoptr(Command) command = command_new(words);
    g_ptr_array_insert(command, 0, g_strdup(""));
    g_autofree char *name = take_compiler(command);
    if (!check_options(command, error))
        return COMMAND_FAILED;
    const bool names_cxx = g_strcmp0(name, "clang++") == 0;
    if (!name || names_cxx || strcmp(name, "clang") == 0)
        return run_matching_clang(command, is_for_cxx || names_cxx, runtime, error);
    return run_named_compiler(command, name, runtime, error);
}
