/* A report as plain text for a pipe or a log: the advice, the ranking, and the browser's arrows. */
#pragma once

#include "report/report.h"

/* The baseline has the same cache as the report, or is NULL. `columns` is the width of the terminal
 * that it is for, or 0. */
GString *text_report(const Report *report, const Report *baseline, bool is_ascii, int32_t columns);
