/* Makes streams of events and runs the engine on them. */
#include "tests/support/streams.h"

#include "engine/engine.h"
#include "report/compose.h"

enum { MAX_DEPTH = 12 };

typedef struct {
    GRand *random;
    GArray *events;
    uint64_t span;
    uint32_t line_size;
    uint32_t depth;
    uint32_t functions[MAX_DEPTH];
    uint32_t loops[MAX_DEPTH];
} Generator;

static uint32_t below(Generator *generator, uint64_t limit)
{
    return (uint32_t)g_rand_int_range(generator->random, 0, (int32_t)limit);
}

/* Three regions, far apart, of which one has the top bit set. */
static uint64_t random_address(Generator *generator)
{
    static const uint64_t bases[] = {0x10000, 0x7FFFFFF00000, 0xFFFF800000000000};
    return bases[below(generator, G_N_ELEMENTS(bases))] + below(generator, generator->span);
}

static void emit(Generator *generator, EventKind kind, uint32_t id, uint64_t address, uint64_t size)
{
    const Event event = event_make(kind, id, address, size);
    g_array_append_val(generator->events, event);
}

static void emit_scope_event(Generator *generator)
{
    const uint32_t choice = generator->depth == 0 ? 0 : below(generator, 4);
    const uint32_t top = generator->depth - 1;
    if (choice == 0 && generator->depth < MAX_DEPTH) {
        generator->loops[generator->depth] = 0;
        generator->functions[generator->depth] = below(generator, STREAM_FUNCTIONS);
        emit(generator, EVENT_CALL, generator->functions[generator->depth++], 0, 0);
    } else if (choice <= 1) {
        emit(generator, EVENT_RETURN, generator->functions[--generator->depth], 0, 0);
    } else if (choice == 2) {
        emit(generator, EVENT_LOOP,
             STREAM_FUNCTIONS + below(generator, STREAM_SCOPES - STREAM_FUNCTIONS), 0,
             generator->loops[top]++);
    } else {
        generator->loops[top] = below(generator, generator->loops[top] + 1);
        emit(generator, EVENT_LOOP_EXIT, 0, 0, generator->loops[top]);
    }
}

static void emit_sweep(Generator *generator)
{
    const uint64_t start = random_address(generator);
    const uint32_t reference = below(generator, STREAM_REFERENCES);
    const uint64_t size = UINT64_C(1) << below(generator, 4);
    const uint64_t stride = below(generator, 2) ? size : below(generator, 3) * generator->line_size;
    const uint32_t length = 1 + below(generator, 24);
    for (uint32_t round = below(generator, 3); round < 3; round++)
        for (uint32_t i = 0; i < length; i++)
            emit(generator, EVENT_ACCESS, reference, start + i * stride, size);
}

static void emit_something(Generator *generator)
{
    const uint32_t choice = below(generator, 100);
    const uint32_t reference = below(generator, STREAM_REFERENCES);
    const uint64_t address = random_address(generator);
    const uint64_t bulk = below(generator, 4 * generator->line_size + 2);
    if (choice < 50) {
        emit(generator, EVENT_ACCESS, reference, address, 1 + below(generator, 16));
    } else if (choice < 60) {
        emit_sweep(generator);
    } else if (choice < 65) {
        emit(generator, EVENT_ACCESS, reference, address, bulk);
    } else if (choice < 70) {
        emit(generator, EVENT_COPY_FROM, reference, address, bulk);
        emit(generator, EVENT_COPY_TO, (reference + 1) % STREAM_REFERENCES,
             random_address(generator), bulk);
    } else if (choice < 74) {
        emit(generator, EVENT_ALLOCATE, below(generator, STREAM_OBJECTS), address,
             1 + (below(generator, generator->span) >> below(generator, 8)));
    } else if (choice < 76) {
        emit(generator, EVENT_FREE, 0, address, 0);
    } else {
        emit_scope_event(generator);
    }
}

GArray *stream_random(uint32_t seed, uint32_t length, uint32_t line_size, uint32_t lines)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Generator generator = {.random = random,
                           .events = g_array_new(FALSE, FALSE, sizeof(Event)),
                           .span = (uint64_t)lines * line_size / 3 + 1,
                           .line_size = line_size};
    while (generator.events->len < length)
        emit_something(&generator);
    return generator.events;
}

