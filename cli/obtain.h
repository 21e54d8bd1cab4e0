/* Gets the report that the command line asks for, by analysing or by loading. */
#pragma once

#include "cli/console.h"
#include "cli/options.h"

typedef struct {
    const Options *options;
    Console *console;
    bool output_to_stderr; /* the program's, because a report goes to standard output */
    bool was_cut_short;    /* a signal ended the last analysis early */
} Job;

bool obtain_is_saved_report(const Options *options);
Report *obtain_report(Job *job, GError **error);

/* The path of something that was installed with the program, from the installation's prefix. */
char *installed_path(const char *relative);
