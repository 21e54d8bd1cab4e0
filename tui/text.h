/* A report as plain text for a pipe or a log: the ranking, and the browser's arrows. */
#pragma once

#include "report/report.h"

GString *text_report(const Report *report, bool is_ascii);
