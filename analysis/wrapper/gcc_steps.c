/* Wraps gcc, g++ and gfortran, whose -wrapper option sends each step through reuseview.
 *
 * Only the compiler proper is told -fsanitize=thread. The driver would link the real sanitizer. */
#include "debuginfo/failure.h"
#include "wrapper/assembly.h"
#include "wrapper/steps.h"
#include "wrapper/wrapper.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum { MAX_RESPONSE_FILES = 2000 };

/* Puts the words of each @FILE in its place, as gcc's tools do. They quote as a shell does. */
static void expand_response_files(Command *command)
{
    uint32_t expanded = 0;
    for (uint32_t i = 1; i < command->len && expanded < MAX_RESPONSE_FILES; i++) {
        g_autofree char *text = NULL;
        g_auto(GStrv) words = NULL;
        if (*command_word(command, i) != '@' ||
            !g_file_get_contents(command_word(command, i) + 1, &text, NULL, NULL) ||
            !g_shell_parse_argv(g_strdelimit(text, "\r", ' '), NULL, &words, NULL))
            continue;
        g_ptr_array_remove_index(command, i);
        for (uint32_t w = 0; words[w]; w++)
            g_ptr_array_insert(command, (int)(i + w), g_strdup(words[w]));
        expanded++;
        i--;
    }
}

static bool has_option(const Command *command, const char *pattern)
{
    g_autoptr(Command) whole = command_copy(command);
    expand_response_files(whole);
    return command_find(whole, pattern) != 0;
}

/* CMake and libtool learn from -v what the compiler links with, and must not see the wrapper. */
static int run_verbosely(const Command *command, const char *wrapper, GError **error)
{
    g_autofree char *messages = NULL;
    const int status = command_run(command, NULL, &messages, error);
    g_autoptr(GString) text = g_string_new(messages);
    g_autofree char *prefix = g_strdelimit(g_strconcat(" ", wrapper, NULL), ",", ' ');
    g_string_replace(text, prefix, "", 0);
    (void)fputs(text->str, stderr);
    return status;
}

int gcc_steps_run(Command *command, GError **error)
{
    if (command_find(command, "-###") || command_find(command, "-E"))
        return command_become(command, error);
    /* Of a pipeline, gcc would wrap only the first step. */
    if (has_option(command, "-pipe"))
        expand_response_files(command);
    command_remove(command, "-pipe");
    /* Unlike reuseview's own path, this one has no comma. */
    g_autofree char *wrapper = g_strdup_printf("/proc/%d/exe," WRAPPER_STEP_COMMAND, getpid());
    command_add(command, "-wrapper", wrapper, "-g", "-gcolumn-info", "-gno-split-dwarf", "-fno-lto",
                NULL);
    return command_is_verbose(command) ? run_verbosely(command, wrapper, error)
                                       : command_run(command, NULL, NULL, error);
}

/* Debug info has to name the files where they are. */
static void keep_source_paths(Command *step)
{
    command_remove(step, "-fdebug-prefix-map=*");
    for (uint32_t i = 1; i < step->len; i++) {
        if (!g_str_has_prefix(step->pdata[i], "-ffile-prefix-map="))
            continue;
        g_autofree char *option =
            g_strconcat("-fmacro", command_word(step, i) + strlen("-ffile"), NULL);
        command_set(step, i, option);
    }
}

static void add_hook_options(Command *step, bool is_fortran)
{
    /* A hook that is jumped to cannot tell where from. */
    command_add(step, "-fsanitize=thread", "-fno-optimize-sibling-calls", NULL);
    /* A diverted call keeps fewer registers than the function that gcc sees may. */
    command_add(step, "-fno-ipa-ra", NULL);
    /* The hooks bring these warnings about. */
    command_add(step, "-Wno-tsan", "-Wno-error=maybe-uninitialized", NULL);
    /* The sanitizer is blind to the copies that gcc writes out in place of a call. */
#ifdef __x86_64__
    command_add(step, "-mstringop-strategy=libcall", NULL);
#endif
    if (!is_fortran)
        command_add(step, "-fno-builtin-memcpy", "-fno-builtin-memmove", "-fno-builtin-memset",
                    "-U_FORTIFY_SOURCE", "-U__SANITIZE_THREAD__", NULL);
    keep_source_paths(step);
}

static bool write_assembly(const char *path, const GString *text, GError **error)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
    const bool is_written = file && fwrite(text->str, 1, text->len, file) == text->len;
    return (file && fclose(file) == 0 && is_written) ||
           FAIL(error, "cannot write %s: %s", path, g_strerror(errno));
}

static int compile(Command *step, bool is_fortran, GError **error)
{
    const uint32_t output = command_find(step, "-o");
    g_autofree char *path = g_strdup(command_word(step, output + 1));
    add_hook_options(step, is_fortran);
    /* A precompiled header keeps a part of the assembly, which gcc reads back from the file. */
    if (!output || command_find(step, "--output-pch*") || command_find(step, "-fsyntax-only"))
        return command_become(step, error);
    command_set(step, output + 1, "-");
    g_autofree char *assembly = NULL;
    const int status = command_run(step, &assembly, NULL, error);
    if (status != 0)
        return status;
    g_autoptr(GString) text = assembly_complete(assembly);
    return write_assembly(path, text, error) ? 0 : COMMAND_FAILED;
}

int wrapper_run_gcc_step(char **words, const char *runtime, GError **error)
{
    static const char *const compilers[] = {"cc1", "cc1plus", "f951", NULL};
    g_autoptr(Command) step = command_new(words);
    g_autofree char *tool = g_path_get_basename(command_word(step, 0));
    if (g_strv_contains(compilers, tool) && !command_find(step, "-E"))
        return compile(step, strcmp(tool, "f951") == 0, error);
    if ((strcmp(tool, "collect2") == 0 || strcmp(tool, "ld") == 0) &&
        !command_add_runtime(step, runtime, error))
        return COMMAND_FAILED;
    return command_become(step, error);
}
