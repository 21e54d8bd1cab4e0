/* Reports that hold a checksum in place of each source file's text. */
#pragma once

#include "report/report.h"

/* From now on the report is saved without the texts. It keeps them for the browser. */
void sources_leave_out(Report *report);

/* Reads the texts that were left out of the report at `report_path`: from their own paths, from
 * below the `folders` (which may be NULL), or from beside the report.
 *
 * Only a file that has the checksum is taken, so a report cannot make reuseview show or pass on a
 * file that its author did not have. Returns a sentence on those that stay missing, for the caller
 * to free; or NULL. */
char *sources_find(Report *report, const char *report_path, char *const *folders);
