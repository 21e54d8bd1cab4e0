/* Has clang write the modules' debug info, and reads it as a built program's is read. */
#include "static/types.h"

#include "ir/module.h"

Binary *types_read(const Clang *clang, const Program *program)
{
    if (program->catalog->records->len == 0)
        return NULL;
    g_autoptr(GPtrArray) tasks = clang_new_tasks();
    g_autoptr(GPtrArray) objects = g_ptr_array_new_with_free_func(g_free);
    for (uint32_t i = 0; i < program->modules->len; i++) {
        g_autofree char *bitcode = workspace_file(clang->workspace, "%u.marked.bc", i);
        g_ptr_array_add(objects, workspace_file(clang->workspace, "%u.types.o", i));
        if (!module_save(program->modules->pdata[i], bitcode, NULL))
            return NULL;
        ClangTask *task =
            clang_to_object(clang, bitcode, objects->pdata[i], program->sources->pdata[i]);
        g_ptr_array_add(task->arguments, g_strdup("-O0"));
        g_ptr_array_add(tasks, task);
    }
    if (!clang_run(clang, tasks, "reading the structs", NULL))
        return NULL;
    Binary *types = binary_new();
    for (uint32_t i = 0; i < objects->len; i++) {
        g_autoptr(Binary) binary = binary_read(objects->pdata[i], NULL);
        if (binary)
            binary_add_types(types, binary);
    }
    return types;
}
