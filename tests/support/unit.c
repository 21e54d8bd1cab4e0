/* Assertions and temporary files for the unit tests. */
#include "tests/support/unit.h"

#include <glib/gstdio.h>
#include <math.h>
#include <string.h>

void assert_near(double actual, double expected, double tolerance)
{
    if (!(fabs(actual - expected) <= tolerance))
        fail_msg("%.12g is not within %g of %.12g", actual, tolerance, expected);
}

void assert_contains(const char *text, const char *part)
{
    if (!text || !strstr(text, part))
        fail_msg("'%s' is not in:\n%s", part, text ? text : "(nothing)");
}

char *write_file(const char *name, const char *bytes, gssize length)
{
    g_autofree char *folder = g_dir_make_tmp("reuseview-test-XXXXXX", NULL);
    assert_non_null(folder);
    char *path = g_build_filename(folder, name, NULL);
    assert_true(
        g_file_set_contents_full(path, bytes, length, G_FILE_SET_CONTENTS_NONE, 0600, NULL));
    return path;
}

void remove_file(char *path)
{
    g_autofree char *folder = g_path_get_dirname(path);
    assert_int_equal(g_remove(path), 0);
    assert_int_equal(g_rmdir(folder), 0);
    g_free(path);
}
