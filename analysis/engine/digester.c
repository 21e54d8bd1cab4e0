/* Sets a digester up, and hands what it has found to the chunk. */
#include "engine/digester.h"

Digester *digester_new(const EngineConfig *config)
{
    const Geometry geometry = config->geometry;
    const uint64_t sets = geometry_sets(geometry);
    const uint32_t set_slots = geometry.ways <= SLOT_GROUP / 2
                                   ? geometry.ways
                                   : (geometry.ways + SLOT_GROUP - 1) / SLOT_GROUP * SLOT_GROUP;
    Pages pages = {0};
    Digester *digester = pages_try(
        &pages, sizeof *digester + (sets > 1 ? sets * set_slots : TIMES) * sizeof(uint16_t));
    if (!digester)
        return NULL;
    digester->pages = pages;
    digester->geometry = geometry;
    digester->sets = sets;
    digester->ways = geometry.ways;
    digester->set_slots = set_slots;
    digester->line_bits = (uint32_t)__builtin_ctz(geometry.line_size);
    digester->mask_words = mask_words(geometry);
    digester->cache_lines = (uint32_t)geometry_lines(geometry);
    digester->is_usual = geometry.line_size == 64 && set_slots == SLOT_GROUP &&
                         digester->cache_lines >= 2 * WORD_TIMES && (sets & (sets - 1)) == 0;
    digester->has_avx2 = !config->is_portable && processor_has_avx2();
    /* With lines of 64 bytes, no line has this number. */
    digester->lines.numbers[0] = UINT64_MAX;
    counters_init(&digester->counters, config);
    for (uint64_t set = 0; sets > 1 && geometry.ways < set_slots && set < sets; set++)
        for (uint32_t way = geometry.ways; way < set_slots; way++)
            digester->slots[set * set_slots + way] = UINT16_MAX;
    return digester;
}

void digester_free(Digester *digester)
{
    Pages pages = digester ? digester->pages : (Pages){0};
    pages_clear(&pages);
}

void digest_begin(Digester *digester, Chunk *chunk)
{
    digester->chunk = digester->counters.chunk = chunk;
    digester->now = CHUNK_FIRST_TIME;
    digester->window = digester->touched = 0;
    chunk->line_count = chunk->note_count = chunk->reuse_count = chunk->longest_distance = 0;
    times_reset(&digester->times);
}

void digest_stored(Digester *digester, Chunk *chunk)
{
    uint32_t position = 0;
    digest_begin(digester, chunk);
    for (const ChunkLoop *loop = chunk->loops; loop < chunk->loops + chunk->loop_count; loop++) {
        digest_add(digester, &chunk->accesses[position], loop->position - position);
        digest_add_loop(digester, (EventLoop){&chunk->walks[loop->first_walk], loop->walk_count,
                                              loop->accesses});
        position = loop->position + loop->accesses;
    }
    digest_add(digester, &chunk->accesses[position], chunk->access_count - position);
    digest_end(digester);
}

/* The lines leave the tables as they go to the chunk. */
void digest_end(Digester *digester)
{
    Chunk *chunk = digester->chunk;
    LineTable *lines = &digester->lines;
    counters_flush(&digester->counters);
    const uint32_t word = digester->now / WORD_TIMES;
    times_store_word(&digester->times, word - 1, (uint32_t)digester->window);
    times_store_word(&digester->times, word, (uint32_t)(digester->window >> WORD_TIMES));
    uint64_t is_resident[TIMES / 64] = {0};
    const uint32_t count = chunk->line_count;
    for (uint32_t line = 1; line <= count; line++) {
        const uint16_t time = lines->times[line];
        const uint32_t rank = times_rank(&digester->times, time);
        Note *stay = &chunk->notes[lines->stays[line]];
        chunk->lines[line] = (ChunkLine){
            lines->numbers[line],
            lines->references[line] & EVENT_NO_ID,
            entry_of(stay->access.address, digester->geometry.line_size) % (1U << ENTRY_BITS),
            !(stay->flags & NOTE_IS_FIRST),
            time,
            (uint16_t)rank};
        lines->times[line] = digester->buckets[bucket_of(lines->numbers[line])] = 0;
        end_stay(digester, line, (Variant){0});
        if (count - rank < digester->cache_lines)
            stay->flags |= NOTE_STAYS;
        if (digester->slots[lines->slots[line]] != time)
            continue;
        digester->slots[lines->slots[line]] = 0;
        digester->by_rank[rank] = (uint16_t)line;
        is_resident[rank / 64] |= UINT64_C(1) << rank % 64;
    }
    chunk->resident_count = 0;
    for (uint32_t i = 0; digester->sets > 1 && i <= count / 64; i++)
        for (uint64_t bits = is_resident[i]; bits != 0; bits &= bits - 1)
            chunk->residents[chunk->resident_count++] =
                digester->by_rank[64 * i + (uint32_t)__builtin_ctzll(bits)];
}
