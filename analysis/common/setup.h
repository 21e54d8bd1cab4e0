/* Sets the engine up for a catalog. */
#pragma once

#include "common/findings.h"
#include "engine/engine.h"

/* What the user asks of any analysis. */
typedef struct {
    Geometry geometry;
    bool exact_histogram;
    const char *function;  /* or NULL */
    uint32_t max_distance; /* or 0 */
    uint32_t jobs;
    bool is_sampled;
    bool takes_census; /* see engine/census.h */
} Question;

/* An engine, with the tables that it borrows. */
typedef struct {
    Engine *engine;
    Question question;
    GArray *fields;  /* FieldAccess */
    GArray *watched; /* bool */
    Margins margins;
} Setup;

/* Fails, and suggests a near name, if the question is about a function that the catalog lacks. */
bool setup_check_function(const Catalog *catalog, const Question *question, GError **error);

Setup *setup_new(const Catalog *catalog, const Question *question, GError **error);
/* Catches up with a catalog that has grown. */
void setup_extend(Setup *setup, const Catalog *catalog);
void setup_free(Setup *setup);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Setup, setup_free)

/* As engine_finish, with an error for NULL. */
const Locality *setup_finish(Setup *setup, GError **error);

/* If the run was sampled, gives the findings their margins, and adds a warning if these
 * are wide. */
void setup_note_sampling(Setup *setup, Findings *findings, GPtrArray *warnings);
