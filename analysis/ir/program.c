/* From input files to marked modules. */
#include "ir/program.h"

#include "debuginfo/failure.h"
#include "engine/event.h"
#include "ir/allocators.h"
#include "ir/marks.h"
#include "ir/module.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

static bool has_extension(const char *path, const char *const *extensions)
{
    const char *dot = strrchr(path, '.');
    return dot && g_strv_contains(extensions, dot);
}

static bool is_cxx(const char *path)
{
    static const char *const endings[] = {".cpp", ".cc", ".cxx", ".c++", ".C", ".ii", NULL};
    return has_extension(path, endings);
}

static bool is_source(const char *path)
{
    static const char *const endings[] = {".c", ".i", ".ll", ".bc", NULL};
    return has_extension(path, endings) || is_cxx(path);
}

static bool is_link_input(const char *path)
{
    static const char *const endings[] = {".o", ".a", ".so", ".s", ".S", NULL};
    return has_extension(path, endings);
}

static bool is_header(const char *path)
{
    static const char *const endings[] = {".h", ".hpp", ".hh", ".hxx", NULL};
    return has_extension(path, endings);
}

bool program_preprocesses(const char *path)
{
    return g_str_has_suffix(path, ".c") || (is_cxx(path) && !g_str_has_suffix(path, ".ii"));
}

bool program_takes(const char *path)
{
    return is_source(path) || is_link_input(path) || is_header(path);
}

static bool sort_input(Program *program, char *path, GError **error)
{
    if (access(path, R_OK) != 0)
        return FAIL(error, "cannot read %s: %s%s", path, g_strerror(errno),
                    program->sources->len > 0 && !program_takes(path)
                        ? "; the program's arguments go after --"
                        : "");
    if (g_file_test(path, G_FILE_TEST_IS_DIR))
        return FAIL(error, "%s is a folder; name the source files in it", path);
    if (is_source(path))
        g_ptr_array_add(program->sources, path);
    else if (is_link_input(path))
        g_ptr_array_add(program->link_inputs, path);
    else if (source_is_fortran(path))
        return FAIL(
            error,
            "%s is Fortran; build it with reuseview cc --compiler=gfortran, and name the program",
            path);
    else if (!is_header(path))
        return FAIL(error,
                    "%s is not a .c, .ll or .bc file; the program's own arguments go after --, and "
                    "an address trace after --trace",
                    path);
    return true;
}

static bool load_modules(Program *program, const Clang *clang, GError **error)
{
    g_autoptr(GPtrArray) tasks = clang_new_tasks();
    g_autoptr(GPtrArray) files = g_ptr_array_new_with_free_func(g_free);
    for (uint32_t i = 0; i < program->sources->len; i++) {
        g_ptr_array_add(files, workspace_file(clang->workspace, "%u.bc", i));
        g_ptr_array_add(tasks,
                        clang_to_bitcode(clang, program->sources->pdata[i], files->pdata[i]));
    }
    if (!clang_run(clang, tasks, "compiling", error))
        return false;
    for (uint32_t i = 0; i < files->len; i++) {
        clang->monitor->progress(clang->monitor, "finding references");
        LLVMModuleRef module =
            module_load(program->context, files->pdata[i], program->sources->pdata[i], error);
        if (!module)
            return false;
        g_ptr_array_add(program->modules, module);
    }
    return true;
}

static bool mark_modules(Program *program, Monitor *monitor, GError **error)
{
    g_autoptr(GHashTable) wrappers = allocators_find_wrappers(program->modules);
    const Catalog *catalog = program->catalog;
    for (uint32_t i = 0; i < program->modules->len; i++) {
        monitor->progress(monitor, "finding references");
        marks_insert(program->modules->pdata[i], program->catalog, wrappers);
    }
    if (catalog_longest_table(catalog) >= EVENT_NO_ID)
        return FAIL(error, "the program has more than %d references, loops or variables",
                    EVENT_NO_ID - 1);
    return true;
}

Program *program_compile(const Clang *clang, const GPtrArray *inputs, GError **error)
{
    g_autoptr(Program) program = g_new(Program, 1);
    *program = (Program){LLVMContextCreate(), g_ptr_array_new(), g_ptr_array_new(),
                         g_ptr_array_new(), catalog_new()};
    for (uint32_t i = 0; i < inputs->len; i++)
        if (!sort_input(program, inputs->pdata[i], error))
            return NULL;
    if (program->sources->len == 0) {
        (void)FAIL(error, "there is no source to analyse; name a .c, .ll or .bc file");
        return NULL;
    }
    if (!load_modules(program, clang, error) || !mark_modules(program, clang->monitor, error))
        return NULL;
    return g_steal_pointer(&program);
}

void program_free(Program *program)
{
    if (!program)
        return;
    /* The context owns its modules. */
    LLVMContextDispose(program->context);
    g_ptr_array_unref(program->modules);
    g_ptr_array_unref(program->sources);
    g_ptr_array_unref(program->link_inputs);
    catalog_free(program->catalog);
    g_free(program);
}

bool program_defines_main(const Program *program)
{
    for (uint32_t i = 0; i < program->modules->len; i++) {
        LLVMValueRef function = LLVMGetNamedFunction(program->modules->pdata[i], "main");
        if (function && !LLVMIsDeclaration(function))
            return true;
    }
    return false;
}

bool program_has_cxx(const Program *program)
{
    for (uint32_t i = 0; i < program->sources->len; i++)
        if (is_cxx(program->sources->pdata[i]))
            return true;
    return false;
}
