/* The browser without a terminal: presses go in, and it draws itself on a grid. */
#pragma once

#include "tui/view.h"

#define BROWSER_DEFAULT_FILE "reuseview.json"

typedef enum { PROMPT_NONE, PROMPT_SEARCH, PROMPT_SAVE, PROMPT_OVERWRITE, PROMPT_WIDTH } PromptKind;

typedef struct {
    Scene scene;
    ViewId view;
    ViewId previous_view;
    void *states[VIEW_COUNT];
    bool shows_help;
    int32_t help_top;
    PromptKind prompt;
    GString *input;
    char *change; /* what the last analysis changed, or NULL */
} Browser;

/* What the browser needs done outside itself. */
typedef enum {
    REQUEST_NONE,
    REQUEST_QUIT,
    REQUEST_EDIT,
    REQUEST_ANALYSE,
    REQUEST_SAVE
} RequestKind;

typedef struct {
    RequestKind kind;
    const char *path; /* to edit or save to; valid until the next press */
    uint32_t line;
} Request;

/* It borrows the report and the looks. */
Browser *browser_new(const Report *report, const Looks *looks);
void browser_free(Browser *browser);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Browser, browser_free)

/* Goes over to a new report of the same program, and says what changed. */
void browser_replace_report(Browser *browser, const Report *report);

void browser_draw(Browser *browser, Grid *grid);

/* The browser must have been drawn since the press before. */
Request browser_press(Browser *browser, Press press);

const View *browser_view(ViewId id);
/* How many of the views the report has. */
ViewId browser_view_count(const Browser *browser);
