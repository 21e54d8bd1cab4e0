/* Finds the references, pairs and advice of an old report again in a new one.
 *
 * A reference is known by its file, function, kind and expression, never by its line, so code that
 * only moved is found again. A pair is known by its two references. Among several that are known
 * alike, the text of their lines, their counts and their order decide. */
#pragma once

#include "report/report.h"

/* Each has, for every item of the new report, its position in the old one or REPORT_NONE. No old
 * item is named twice. */
typedef struct {
    uint32_t *references;
    uint32_t *pairs;
    uint32_t *advice;
} Matches;

Matches matches_find(const Report *old, const Report *new);
void matches_clear(Matches *matches);

/* What each piece of advice is known by within its file: its kind and what it is about. The caller
 * frees the list. */
char **match_advice_names(const Report *report);
