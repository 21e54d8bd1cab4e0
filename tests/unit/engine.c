/* Holds the engine's report against the plain twin's accesses, figure by figure. */
#include "tests/support/plain.h"
#include "tests/support/streams.h"
#include "tests/support/unit.h"

#include "engine/engine.h"
#include "report/distances.h"

#define FOR_EACH_ACCESS(access, accesses)                                                          \
    for (const PlainAccess *access = (const void *)(accesses)->data,                               \
                           *end = access + (accesses)->len;                                        \
         access != end; access++)

static uint32_t id_of(const Report *report, uint32_t position)
{
    return report->references[position].line - 1;
}

static bool belongs(const Report *report, const Pair *pair, const PlainAccess *access)
{
    return !access->is_cold && (!pair || (access->use == id_of(report, pair->use) &&
                                          access->reference == id_of(report, pair->reuse)));
}

/* The pair's reuses, or all for NULL, lie in its bins and no others. */
static void check_histogram(const Report *report, const Pair *pair, const GArray *plain)
{
    const Histogram *histogram = pair ? &pair->histogram : &report->histogram;
    g_autoptr(GArray) sums =
        g_array_set_size(g_array_new(FALSE, TRUE, sizeof(DistanceSum)), histogram->count);
    FOR_EACH_ACCESS (access, plain) {
        if (!belongs(report, pair, access))
            continue;
        uint32_t bin = 0;
        while (bin < histogram->count && histogram->bins[bin].max < access->distance)
            bin++;
        assert_true(bin < histogram->count && histogram->bins[bin].min <= access->distance);
        g_array_index(sums, DistanceSum, bin).count++;
        g_array_index(sums, DistanceSum, bin).sum += access->distance;
    }
    for (uint32_t i = 0; i < histogram->count; i++) {
        const Bin *bin = &histogram->bins[i];
        const DistanceSum sum = g_array_index(sums, DistanceSum, i);
        assert_int_equal(bin->count, sum.count);
        assert_near((double)bin->mean, ratio(sum.sum, sum.count), 0.5);
        /* No bin reaches over a power of two. */
        assert_true(bin->max == 0 ||
                    (bin->min > 0 && g_bit_storage(bin->min) == g_bit_storage(bin->max)));
    }
}

static void check_pair(const Report *report, const Pair *pair, const GArray *plain)
{
    uint64_t long_reuses = 0;
    uint64_t bytes = 0;
    uint64_t carried[STREAM_SCOPES + 1] = {0};
    FOR_EACH_ACCESS (access, plain) {
        if (belongs(report, pair, access) && access->is_long) {
            long_reuses++;
            bytes += access->bytes_used;
            carried[MIN(access->carrier, STREAM_SCOPES)]++;
        }
    }
    assert_int_equal(pair->long_reuses, long_reuses);
    assert_near(pair->utilization, ratio(bytes, long_reuses * report->cache.line_size), 1e-12);
    const uint32_t carrier =
        pair->carrier_count == 0 ? STREAM_SCOPES : pair->carriers->scope.line - 1;
    for (uint32_t scope = 0; scope <= STREAM_SCOPES; scope++)
        assert_true(carried[scope] <= carried[carrier]);
    for (uint32_t i = 0; i < pair->carrier_count; i++)
        assert_int_equal(pair->carriers[i].long_reuses, carried[pair->carriers[i].scope.line - 1]);
    check_histogram(report, pair, plain);
}

