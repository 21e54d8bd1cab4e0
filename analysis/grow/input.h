/* Standard input, as a file that several runs can each read from its start. */
#pragma once

#include "common/monitor.h"

#include <glib.h>

/* A zeroed one is closed. */
typedef struct {
    char *path;
    int copy;    /* a descriptor, if it is above 0 */
    bool is_cut; /* the pipe fell silent before its end */
} SharedInput;

/* A file stays what it is. A pipe is read until it ends or falls silent. All else is empty. */
bool shared_input_open(SharedInput *input, const Monitor *monitor, GError **error);
void shared_input_close(SharedInput *input);
