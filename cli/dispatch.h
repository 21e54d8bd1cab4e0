/* Does what a command line asks for. */
#pragma once

#include "cli/status.h"
#include "trace/team.h"

/* `words` come after the program's name. With a team, only a trace can be analysed, and the report
 * is whole or there is none. Errors are printed. */
Status dispatch_run(char **words, Team *team);
