/* From a report's evidence to suggestions. docs/advice.md has the rules in words. */
#pragma once

#include "report/report.h"

/* Fills in the advice of a report that has just been composed, and has its levels. */
void advice_give(Report *report);
