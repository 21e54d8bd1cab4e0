/* Reads the values of --cache and --levels. */
#pragma once

#include "report/report.h"

/* SIZE[:WAYS[:LINE]], or "host". */
bool caches_parse(const char *text, Geometry *cache, GError **error);

/* SIZE[:WAYS],... into `levels`, which has room for REPORT_MAX_LEVELS. */
bool caches_parse_levels(const char *text, uint32_t line_size, Geometry *levels, uint32_t *count,
                         GError **error);