static void check_counts(const Report *report, const GArray *plain)
{
    Counts references[STREAM_REFERENCES] = {0};
    Counts objects[STREAM_OBJECTS + 1] = {0};
    Counts all = {0};
    uint64_t long_reuses = 0;
    uint64_t longest = 0;
    FOR_EACH_ACCESS (access, plain) {
        references[access->reference].of[access->outcome]++;
        objects[MIN(access->object, STREAM_OBJECTS)].of[access->outcome] +=
            access->outcome != OUTCOME_HIT;
        all.of[access->outcome]++;
        long_reuses += access->is_long;
        longest = MAX(longest, access->distance);
    }
    assert_memory_equal(&report->counts, &all, sizeof all);
    assert_int_equal(report->cold, all.of[OUTCOME_COLD]);
    assert_int_equal(report->long_reuses, long_reuses);
    assert_int_equal(report->longest_distance, longest);
    for (uint32_t i = 0; i < report->reference_count; i++)
        assert_memory_equal(&report->references[i].counts, &references[id_of(report, i)],
                            sizeof all);
    uint64_t misses = 0;
    for (const DataObject *object = report->objects;
         object < report->objects + report->object_count; object++) {
        assert_memory_equal(
            &object->counts,
            &objects[object->kind == OBJECT_OTHER ? STREAM_OBJECTS : object->line - 1], sizeof all);
        misses += counts_misses(&object->counts);
    }
    assert_int_equal(misses, counts_misses(&all));
}

static void check_bucket(const Report *report, uint32_t index, const GArray *plain)
{
    const Stream *stream = &report->stream;
    Counts counts = {0};
    Counts references[STREAM_REFERENCES] = {0};
    for (uint64_t i = index * stream->bucket_length;
         i < MIN(plain->len, (index + 1) * stream->bucket_length); i++) {
        const PlainAccess *access = &g_array_index(plain, PlainAccess, i);
        counts.of[access->outcome]++;
        references[access->reference].of[access->outcome]++;
    }
    assert_memory_equal(&stream->buckets[index].counts, &counts, sizeof counts);
    const Counts *leader = &references[id_of(report, stream->buckets[index].leaders[0])];
    assert_true(counts_misses(&counts) > 0 ? counts_misses(leader) > 0
                                           : counts_accesses(leader) > 0);
}

static void check_stream(const Report *report, const GArray *plain)
{
    const Stream *stream = &report->stream;
    uint32_t stored = 0;
    for (uint32_t i = 0; i < plain->len; i++) {
        const PlainAccess *access = &g_array_index(plain, PlainAccess, i);
        if (i < report->step_count) {
            const Step *step = &report->steps[i];
            assert_true(step->address == access->address && step->outcome == access->outcome &&
                        step->distance == access->distance &&
                        id_of(report, step->reference) == access->reference);
        }
        if (i % stream->window_spacing < stream->window_length) {
            const uint32_t symbol = stream->symbols[stored++];
            assert_true(symbol_outcome(symbol) == access->outcome &&
                        id_of(report, symbol_reference(symbol)) == access->reference);
        }
    }
    assert_int_equal(report->step_count, MIN(plain->len, LOCALITY_MAX_STEPS));
    assert_int_equal(stream->symbol_count, stored);
    assert_true(
        stored == plain->len ||
        (plain->len > 1000000 && stream->bucket_count * stream->bucket_length >= plain->len));
    for (uint32_t i = 0; i < stream->bucket_count; i++)
        check_bucket(report, i, plain);
}

static void check_feeding(const GArray *events, const GArray *plain, Feeding feeding)
{
    g_autoptr(Report) report = stream_feed(events, feeding);
    const bool exact_histogram = feeding.config.exact_histogram;
    check_counts(report, plain);
    check_histogram(report, NULL, plain);
    for (uint32_t i = 0; exact_histogram && i < report->histogram.count; i++)
        assert_int_equal(report->histogram.bins[i].min, report->histogram.bins[i].max);
    uint64_t in_pairs = 0;
    for (uint32_t i = 0; i < report->pair_count; i++) {
        check_pair(report, &report->pairs[i], plain);
        assert_true(i == 0 || report->pairs[i].long_reuses <= report->pairs[i - 1].long_reuses);
        in_pairs += report->pairs[i].long_reuses;
    }
    assert_int_equal(in_pairs, report->long_reuses);
    check_stream(report, plain);
}

