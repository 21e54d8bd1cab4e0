/* Chooses between enumeration and sampling, and gathers the findings. */
#include "static/static.h"

#include "common/warnings.h"
#include "debuginfo/failure.h"
#include "ir/module.h"
#include "static/execute/execute.h"
#include "static/sample/estimate.h"
#include "static/types.h"

enum {
    /* Up to this many accesses, enumerating them is as quick as sampling. */
    QUICK_ACCESSES = 6000000,
    /* How many are enumerated, unasked, of a program that cannot be sampled. */
    FALLBACK_ACCESSES = 100000000,
    BATCH = 4096,
    SHOWN_STEP = 1 << 16,
};

struct StaticAnalysis {
    const StaticRequest *request;
    Monitor *monitor;
    Program *program;
    Binary *types;
    Setup *setup;
    Estimate *estimate;
    Doubts doubts;
    Findings findings;
};

/* An EventSink that feeds the engine. */
typedef struct {
    EventSink sink;
    Monitor *monitor;
    Engine *engine;
    EngineThread *thread;
    uint64_t most_accesses;
    uint64_t shown; /* accesses, as progress */
    uint32_t count;
    Event events[BATCH];
} Enumerator;

static void flush(Enumerator *enumerator)
{
    engine_feed(enumerator->engine, enumerator->thread, enumerator->events, enumerator->count);
    enumerator->count = 0;
}

static bool goes_on(Enumerator *enumerator)
{
    const uint64_t accesses = engine_progress(enumerator->engine);
    if (accesses - enumerator->shown >= SHOWN_STEP) {
        char activity[64];
        g_snprintf(activity, sizeof activity, "enumerating, %.0f million accesses",
                   (double)accesses / 1e6);
        enumerator->monitor->progress(enumerator->monitor, activity);
        enumerator->shown = accesses;
    }
    return accesses < enumerator->most_accesses && !engine_has_failed(enumerator->engine) &&
           !monitor_is_stopped(enumerator->monitor);
}

static bool feed(EventSink *sink, Event event)
{
    Enumerator *enumerator = (Enumerator *)sink;
    /* The start of a huge range is all that the first accesses need. */
    const uint64_t most_bytes = enumerator->most_accesses < FALLBACK_ACCESSES
                                    ? enumerator->most_accesses * GEOMETRY_MAX_LINE_SIZE
                                    : UINT64_MAX;
    if (event_size(event) > most_bytes && event_kind_accesses((EventKind)event_kind(event)))
        event =
            event_make((EventKind)event_kind(event), event_id(event), event.address, most_bytes);
    enumerator->events[enumerator->count++] = event;
    if (enumerator->count < BATCH && event_size(event) < GEOMETRY_MAX_LINE_SIZE)
        return true;
    flush(enumerator);
    return goes_on(enumerator);
}

static bool feed_loop(EventSink *sink, EventLoop loop)
{
    Enumerator *enumerator = (Enumerator *)sink;
    flush(enumerator);
    engine_feed_loop(enumerator->engine, enumerator->thread, loop);
    return goes_on(enumerator);
}

static Machine *new_machine(const StaticAnalysis *analysis, bool is_thorough, GError **error)
{
    const StaticRequest *request = analysis->request;
    return machine_new(&(ExecutionRequest){analysis->program, request->arguments,
                                           request->parameters, request->question.function,
                                           analysis->monitor, is_thorough},
                       error);
}

/* The machine leaves out the accesses that --function does not ask for, so the engine need not. */
static const Locality *enumerate(StaticAnalysis *analysis, Machine *machine, uint64_t most_accesses,
                                 ExecutionEnding *ending, GError **error)
{
    Question question = analysis->request->question;
    question.function = NULL;
    setup_free(analysis->setup);
    analysis->setup = setup_new(analysis->program->catalog, &question, error);
    if (!analysis->setup)
        return NULL;
    g_autofree Enumerator *enumerator = g_new(Enumerator, 1);
    *enumerator = (Enumerator){.sink = {feed, feed_loop},
                               .monitor = analysis->monitor,
                               .engine = analysis->setup->engine,
                               .most_accesses = most_accesses};
    enumerator->thread = engine_start_process(enumerator->engine);
    if (!machine_run(machine, &enumerator->sink, ending, error))
        return NULL;
    flush(enumerator);
    return setup_finish(analysis->setup, error);
}

static bool analyse_exactly(StaticAnalysis *analysis, uint64_t most_accesses, GError **error)
{
    g_autoptr(Machine) machine = new_machine(analysis, true, error);
    ExecutionEnding ending = ENDING_FINISHED;
    analysis->findings.locality =
        machine ? enumerate(analysis, machine, most_accesses, &ending, error) : NULL;
    if (!analysis->findings.locality)
        return false;
    analysis->findings.is_cut_short = ending == ENDING_INTERRUPTED;
    if (ending == ENDING_INTERRUPTED)
        warnings_add(analysis->doubts.warnings,
                     "the analysis was interrupted; the report covers the accesses until then");
    else if (ending == ENDING_TOO_LARGE)
        warnings_add(analysis->doubts.warnings,
                     "the loops are too irregular to sample, so only the first 100 million "
                     "accesses are counted; --static=exact, or a run, counts them all");
    analysis->doubts.has_gaps = ending != ENDING_FINISHED;
    machine_list_doubts(machine, &analysis->doubts);
    return true;
}

