/* A report's advice as SARIF 2.1.0, for code-scanning services. */
#pragma once

#include "report/report.h"

GString *sarif_of_report(const Report *report, const char *tool_version);