/* In whole chunks and in small ones, with and without vector code and threads. */
static void check_report(const GArray *events, Geometry cache, bool exact_histogram,
                         uint32_t watched)
{
    g_autoptr(GArray) plain = plain_measure(events, cache, watched);
    for (uint32_t way = 0; way < 4; way++)
        check_feeding(events, plain,
                      (Feeding){{.geometry = cache,
                                 .exact_histogram = exact_histogram,
                                 .is_portable = way % 2,
                                 .jobs = 1 + way},
                                watched,
                                way < 2 ? 0 : 7 * way - 13});
}

TEST(agrees_with_a_plain_list_in_odd_geometries)
{
    static const Geometry caches[] = {
        {4096, 8, 64},    {960, 3, 64},     {1, 1, 1},     {63, 3, 1},        {64, 64, 1},
        {32768, 2, 4096}, {36864, 3, 4096}, {1024, 1, 32}, {3072, 12, 64},    {2048, 32, 64},
        {1280, 5, 128},   {256, 2, 16},     {64, 1, 64},   {1 << 20, 16, 64}, {8192, 4, 64},
        {12288, 12, 64},  {8192, 64, 64}};
    for (uint32_t i = 0; i < G_N_ELEMENTS(caches); i++) {
        const uint32_t lines = (uint32_t)MIN(300, 3 * geometry_lines(caches[i]) + 4);
        g_autoptr(GArray) events = stream_random(i + 1, caches[i].line_size > 1000 ? 4000 : 12000,
                                                 caches[i].line_size, lines);
        check_report(events, caches[i], i % 2, EVENT_NO_ID);
    }
}

/* Enough lines and accesses for the tables to grow, and for the stamps to be renumbered. */
TEST(agrees_with_a_plain_list_on_many_lines)
{
    g_autoptr(GArray) events = stream_random(99, 130000, 8, 6000);
    check_report(events, (Geometry){12288, 3, 8}, true, EVENT_NO_ID);
}

TEST(takes_a_whole_loop_as_it_takes_its_accesses)
{
    static const Geometry caches[] = {{4096, 8, 64}, {32768, 8, 64}, {3072, 12, 64},
                                      {1024, 1, 32}, {960, 3, 64},   {4096, 64, 64},
                                      {256, 4, 4},   {8192, 4, 128}};
    for (uint32_t i = 0; i < G_N_ELEMENTS(caches); i++) {
        g_autoptr(GArray) events = stream_random(i, 5000, caches[i].line_size, 100);
        /* Some come twice, so that their periods are known. */
        for (uint32_t loop = 0; loop < 70; loop++)
            stream_add_loop(events, 1000 * i + loop - loop % 10 / 9, caches[i].line_size);
        check_report(events, caches[i], i % 2, EVENT_NO_ID);
    }
}

TEST(counts_only_during_the_watched_function)
{
    for (uint32_t watched = 0; watched < STREAM_FUNCTIONS; watched++) {
        g_autoptr(GArray) events = stream_random(200 + watched, 8000, 64, 100);
        check_report(events, (Geometry){2048, 4, 64}, false, watched);
    }
}

static GArray *make_sweeps(uint32_t length)
{
    GArray *events = g_array_new(FALSE, FALSE, sizeof(Event));
    for (uint32_t i = 0; i < length; i++) {
        const Event event =
            event_make(EVENT_ACCESS, i / 7777 % 2, i / 5 % (4 + i / 100000 % 9) * 64, 8);
        g_array_append_val(events, event);
    }
    return events;
}

TEST(keeps_the_stream_on_both_sides_of_its_limit)
{
    static const uint32_t lengths[] = {0, 1, 32, 33, 1 << 20, (1 << 20) + 1, 4500001};
    for (size_t i = 0; i < G_N_ELEMENTS(lengths); i++) {
        g_autoptr(GArray) events = make_sweeps(lengths[i]);
        check_report(events, (Geometry){512, 2, 64}, false, EVENT_NO_ID);
    }
}

