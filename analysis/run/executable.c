/* Tells programs from sources, and instrumented programs from plain ones. */
#include "run/executable.h"

#include "debuginfo/failure.h"
#include "debuginfo/section.h"
#include "ir/program.h"
#include "run/manifest_layout.h"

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

bool executable_check(const char *path, GError **error)
{
    if (access(path, X_OK) != 0)
        return FAIL(error, "%s is not executable; allow that with chmod +x", path);
    g_autoptr(GBytes) manifests = section_read(path, MANIFEST_SECTION);
    if (!manifests && section_file_is_elf(path))
        return FAIL(error,
                    "%s was not built with reuseview cc; build it again with CC=\"reuseview cc\", "
                    "or start it from a script if only its libraries or children were",
                    path);
    return true;
}
