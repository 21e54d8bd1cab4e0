/* Several processes at one trace file. It is cut into parts, which are dealt out in turn. A member
 * reads and digests its parts (engine/chunk.h), and the leader merges all in their order. A part
 * that is not plain (read/plain.h) is read by the leader, as its own are.
 *
 * How the messages travel is up to the owner of the Team. */
#pragma once

#include "common/setup.h"
#include "trace/read/plain.h"

#include <limits.h>

typedef struct Team Team;
struct Team {
    uint32_t size; /* with the leader, who is member 0 */
    /* Both return once the other side has the message. The leader's first to each is
     * an Assignment. */
    void (*send)(Team *team, uint32_t member, const GByteArray *message);
    GByteArray *(*receive)(Team *team, uint32_t member);
    bool has_begun; /* the members have their assignments */
};

typedef struct {
    char path[PATH_MAX];
    uint64_t file_size;
    Dialect dialect;
    Geometry geometry;
    uint32_t max_distance;
    bool exact_histogram;
} Assignment;

/* All that a member other than the leader does. An empty first message sends it home. */
void team_serve(Team *team, uint32_t member);

/* For the leader, if the team is not needed after all. */
void team_dismiss(Team *team);
