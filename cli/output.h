/* Output files, which are written whole or not at all. "-" is standard output. */
#pragma once

#include "report/report.h"
#include <stdbool.h>

/* Whether the path means standard output, also by another name such as /dev/stdout. */
bool output_is_standard(const char *path);

/* Finds out, without touching the file, whether it could be written and is none of the inputs. */
bool output_check(const char *path, const GPtrArray *inputs, GError **error);

typedef struct {
    const char *option;
    const char *path; /* NULL if it is not wanted */
} Output;

/* Checks each, and that no two go to the same place. */
bool output_check_all(const Output *outputs, size_t count, const GPtrArray *inputs, GError **error);

bool output_write(const char *path, const void *bytes, size_t size, GError **error);
/* Takes over the text. */
bool output_write_text(const char *path, GString *text, GError **error);

/* As JSON. One that is too large to be opened again is refused. */
bool output_write_report(const char *path, const Report *report, GError **error);
