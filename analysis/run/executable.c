/* Tells programs from sources, and instrumented programs from plain ones. */
#include "run/executable.h"

#include "debuginfo/failure.h"
#include "debuginfo/section.h"
#include "ir/program.h"
#include "runtime/manifest_layout.h"

#include <stdio.h>
#include <string.h>
#include <unistd.h>

static bool names_interpreter(const char *path)
{
    FILE *file = fopen(path, "rbe");
    if (!file)
        return false;
    char start[2];
    const bool does = fread(start, sizeof start, 1, file) == 1 && memcmp(start, "#!", 2) == 0;
    (void)fclose(file);
    return does;
}

bool executable_is_meant(const char *path)
{
    return g_file_test(path, G_FILE_TEST_IS_REGULAR) && !program_takes(path) &&
           (section_file_is_elf(path) || names_interpreter(path) || g_str_has_suffix(path, ".sh"));
}

bool executable_is_plain(const char *path)
{
    return executable_is_meant(path) && section_file_is_elf(path) &&
           !section_exists(path, MANIFEST_SECTION);
}

bool executable_check(const GPtrArray *inputs, const GPtrArray *compiler_flags, GError **error)
{
    const char *path = inputs->pdata[0];
    if (inputs->len > 1)
        return FAIL(error, "%s is a program, so %s would be its argument; arguments go after --",
                    path, (const char *)inputs->pdata[1]);
    if (compiler_flags->len > 0)
        return FAIL(error,
                    "%s is for the compiler, but %s is built already; its own arguments go "
                    "after --",
                    (const char *)compiler_flags->pdata[0], path);
    return access(path, X_OK) == 0 ||
           FAIL(error, "%s is not executable; allow that with chmod +x", path);
}
