/* The words in which the browser and the text report name and explain things.
 * Each function returns text for the caller to free. */
#pragma once

#include "report/figures.h"
#include "tui/scene.h"

/* "solver.c:18"; ":18" if the file is `known_file`. */
char *phrase_place(const Report *report, uint32_t file, uint32_t line, uint32_t known_file);

/* Whether the line both reads and writes this text, as `+=` does. */
bool phrase_needs_kind(const Scene *scene, const Reference *reference);

/* "t[i] solver.c:18", or "t[i] (write) :18" if it needs its kind. */
char *phrase_reference(const Scene *scene, uint32_t position, uint32_t known_file);

/* "t[i] :18 → t[i] :23", or "m[k][j] :31 ↻". */
char *phrase_pair(const Scene *scene, uint32_t position, uint32_t known_file);

/* "32 KiB 8-way 64 B" */
char *phrase_cache(Geometry cache);

/* "12 cold, 3.4M capacity", or "no misses". */
char *phrase_misses(const Counts *counts);

/* Sentences on the selected pair or, without one, on the selected reference. */
char *phrase_selection(const Scene *scene);

/* Sentences on a pair. */
char *phrase_explain_pair(const Scene *scene, const RankedPair *ranked);

/* Sentences for a ranking without pairs. */
char *phrase_no_long_reuse(const Scene *scene);

/* "misses 2.1M → 130K (-94%), long reuses …" */
char *phrase_change(const Report *before, const Report *after);

/* The file of all the references, or REPORT_NONE if they have several. */
uint32_t phrase_only_file(const Scene *scene);
