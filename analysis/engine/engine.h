/* The engine: events in, locality out. It knows nothing of LLVM, processes or files.
 *
 * Feed each thread's events, in order and in batches of any size, to an EngineThread of its own,
 * which has its own cache. The engine owns its threads and its results. It keeps no trace: memory
 * grows with the distinct lines, the pairs and the live heap blocks. It works in chunks (chunk.h),
 * on threads of its own; the results do not depend on their number. Call it from one thread.
 *
 * If memory runs out, the engine stops working: threads come back as NULL, which every function
 * accepts, and engine_finish returns NULL. */
#pragma once

#include "engine/config.h"
#include "engine/locality.h"
#include "engine/walks.h"

typedef struct Engine Engine;
typedef struct EngineThread EngineThread;

Engine *engine_new(const EngineConfig *config);
void engine_free(Engine *engine);

/* Takes a configuration that differs only by having more references, scopes or objects. */
void engine_extend(Engine *engine, const EngineConfig *config);

/* The first thread of a new process. */
EngineThread *engine_start_process(Engine *engine);
/* Another thread of the process that `sibling` is in: they share their data objects. */
EngineThread *engine_start_thread(Engine *engine, EngineThread *sibling);
/* A process that starts with copies of the parent's data objects and active scopes. */
EngineThread *engine_fork(Engine *engine, const EngineThread *parent);

/* Returns how many events it has taken: all, or those before the first EVENT_PAUSE. */
size_t engine_feed(Engine *engine, EngineThread *thread, const Event *events, size_t count);

/* The same as feeding the loop's events, but faster. */
void engine_feed_loop(Engine *engine, EngineThread *thread, EventLoop loop);

/* Has all that was fed digested and delivered. */
void engine_flush(Engine *engine);

/* Whether it is past the steps, which a chunk from elsewhere would not have notes for. */
bool engine_takes_chunks(Engine *engine);
/* Takes a chunk from the relay of an engine with the same configuration, with ids of this one's. */
void engine_feed_chunk(Engine *engine, EngineThread *thread, const Chunk *chunk);

/* For the sampler's engines. A warm-up forgets all lines, and nothing in it is counted. A reuse is
 * distant if its use came before the stretch before its own. */
void engine_begin_stretch(Engine *engine, EngineThread *thread, bool is_warm_up);

/* The outcomes so far, by reference; NULL after a failure. */
const Counts *engine_count(Engine *engine);

/* From now on, the thread's accesses and copies of more bytes than this are invalid. */
void engine_limit_ranges(EngineThread *thread, uint64_t size);

/* Says that the thread's innermost call is its share of a parallel region. That call is watched if
 * the thread that began the region was. The other threads must have been fed up to now. */
void engine_enter_region(Engine *engine, EngineThread *thread);

/* Closes the thread's stays and frees it. */
void engine_end_thread(Engine *engine, EngineThread *thread);

bool engine_has_failed(const Engine *engine);

/* Numbers of events. */
typedef struct {
    uint64_t invalid; /* their kind, id or size cannot be */
    uint64_t unnamed; /* their id is EVENT_NO_ID */
} Ignored;

Ignored engine_ignored(const Engine *engine);

/* Roughly how many accesses it has seen so far. */
uint64_t engine_progress(const Engine *engine);

/* Ends all threads and returns the results. Call it once. */
const Locality *engine_finish(Engine *engine);