/* The ranking at another size comes from histograms; it must be that of measuring there. */
TEST(ranks_for_doubled_and_halved_caches_exactly)
{
    g_autoptr(GArray) events = stream_random(7, 20000, 64, 400);
    g_autoptr(Report) report = stream_report(events, (Geometry){44 * 64, 1, 64});
    for (int32_t doublings = -4; doublings <= 2; doublings++) {
        g_autoptr(Ranking) ranking = ranking_new(report, doublings);
        g_autoptr(GArray) plain =
            plain_measure(events, (Geometry){ranking->cache_lines * 64, 1, 64}, EVENT_NO_ID);
        uint64_t all = 0;
        uint64_t worst = 0;
        FOR_EACH_ACCESS (access, plain) {
            all += access->is_long;
            worst +=
                access->is_long && belongs(report, &report->pairs[ranking->pairs[0].pair], access);
        }
        assert_int_equal(ranking->long_reuses, all);
        assert_int_equal(ranking->pairs[0].long_reuses, worst);
    }
}

/* Beyls, figure 3.2. -1 is a first touch. */
TEST(gives_the_distances_of_the_thesis)
{
    static const uint64_t addresses[] = {0, 8, 32, 116, 8, 16, 24, 32, 120, 116, 0};
    static const int32_t distances[][11] = {{-1, -1, -1, -1, 2, -1, -1, 4, -1, 5, 6},
                                            {-1, 0, -1, -1, 2, 0, 0, 2, 2, 0, 2}};
    g_autoptr(GArray) events = g_array_new(FALSE, FALSE, sizeof(Event));
    for (uint32_t i = 0; i < G_N_ELEMENTS(addresses); i++) {
        const Event event = event_make(EVENT_ACCESS, i, addresses[i], 1);
        g_array_append_val(events, event);
    }
    for (uint32_t row = 0; row < 2; row++) {
        g_autoptr(Report) report = stream_report(events, (Geometry){1024, 1, row ? 32 : 1});
        assert_int_equal(report->step_count, G_N_ELEMENTS(addresses));
        for (uint32_t i = 0; i < report->step_count; i++)
            assert_int_equal(
                report->steps[i].outcome == OUTCOME_COLD ? -1 : (int32_t)report->steps[i].distance,
                distances[row][i]);
    }
}

TEST(ignores_events_that_name_nothing)
{
    Engine *engine = engine_new(
        &(EngineConfig){.geometry = {512, 2, 64}, .reference_count = 1, .scope_count = 1});
    const Event events[] = {
        event_make(EVENT_ACCESS, 1, 0, 8),    event_make(EVENT_CALL, 1, 0, 0),
        event_make(EVENT_ALLOCATE, 0, 64, 8), {64, UINT64_MAX},
        event_make(EVENT_RETURN, 0, 0, 0),    event_make(EVENT_ACCESS, 0, 0, 8)};
    engine_feed(engine, engine_start_process(engine), events, G_N_ELEMENTS(events));
    const Locality *locality = engine_finish(engine);
    assert_int_equal(engine_ignored(engine).invalid, 4);
    assert_int_equal(counts_accesses(&locality->references[0]), 1);
    engine_free(engine);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(agrees_with_a_plain_list_in_odd_geometries),
        cmocka_unit_test(agrees_with_a_plain_list_on_many_lines),
        cmocka_unit_test(takes_a_whole_loop_as_it_takes_its_accesses),
        cmocka_unit_test(counts_only_during_the_watched_function),
        cmocka_unit_test(keeps_the_stream_on_both_sides_of_its_limit),
        cmocka_unit_test(ranks_for_doubled_and_halved_caches_exactly),
        cmocka_unit_test(gives_the_distances_of_the_thesis),
        cmocka_unit_test(ignores_events_that_name_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
