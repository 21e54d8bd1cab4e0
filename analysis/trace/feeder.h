/* Turns a trace's records into events for the engine, and fills the catalog as it goes. */
#pragma once

#include "common/setup.h"
#include "trace/code.h"

typedef struct Feeder Feeder;

/* What the records have turned out to be. */
typedef struct {
    bool has_instructions;
    bool has_instruction_sizes;
    bool lacks_sizes; /* of accesses */
    bool has_too_many_references;
    PlacementFit fit;
} FeederSummary;

/* The setup must not be watching a function: the feeder does that. The rest is as for code_new. */
Feeder *feeder_new(Catalog *catalog, Setup *setup, const char *listing,
                   const TracedProgram *program, const char *function);
void feeder_free(Feeder *feeder);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Feeder, feeder_free)

void feeder_take(Feeder *feeder, const Record *records, uint32_t count);

/* For chunks that were digested elsewhere, of a trace without a program. Accesses that are loose
 * have no instruction before them in their part; they fit only if there has been none
 * here either. */
bool feeder_takes_chunks(Feeder *feeder, bool has_loose_accesses);
uint32_t feeder_reference(Feeder *feeder, Record instruction, bool is_write);
void feeder_take_chunk(Feeder *feeder, const Chunk *chunk);
FeederSummary *feeder_summary(Feeder *feeder);

/* Feeds what it has held back. Call it once. */
FeederSummary feeder_finish(Feeder *feeder);
