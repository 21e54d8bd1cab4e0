/* --sample: estimates from a small part of the accesses. It takes the place of digest and merge,
 * and has three exact engines of its own.
 *
 * - Bursts are short stretches of the stream, measured in full after a warm-up. They tell exactly
 *   whether an access is long and whether it misses, but know nothing from before the burst.
 * - The subset is every access to one line in 32, chosen by a hash. It sees reuses across the whole
 *   run, but its distances are too rough near the cache's size.
 * - The opening gives the steps and the first window of the stream, and all of a very short run.
 *
 * Every access is counted for its reference: here, or by a program that keeps the schedule itself
 * and sends only what is needed. blend.h puts the results together. */
#pragma once

#include "engine/engine.h"

/* So many accesses at a time stay in the nearest cache. */
enum { SAMPLER_BATCH = 512 };

typedef struct Sampler Sampler;
typedef struct SampledThread SampledThread;

/* They all jump to the guard of this Memory if memory runs out. */
void sampler_new(Sampler **made, const EngineConfig *config, Memory *memory);
void sampler_free(Sampler *sampler);
void sampler_extend(Sampler *sampler, const EngineConfig *config);

/* `sibling` and `parent` are as for the engine's threads, and may be NULL. */
void sampler_start(Sampler *sampler, SampledThread **made, SampledThread *sibling,
                   SampledThread *parent);
/* It takes NULL, and never jumps. */
void sampler_end(Sampler *sampler, SampledThread *thread);

/* Takes what an intake has made of a chunk's accesses and asides. */
void sampler_take(Sampler *sampler, SampledThread *thread, const Chunk *chunk);
/* The loop must be as digest_add_loop wants it. */
void sampler_take_loop(Sampler *sampler, SampledThread *thread, EventLoop loop);

uint64_t sampler_progress(const Sampler *sampler);

/* After all threads have ended. Returns the estimate, which it makes in a zeroed Locality, or for a
 * very short run the exact results. */
const Locality *sampler_finish(Sampler *sampler, Locality *estimate);
