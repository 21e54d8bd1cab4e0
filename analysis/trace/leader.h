/* The leader's side of team.h. */
#pragma once

#include "trace/feeder.h"
#include "trace/read/reader.h"
#include "trace/team.h"

/* Gives the members their assignment. Returns false, and does nothing, unless the trace is a file
 * that can be read in parts as it is stored. */
bool leader_assign(Team *team, const char *path, TraceFormat format, const Question *question,
                   Assignment *assignment);

/* Receives a part that is a member's, and merges it if it can. If not, `is_taken` stays false and
 * the part is still to be read. */
bool leader_collect(Team *team, const Assignment *assignment, uint64_t part, Feeder *feeder,
                    TraceReader *reader, bool *is_taken, GError **error);
