/* Composes a report from an analysis's findings, reading the source files that they refer to. */
#pragma once

#include "common/findings.h"
#include "report/report.h"

/* `function` is what --function chose, or NULL. The report has no cache levels yet. */
Report *report_compose(const Findings *findings, const char *function);
