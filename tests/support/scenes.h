/* Made-up reports with source text and many pairs, for the layout tests and the benchmark. */
#pragma once

#include "tui/browser.h"

typedef struct {
    uint32_t seed;
    uint32_t files;
    uint32_t lines; /* in each file */
    uint32_t pairs;
} Invention;

/* Its source has tabs, wide characters, escape bytes and very long lines. */
Report *scenes_invent(Invention invention);

Looks scenes_looks(const char *theme, uint32_t colors);

/* The browser's screen as text, for the caller to free. */
char *scenes_screen(Browser *browser, int32_t width, int32_t height);
