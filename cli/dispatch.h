/* Does what a command line asks for. */
#pragma once

#include "trace/team.h"

typedef enum {
    STATUS_DONE = 0,
    STATUS_ABOVE_LIMIT = 1,
    STATUS_ERROR = 2,
    STATUS_PARTIAL = 3
} Status;

/* `words` come after the program's name. With a team, only a trace can be analysed, and the report
 * is whole or there is none. Errors are printed. */
Status dispatch_run(char **words, Team *team);
