/* Follows a marked program from its entry without running it, and gives its events as a loop model.
 *
 * Code is interpreted as far as addresses and branches depend on it. A loop that counts is lifted:
 * its body is interpreted once, over an expression for its counter. Any other loop is unrolled. */
#pragma once

#include "common/findings.h"
#include "ir/program.h"
#include "static/symbolic/model.h"

typedef struct {
    const Program *program;
    const GPtrArray *arguments; /* the program's */
    char *const *parameters;    /* "NAME=VALUE" up to a NULL, or NULL */
    const char *function;       /* only its accesses exist; or NULL */
    Monitor *monitor;
    /* Never gives up a value that could be computed, however long that takes. */
    bool is_thorough;
} ExecutionRequest;

typedef enum {
    ENDING_FINISHED,
    ENDING_TOO_LARGE, /* the model, or the work, outgrew its limit; or the sink had enough */
    ENDING_INTERRUPTED,
} ExecutionEnding;

typedef struct Machine Machine;

/* Places the globals, and enters them in the program's catalog. */
Machine *machine_new(const ExecutionRequest *request, GError **error);
void machine_free(Machine *machine);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Machine, machine_free)

/* Call it once. With a sink, every event goes there at once. Without, the accesses are kept as a
 * model. It fails if a value is missing. */
bool machine_run(Machine *machine, EventSink *sink, ExecutionEnding *ending, GError **error);

/* The kept Nodes. */
const GPtrArray *machine_model(const Machine *machine);
Algebra *machine_algebra(const Machine *machine);

/* What it assumed and what it left out. The strings belong to the catalog. */
typedef struct {
    GPtrArray *warnings;
    GArray *unanalysed; /* Unanalysed */
    bool has_assumptions;
    bool has_gaps;
} Doubts;

void machine_list_doubts(Machine *machine, Doubts *doubts);
