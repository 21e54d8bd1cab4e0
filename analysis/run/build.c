/* Instruments a program's modules, compiles them and links them. */
#include "run/build.h"

#include "ir/module.h"
#include "run/leaves.h"
#include "run/link.h"
#include "run/probe.h"
#include "run/sift.h"

#include <string.h>

/* A program can sample itself if all its code does, and all its accesses count. */
static bool is_sifted(const Program *program, const Question *question)
{
    return question->is_sampled && !question->function && program->link_inputs->len == 0;
}

static void instrument(LLVMModuleRef module, const Program *program, const Question *question)
{
    leaves_absorb(module, program->catalog, question);
    if (is_sifted(program, question))
        sift_marks(module, question->geometry);
    else
        probe_define(module);
}

static bool compile_modules(const Clang *clang, const Program *program, const Question *question,
                            GPtrArray *objects, GError **error)
{
    g_autoptr(GPtrArray) tasks = clang_new_tasks();
    for (uint32_t i = 0; i < program->modules->len; i++) {
        g_autofree char *bitcode = workspace_file(clang->workspace, "%u.instrumented.bc", i);
        char *object = workspace_file(clang->workspace, "%u.o", i);
        g_ptr_array_add(objects, object);
        instrument(program->modules->pdata[i], program, question);
        if (!module_save(program->modules->pdata[i], bitcode, error))
            return false;
        g_ptr_array_add(tasks, clang_to_object(clang, bitcode, object, program->sources->pdata[i]));
    }
    return clang_run(clang, tasks, "optimizing", error);
}

/* The program is named after its first source, since it may print its own name. */
static char *executable_path(const Clang *clang, const Program *program)
{
    g_autofree char *name = g_path_get_basename(program->sources->pdata[0]);
    name[strcspn(name, ".")] = '\0';
    return workspace_file(clang->workspace, "%s", *name ? name : "program");
}

char *build_executable(const Clang *clang, const Program *program, const Question *question,
                       const char *runtime, GError **error)
{
    const LinkTarget target = {.is_static = clang_has_flag(clang, "-static") ||
                                            clang_has_flag(clang, "-static-pie"),
                               .has_main = true,
                               .is_sifted = is_sifted(program, question)};
    g_autoptr(GPtrArray) words = link_arguments(runtime, target, error);
    if (!words)
        return NULL;
    g_autoptr(GPtrArray) inputs = g_ptr_array_new_with_free_func(g_free);
    if (program_has_cxx(program))
        g_ptr_array_add(inputs, g_strdup("--driver-mode=g++"));
    for (uint32_t i = 0; i < words->len; i++) {
        g_ptr_array_add(inputs, g_strdup("-Xlinker"));
        g_ptr_array_add(inputs, g_strdup(words->pdata[i]));
    }
    if (!compile_modules(clang, program, question, inputs, error))
        return NULL;
    for (uint32_t i = 0; i < program->link_inputs->len; i++)
        g_ptr_array_add(inputs, g_canonicalize_filename(program->link_inputs->pdata[i], NULL));

    g_autofree char *executable = executable_path(clang, program);
    g_autoptr(GPtrArray) tasks = clang_new_tasks();
    g_ptr_array_add(tasks, clang_to_program(clang, inputs, executable));
    return clang_run(clang, tasks, "linking", error) ? g_steal_pointer(&executable) : NULL;
}
