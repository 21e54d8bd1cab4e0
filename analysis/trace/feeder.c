/* Gives each access of a trace its thread and its reference, and feeds it to the engine. */
#include "trace/feeder.h"

#include "trace/calls.h"

/* While the program's place is unknown, records wait until this many later ones have been seen. */
enum { BATCH_EVENTS = 4096, LOOK_AHEAD = 1 << 17 };

typedef struct {
    EngineThread *cache;
    Calls calls;
    Record instruction;
    bool has_instruction;
} Thread;

struct Feeder {
    Catalog *catalog;
    Setup *setup;
    const TracedProgram *program;
    bool is_watching;
    Code *code;
    GArray *waiting;     /* Records; NULL once the program is placed, or if there is none */
    GHashTable *threads; /* number -> Thread */
    Thread *thread;
    Event events[BATCH_EVENTS];
    uint32_t event_count;
    FeederSummary summary;
};

static void free_thread(void *thread)
{
    calls_clear(&((Thread *)thread)->calls);
    g_free(thread);
}

static void flush(Feeder *feeder)
{
    setup_extend(feeder->setup, feeder->catalog);
    engine_feed(feeder->setup->engine, feeder->thread->cache, feeder->events, feeder->event_count);
    feeder->event_count = 0;
}

static void append(Feeder *feeder, Event event)
{
    feeder->events[feeder->event_count++] = event;
    if (feeder->event_count == BATCH_EVENTS)
        flush(feeder);
}

static bool has_room_for(Feeder *feeder, uint32_t id)
{
    if (id >= EVENT_NO_ID)
        feeder->summary.has_too_many_references = true;
    return id < EVENT_NO_ID;
}

static void emit(Feeder *feeder, uint32_t reference, Record record)
{
    if (has_room_for(feeder, reference))
        append(feeder, record_event(record, reference));
}

static void switch_thread(Feeder *feeder, uint64_t number, bool is_new)
{
    Thread *thread = g_hash_table_lookup(feeder->threads, GSIZE_TO_POINTER(number));
    Engine *engine = feeder->setup->engine;
    if (feeder->thread)
        flush(feeder);
    if (!thread || is_new) {
        EngineThread *ended = thread ? thread->cache : NULL;
        thread = g_new0(Thread, 1);
        thread->cache = feeder->thread ? engine_start_thread(engine, feeder->thread->cache)
                                       : engine_start_process(engine);
        engine_end_thread(engine, ended);
        g_hash_table_insert(feeder->threads, GSIZE_TO_POINTER(number), thread);
    }
    feeder->thread = thread;
}

static void place_program(Feeder *feeder, uint64_t bias)
{
    code_place(feeder->code, bias);
    const GArray *variables = feeder->program->binary->variables;
    for (uint32_t i = 0; i < variables->len; i++) {
        const Variable *variable = &g_array_index(variables, Variable, i);
        const uint32_t id = binary_catalog_variable(feeder->catalog, variable);
        if (has_room_for(feeder, id))
            append(feeder,
                   event_make(EVENT_ALLOCATE, id, variable->address + bias, variable->size));
    }
}

Feeder *feeder_new(Catalog *catalog, Setup *setup, const char *listing,
                   const TracedProgram *program, const char *function)
{
    enum { MAIN_THREAD = 1 };
    Feeder *feeder = g_new0(Feeder, 1);
    feeder->catalog = catalog;
    feeder->setup = setup;
    feeder->program = program;
    feeder->is_watching = function != NULL;
    feeder->code = code_new(catalog, listing, program, function);
    feeder->threads = g_hash_table_new_full(NULL, NULL, NULL, free_thread);
    switch_thread(feeder, MAIN_THREAD, true);
    if (program && program->layout.is_movable)
        feeder->waiting = g_array_new(FALSE, FALSE, sizeof(Record));
    else if (program)
        place_program(feeder, 0);
    return feeder;
}

void feeder_free(Feeder *feeder)
{
    if (!feeder)
        return;
    g_clear_pointer(&feeder->waiting, g_array_unref);
    g_hash_table_unref(feeder->threads);
    code_free(feeder->code);
    g_free(feeder);
}

static void feed_access(Feeder *feeder, Record record)
{
    const Thread *thread = feeder->thread;
    Instruction *instruction =
        thread->has_instruction
            ? code_instruction(feeder->code, thread->instruction.address, thread->instruction.size)
            : NULL;
    if (feeder->is_watching && !calls_are_watched(&thread->calls) &&
        !(instruction && instruction->is_watched))
        return;
    feeder->summary.lacks_sizes |= record.size == 0;
    Instruction *call = calls_latest(&thread->calls);
    if (record.kind != RECORD_WRITE)
        emit(feeder, code_reference(feeder->code, instruction, call, false), record);
    if (record.kind != RECORD_READ)
        emit(feeder, code_reference(feeder->code, instruction, call, true), record);
}