static bool analyse_by_samples(StaticAnalysis *analysis, const Nest *nest, const Survey *survey,
                               GError **error)
{
    g_autoptr(Machine) machine = new_machine(analysis, false, error);
    ExecutionEnding ending = ENDING_FINISHED;
    const Locality *opening =
        machine ? enumerate(analysis, machine, TIMELINE_WINDOW_LENGTH, &ending, error) : NULL;
    if (!opening)
        return false;
    analysis->estimate = estimate_new(survey, nest, opening);
    if (!analysis->estimate)
        return FAIL(error, "out of memory while sampling");
    analysis->findings.locality = &analysis->estimate->locality;
    analysis->findings.margins = &analysis->estimate->margins;
    if (analysis->request->question.exact_histogram)
        warnings_add(analysis->doubts.warnings,
                     "samples give no exact histogram; --static=exact does");
    return true;
}

static bool analyse(StaticAnalysis *analysis, GError **error)
{
    const StaticRequest *request = analysis->request;
    if (request->method == STATIC_EXACT)
        return analyse_exactly(analysis, UINT64_MAX, error);
    g_autoptr(Machine) machine = new_machine(analysis, false, error);
    ExecutionEnding ending = ENDING_FINISHED;
    if (!machine || !machine_run(machine, NULL, &ending, error))
        return false;
    g_autoptr(Nest) nest =
        ending == ENDING_FINISHED
            ? nest_new(machine_model(machine), machine_algebra(machine), request->question.geometry)
            : NULL;
    if (nest)
        nest_count(nest);
    if (nest && nest->is_counted && nest->accesses > FINDINGS_MAX_COUNT)
        return FAIL(error, "the program makes more than 2^53 accesses, the most that a report can "
                           "hold; try a smaller size");
    const uint64_t quick = request->method == STATIC_SAMPLE ? 0 : QUICK_ACCESSES;
    g_autoptr(Survey) survey = nest && nest->is_counted && nest->accesses > quick
                                   ? survey_new(nest, request->question.jobs, analysis->monitor)
                                   : NULL;
    if (monitor_is_stopped(analysis->monitor))
        return FAIL(error, "interrupted before there was anything to show");
    if (!survey || !survey->is_solved)
        return analyse_exactly(analysis, FALLBACK_ACCESSES, error);
    machine_list_doubts(machine, &analysis->doubts);
    return analyse_by_samples(analysis, nest, survey, error);
}

static void sum_up(StaticAnalysis *analysis)
{
    const Catalog *catalog = analysis->program->catalog;
    Doubts *doubts = &analysis->doubts;
    for (uint32_t i = 0; i < catalog->omissions->len; i++)
        warnings_add(analysis->doubts.warnings, "%s", (const char *)catalog->omissions->pdata[i]);
    if (analysis->program->link_inputs->len > 0)
        warnings_add(analysis->doubts.warnings, "object files and libraries are not analysed");
    Findings *findings = &analysis->findings;
    findings->catalog = catalog;
    findings->warnings = doubts->warnings;
    findings->unanalysed = doubts->unanalysed;
    findings->is_static = true;
    findings->is_estimated = findings->margins || doubts->has_assumptions;
    findings->is_complete = !doubts->has_gaps && catalog->omissions->len == 0;
}

/* Without its OpenMP directives, a program is the same loops in one thread. */
static GPtrArray *drop_openmp(StaticAnalysis *analysis)
{
    const GPtrArray *flags = analysis->request->compiler_flags;
    GPtrArray *kept = g_ptr_array_new();
    for (uint32_t i = 0; i < flags->len; i++)
        if (!g_str_has_prefix(flags->pdata[i], "-fopenmp"))
            g_ptr_array_add(kept, flags->pdata[i]);
    if (kept->len < flags->len)
        warnings_add(analysis->doubts.warnings,
                     "OpenMP directives are ignored, so one thread does all the work");
    return kept;
}

StaticAnalysis *static_analyse(const StaticRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(StaticAnalysis) analysis = g_new(StaticAnalysis, 1);
    *analysis =
        (StaticAnalysis){.request = request,
                         .monitor = monitor,
                         .doubts = {g_ptr_array_new_with_free_func(g_free),
                                    g_array_new(FALSE, FALSE, sizeof(Unanalysed)), false, false}};
    g_autoptr(GPtrArray) flags = drop_openmp(analysis);
    g_autoptr(Clang) clang = clang_new(flags, request->question.jobs, monitor, error);
    analysis->program = clang ? program_compile(clang, request->inputs, error) : NULL;
    if (!analysis->program ||
        !setup_check_function(analysis->program->catalog, &request->question, error))
        return NULL;
    analysis->findings.binary = analysis->types = types_read(clang, analysis->program);
    /* The marks keep their variables in memory; all others now really go into registers. */
    for (uint32_t i = 0; i < analysis->program->modules->len; i++)
        module_run_passes(analysis->program->modules->pdata[i], "function(" LLVM_SROA_PASS ")");
    monitor_begin(monitor);
    if (!analyse(analysis, error))
        return NULL;
    sum_up(analysis);
    return g_steal_pointer(&analysis);
}

void static_free(StaticAnalysis *analysis)
{
    if (!analysis)
        return;
    estimate_free(analysis->estimate);
    setup_free(analysis->setup);
    binary_free(analysis->types);
    program_free(analysis->program);
    g_ptr_array_unref(analysis->doubts.warnings);
    g_array_unref(analysis->doubts.unanalysed);
    g_free(analysis);
}

const Findings *static_findings(const StaticAnalysis *analysis)
{
    return &analysis->findings;
}
