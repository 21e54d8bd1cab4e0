/* The words in which the browser and the text report name and explain things.
 * Each function returns text for the caller to free. */
#pragma once

#include "report/figures.h"
#include "tui/scene.h"

/* "solver.c:18"; ":18" if the file is `known_file`. */
char *phrase_place(const Report *report, uint32_t file, uint32_t line, uint32_t known_file);

/* A path in at most `width` cells, if leaving out its first folders can do that: "…/src/a.c". */
char *phrase_path(const char *path, int32_t width);

/* An expression and its ending in `width` cells. The name that the expression begins with gives way
 * first, then the rest of it. The ending stays whole, so a long one can make the result wider. */
char *phrase_fit(const char *expression, const char *ending, int32_t width);

/* What follows a reference's text: " solver.c:18". Where that would fit others too, it has the kind
 * or the column: " (write) :18:5", in brief " (w) :18:5". */
char *phrase_whereabouts(const Scene *scene, uint32_t position, uint32_t known_file, bool is_brief);

/* "t[i] solver.c:18": the text and the whereabouts. */
char *phrase_reference(const Scene *scene, uint32_t position, uint32_t known_file);

/* "t[i] :18 → t[i] :23", or "m[k][j] :31 ↻". */
char *phrase_pair(const Scene *scene, uint32_t position, uint32_t known_file);

/* "32 KiB 8-way 64 B" */
char *phrase_cache(Geometry cache);

/* "12 cold, 3.4M capacity", or "no misses". */
char *phrase_misses(const Counts *counts);

/* "7.6 MiB" between use and reuse, or "≥1 MiB" if --max-distance has cut that off. It needs no
 * freeing. */
Figure phrase_distance(const Scene *scene, const RankedPair *ranked);

/* Sentences on the selected pair or, without one, on the selected reference. */
char *phrase_selection(const Scene *scene);

/* Sentences on a pair. */
char *phrase_explain_pair(const Scene *scene, const RankedPair *ranked);

/* Why a report has no advice. This text is a constant. */
const char *phrase_no_advice(const Report *report);

/* A sentence on conflict misses, or NULL unless the scene has many. */
char *phrase_conflicts(const Scene *scene);

/* Sentences for a ranking without pairs. */
char *phrase_no_long_reuse(const Scene *scene);

/* "-94%", or "≈same" within the interval of an estimate. It needs no freeing. */
Figure phrase_percent_change(Change change);

/* "Opening: misses 2.1M → 130K (-94%), long reuses …" */
char *phrase_change(const char *opening, const Comparison *comparison);

/* The file of all the references, or REPORT_NONE if they have several. */
uint32_t phrase_only_file(const Scene *scene);
