/* The access stream's pixel map as a PNG. */
#pragma once

#include "report/report.h"
#include "tui/theme.h"

/* Shows the whole run as finely as the report knows it. Fails if it has no stream. */
GBytes *picture_of_stream(const Report *report, const Theme *theme, GError **error);