void stream_add_loop(GArray *events, uint32_t seed, uint32_t line_size)
{
    g_autoptr(GRand) random = g_rand_new_with_seed(seed);
    Generator generator = {.random = random, .events = events, .span = UINT64_C(40) * line_size};
    const uint32_t count = 1 + below(&generator, seed % 5 == 0 ? EVENT_MAX_WALKS : 6);
    const uint32_t accesses = 2 * count + below(&generator, seed % 3 == 0 ? 3000 : 400);
    const int64_t line = line_size;
    Walk walks[EVENT_MAX_WALKS];
    for (uint32_t i = 0; i < count; i++) {
        const int64_t size = MIN(line, 1 << below(&generator, 4));
        const int64_t strides[] = {size,     size,        size,      0,       -size,
                                   3 * size, line + size, 16 * line, seed % 7};
        const uint64_t address =
            (UINT64_C(1) << 30) + (below(&generator, 4) << 19) + below(&generator, generator.span);
        const Walk like = i > 0 ? walks[below(&generator, i)] : (Walk){0};
        const uint32_t reference = below(&generator, STREAM_REFERENCES);
        walks[i] =
            i > 0 && below(&generator, 2)
                ? (Walk){event_make(EVENT_ACCESS, reference,
                                    walk_access(like, below(&generator, 3)).address,
                                    event_size(like.first)),
                         like.stride}
                : (Walk){event_make(EVENT_ACCESS, reference, address & -(uint64_t)size,
                                    (uint64_t)size),
                         strides[below(&generator, G_N_ELEMENTS(strides) - (seed % 4 != 0))]};
    }
    emit(&generator, EVENT_PAUSE, count, 0, accesses);
    for (uint32_t i = 0; count > 0 && i < accesses; i++)
        emit(&generator, EVENT_ACCESS, event_id(walks[i % count].first),
             walks[i % count].first.address + (uint64_t)(i / count * walks[i % count].stride),
             event_size(walks[i % count].first));
}

/* Returns how many events the loop stands for, with its pause. */
static uint32_t feed_loop(Engine *engine, EngineThread *thread, const Event *pause)
{
    Walk walks[EVENT_MAX_WALKS];
    const uint32_t count = event_id(*pause);
    for (uint32_t i = 0; i < count; i++)
        walks[i] =
            (Walk){pause[1 + i], (int64_t)(pause[1 + count + i].address - pause[1 + i].address)};
    engine_feed_loop(engine, thread, (EventLoop){walks, count, event_size(*pause)});
    return 1 + (uint32_t)event_size(*pause);
}

static Catalog *make_catalog(void)
{
    Catalog *catalog = catalog_new();
    for (uint32_t i = 0; i < STREAM_REFERENCES; i++) {
        const Position position = {"/no/such/file.c", i + 1, 1};
        g_autofree char *label = g_strdup_printf("r%u", i);
        catalog_add_reference(catalog, (CatalogReference){.position = position,
                                                          .function = "f",
                                                          .label = label,
                                                          .record = CATALOG_NONE});
        if (i < STREAM_SCOPES)
            catalog_add_scope(catalog, (CatalogScope){.position = position,
                                                      .function = "f",
                                                      .is_loop = i >= STREAM_FUNCTIONS});
        if (i < STREAM_OBJECTS)
            catalog_add_object(catalog, (CatalogObject){.kind = OBJECT_HEAP,
                                                        .position = position,
                                                        .function = "f",
                                                        .name = "malloc"});
    }
    return catalog;
}

Report *stream_feed(const GArray *events, Feeding feeding)
{
    bool is_watched[STREAM_SCOPES] = {0};
    if (feeding.watched != EVENT_NO_ID) {
        is_watched[feeding.watched] = true;
        feeding.config.watched = is_watched;
    }
    feeding.config.reference_count = STREAM_REFERENCES;
    feeding.config.scope_count = STREAM_SCOPES;
    feeding.config.object_count = STREAM_OBJECTS;
    Engine *engine = engine_new(&feeding.config);
    EngineThread *thread = engine_start_process(engine);
    for (uint32_t done = 0, batches = 1, batch = 1; done < events->len; done += batch, batches++) {
        batch = MIN(1 + done % 1009, events->len - done);
        const Event *next = &g_array_index(events, Event, done);
        batch = event_kind(*next) == EVENT_PAUSE
                    ? feed_loop(engine, thread, next)
                    : (uint32_t)engine_feed(engine, thread, next, batch);
        if (feeding.cuts > 0 && batches % feeding.cuts == 0)
            engine_end_thread(engine, engine_start_process(engine));
    }
    g_autoptr(Catalog) catalog = make_catalog();
    g_autoptr(GPtrArray) warnings = g_ptr_array_new();
    Report *report = report_compose(&(Findings){.catalog = catalog,
                                                .locality = engine_finish(engine),
                                                .warnings = warnings,
                                                .is_complete = true},
                                    NULL);
    engine_free(engine);
    return report;
}

Report *stream_report(const GArray *events, Geometry cache)
{
    return stream_feed(events, (Feeding){{.geometry = cache}, EVENT_NO_ID, 0});
}