static void feed_record(Feeder *feeder, Record record)
{
    if (record.kind == RECORD_THREAD || record.kind == RECORD_NEW_THREAD) {
        switch_thread(feeder, record.address, record.kind == RECORD_NEW_THREAD);
        return;
    }
    if (feeder->program && feeder->program->layout.is_x86)
        calls_follow(&feeder->thread->calls, feeder->code, record);
    if (record.kind != RECORD_INSTRUCTION) {
        feed_access(feeder, record);
        return;
    }
    feeder->thread->instruction = record;
    feeder->thread->has_instruction = true;
    feeder->summary.has_instructions = true;
    feeder->summary.has_instruction_sizes |= record.size > 0;
}

/* Feeds all the waiting records if they place the program, and else all but the last `kept`. */
static void release(Feeder *feeder, uint32_t kept)
{
    GArray *waiting = feeder->waiting;
    uint64_t bias = 0;
    const bool is_placed =
        feeder->program &&
        placement_find(feeder->program->binary, &feeder->program->layout, waiting, &bias);
    if (is_placed)
        place_program(feeder, bias);
    const uint32_t count = waiting->len - (is_placed ? 0 : kept);
    for (uint32_t i = 0; i < count; i++)
        feed_record(feeder, g_array_index(waiting, Record, i));
    if (is_placed)
        g_clear_pointer(&feeder->waiting, g_array_unref);
    else if (count > 0)
        g_array_remove_range(waiting, 0, count);
}

/* Takes reads and writes for as long as no instruction has been seen. Returns how many
 * there were. */
static uint32_t feed_loose(Feeder *feeder, const Record *records, uint32_t count)
{
    uint32_t ids[2] = {EVENT_NO_ID, EVENT_NO_ID};
    uint32_t taken = 0;
    bool lacks_sizes = false;
    while (taken < count && records[taken].kind <= RECORD_WRITE) {
        const RecordKind kind = records[taken].kind;
        ids[kind] = code_reference(feeder->code, NULL, NULL, kind == RECORD_WRITE);
        Event *event = &feeder->events[feeder->event_count];
        for (const Event *end = &feeder->events[BATCH_EVENTS];
             taken < count && event < end && records[taken].kind <= RECORD_WRITE &&
             ids[records[taken].kind] != EVENT_NO_ID;
             taken++) {
            lacks_sizes |= records[taken].size == 0;
            *event++ = record_event(records[taken], ids[records[taken].kind]);
        }
        feeder->event_count = (uint32_t)(event - feeder->events);
        if (feeder->event_count == BATCH_EVENTS)
            flush(feeder);
    }
    feeder->summary.lacks_sizes |= lacks_sizes;
    return taken;
}

void feeder_take(Feeder *feeder, const Record *records, uint32_t count)
{
    const bool is_loose = !feeder->program && !feeder->summary.has_instructions;
    for (uint32_t i = is_loose ? feed_loose(feeder, records, count) : 0; i < count; i++) {
        if (!feeder->waiting)
            feed_record(feeder, records[i]);
        else if (g_array_append_vals(feeder->waiting, &records[i], 1)->len == 2 * LOOK_AHEAD)
            release(feeder, LOOK_AHEAD);
    }
}

bool feeder_takes_chunks(Feeder *feeder, bool has_loose_accesses)
{
    flush(feeder);
    return !(has_loose_accesses && feeder->thread->has_instruction) &&
           engine_takes_chunks(feeder->setup->engine);
}

uint32_t feeder_reference(Feeder *feeder, Record instruction, bool is_write)
{
    const uint32_t id =
        code_reference(feeder->code,
                       instruction.kind == RECORD_INSTRUCTION
                           ? code_instruction(feeder->code, instruction.address, instruction.size)
                           : NULL,
                       NULL, is_write);
    return has_room_for(feeder, id) ? id : 0;
}

void feeder_take_chunk(Feeder *feeder, const Chunk *chunk)
{
    flush(feeder);
    engine_feed_chunk(feeder->setup->engine, feeder->thread->cache, chunk);
}

FeederSummary *feeder_summary(Feeder *feeder)
{
    return &feeder->summary;
}

FeederSummary feeder_finish(Feeder *feeder)
{
    if (feeder->waiting)
        release(feeder, 0);
    flush(feeder);
    feeder->summary.fit = code_fit(feeder->code);
    return feeder->summary;
}
