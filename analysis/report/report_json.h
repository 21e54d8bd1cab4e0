/* A report as JSON, in the format of docs/report.md. */
#pragma once

#include "report/report.h"

#define REPORT_FORMAT "reuseview-report"
#define REPORT_DIFF_FORMAT "reuseview-diff"
enum { REPORT_VERSION = 1 };

/* The same report always gives the same text, which holds no raw control characters but tabs and
 * line feeds. */
GString *report_to_json(const Report *report);

/* Trusts nothing in the file: a report that loads is consistent. */
Report *report_load(const char *path, GError **error);
