/* cmocka, with the headers that it needs first, and a few more assertions. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <glib.h>

/* Declares a test that needs no fixture. */
#define TEST(name) static void name(void **state G_GNUC_UNUSED)

void assert_near(double actual, double expected, double tolerance);
void assert_contains(const char *text, const char *part);

/* Writes a temporary file and returns its path, for remove_file. A length of -1 means a string. */
char *write_file(const char *name, const char *bytes, gssize length);
/* Removes the file with its folder, and frees the path. */
void remove_file(char *path);
