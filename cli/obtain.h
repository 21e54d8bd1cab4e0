/* Gets the report that the command line asks for, by analysing or by loading. */
#pragma once

#include "cli/console.h"
#include "cli/options.h"
#include "trace/team.h"

typedef struct {
    const Options *options;
    Console *console;
    Team *team;             /* or NULL */
    bool output_to_stderr;  /* the program's, because a report goes to standard output */
    bool was_cut_short;     /* a signal ended the last analysis early */
    bool is_above_limit;    /* of --fail-above */
    const Report *baseline; /* or NULL */
} Job;

bool obtain_is_saved_report(const Options *options);
Report *obtain_report(Job *job, GError **error);

/* Loads a report, "-" being standard input, and finds the sources that it leaves out. `missing`,
 * unless it is NULL, gets a sentence on those that are not found, or NULL. */
Report *obtain_saved(const Options *options, const char *path, char **missing, GError **error);
