/* Leads from the request to the findings, and tries other sizes if the first fit badly. */
#include "grow/grow.h"

#include "common/warnings.h"
#include "debuginfo/failure.h"
#include "grow/input.h"
#include "grow/laws.h"
#include "grow/macros.h"
#include "grow/plan.h"
#include "ir/program.h"

#include <math.h>
#include <string.h>

/* Other sizes are tried if more than this part of the long reuses has no exact count. */
#define MAX_DOUBT 0.05
enum { STEP_FACTOR = 4, LARGEST_STEP = 128 };

/* A design, and what has come of it. */
typedef struct {
    Design design;
    GArray *kinds;
    double doubt;
} Study;

struct GrowAnalysis {
    Subject subject;
    SharedInput input;
    Study study;
    Attempt *attempt;
    Miniature miniature;
    Locality locality;
    GStringChunk *strings;
    GArray *laws;
    GArray *unanalysed;
    GPtrArray *warnings;
    Forecast forecast;
    Findings findings;
};

static uint64_t cache_lines(const GrowAnalysis *analysis)
{
    return geometry_lines(analysis->subject.request->program.question.geometry);
}

/* Keeps the study if it is the first, or leaves clearly less in doubt. */
static bool study(GrowAnalysis *analysis, const Pilot *pilot, Trials *trials, Design *design,
                  GError **error)
{
    if (!plan_measure(pilot, trials, design, error))
        return false;
    g_autoptr(GPtrArray) tables = plan_tables(design, trials);
    g_autoptr(GArray) kinds = kinds_fit(design, tables);
    const double doubt = kinds_doubt(kinds, cache_lines(analysis));
    if (analysis->study.kinds && doubt > 0.7 * analysis->study.doubt)
        return true;
    g_clear_pointer(&analysis->study.kinds, g_array_unref);
    analysis->study = (Study){*design, g_steal_pointer(&kinds), doubt};
    return true;
}

static bool is_in_doubt(const GrowAnalysis *analysis)
{
    return (!analysis->study.kinds || analysis->study.doubt > MAX_DOUBT) &&
           !monitor_is_stopped(analysis->subject.monitor);
}

/* Loops over tiles repeat with a longer step than a line's, and some programs work only for powers
 * of two. The error is that of the first design. */
static bool study_designs(GrowAnalysis *analysis, Trials *trials, GError **error)
{
    const Subject *subject = &analysis->subject;
    const int64_t largest = sizes_largest(subject->request->target);
    Pilot pilot;
    Design design;
    if (!plan_pilot(subject, trials, &pilot, error))
        return false;
    g_autoptr(GError) failure = NULL;
    plan_nodes(subject, &pilot, pilot.step, &design);
    study(analysis, &pilot, trials, &design, &failure);
    for (int64_t step = STEP_FACTOR * pilot.step; step <= LARGEST_STEP && is_in_doubt(analysis);
         step *= STEP_FACTOR)
        if (plan_nodes(subject, &pilot, step, &design))
            study(analysis, &pilot, trials, &design, NULL);
    if (is_in_doubt(analysis) && (largest & (largest - 1)) == 0 &&
        plan_nodes(subject, &pilot, PLAN_DOUBLING, &design))
        study(analysis, &pilot, trials, &design, NULL);
    if (monitor_is_stopped(subject->monitor))
        return FAIL(error, "interrupted before there was anything to show");
    if (!analysis->study.kinds)
        g_propagate_error(error, g_steal_pointer(&failure));
    return analysis->study.kinds != NULL;
}

/* The second node of each size is always measured, with the first of the others. */
static bool check_effects(const GrowAnalysis *analysis, const Trials *trials, GError **error)
{
    const Design *design = &analysis->study.design;
    const GArray *first = trials_table(trials, design->nodes[0]);
    for (uint32_t size = 0; size < design->size_count; size++) {
        Powers nodes = {0};
        nodes.of[size] = 1;
        const GArray *second = trials_table(trials, design_point(design, nodes));
        const char *name = analysis->subject.request->names[size];
        if (!second || first->len != second->len ||
            (first->len > 0 &&
             memcmp(first->data, second->data, first->len * sizeof(CensusRow)) != 0))
            continue;
        if (analysis->subject.is_parameter[size])
            return FAIL(error,
                        "--grow %s: it is a constant, or the program sets it itself; take its "
                        "value from a macro, as in %s = SIZE, and grow that",
                        name, name);
        warnings_add(analysis->warnings,
                     "%s changes none of the program's accesses at the small sizes", name);
    }
    return true;
}

static bool check_magnitude(const GrowAnalysis *analysis, GError **error)
{
    double accesses = 0;
    double parts = 0;
    FOR_EACH_KIND (kind, analysis->study.kinds) {
        accesses += kind->label.use == KEY_ACCESSES ? kind->target_count : 0;
        parts += kind_is_reuses(kind) || kind->label.use == KEY_COLD ? kind->target_count : 0;
    }
    return fmax(accesses, parts) < (double)FINDINGS_MAX_COUNT ||
           FAIL(error, "the program would make more than 2^53 accesses, the most that a report can "
                       "hold; try a smaller size");
}

static bool run_miniature(GrowAnalysis *analysis, GError **error)
{
    const Design *design = &analysis->study.design;
    Question question = analysis->subject.request->program.question;
    const uint32_t lines = kinds_small_cache(analysis->study.kinds, cache_lines(analysis));
    question.geometry = (Geometry){(uint64_t)lines * question.geometry.line_size, lines,
                                   question.geometry.line_size};
    analysis->attempt = attempt_new(&analysis->subject, design->points[design->point_count - 1],
                                    question, analysis->subject.monitor, error);
    if (analysis->attempt)
        analysis->miniature = miniature_new(analysis->attempt->findings);
    return analysis->attempt != NULL;
}

static void list_doubts(GrowAnalysis *analysis)
{
    const Findings *small = analysis->attempt->findings;
    for (uint32_t i = 0; i < small->warnings->len; i++)
        g_ptr_array_add(analysis->warnings, g_strdup(small->warnings->pdata[i]));
    if (analysis->input.is_cut)
        warnings_add(analysis->warnings,
                     "standard input was silent for a second, and the runs got only what came "
                     "before; if the program reads it, give it as a file");
    if (small->unanalysed)
        g_array_append_vals(analysis->unanalysed, small->unanalysed->data, small->unanalysed->len);
    FOR_EACH_KIND (kind, analysis->study.kinds) {
        const Unanalysed entry = {miniature_ids(&analysis->miniature, kind->label).second,
                                  "its accesses follow no formula in the sizes"};
        if (kind->label.use == KEY_ACCESSES && kind->is_left_out && entry.reference != EVENT_NO_ID)
            g_array_append_val(analysis->unanalysed, entry);
    }
}

static bool conclude(GrowAnalysis *analysis, GError **error)
{
    const GrowRequest *request = analysis->subject.request;
    const Design *design = &analysis->study.design;
    if (!predict_locality(&analysis->locality, analysis->study.kinds, &analysis->miniature,
                          request->program.question.geometry))
        return FAIL(error, "out of memory while predicting");
    analysis->laws = laws_new(&analysis->subject, design, analysis->study.kinds,
                              &analysis->miniature, analysis->strings);
    list_doubts(analysis);
    analysis->forecast = (Forecast){request->names,      design->size_count,
                                    design->target,      design->points,
                                    design->point_count, (const ForecastKind *)analysis->laws->data,
                                    analysis->laws->len};
    const Findings *small = analysis->attempt->findings;
    analysis->findings =
        (Findings){.catalog = small->catalog,
                   .locality = &analysis->locality,
                   .binary = small->binary,
                   .warnings = analysis->warnings,
                   .unanalysed = analysis->unanalysed,
                   .forecast = &analysis->forecast,
                   .is_estimated = true,
                   .is_complete = small->is_complete && analysis->unanalysed->len == 0};
    return true;
}

static bool check_inputs(const GrowRequest *request, GError **error)
{
    const char *first = request->program.inputs->pdata[0];
    return program_takes(first) || !g_file_test(first, G_FILE_TEST_EXISTS) ||
           FAIL(error,
                "--grow builds the program at several sizes, so it needs the source files in place "
                "of %s",
                first);
}

GrowAnalysis *grow_analyse(const GrowRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(GrowAnalysis) analysis = g_new0(GrowAnalysis, 1);
    analysis->subject = (Subject){.request = request, .monitor = monitor};
    while (request->names[analysis->subject.size_count])
        analysis->subject.size_count++;
    analysis->strings = g_string_chunk_new(4096);
    analysis->unanalysed = g_array_new(FALSE, FALSE, sizeof(Unanalysed));
    analysis->warnings = g_ptr_array_new_with_free_func(g_free);
    if (!check_inputs(request, error) || !macros_check(&analysis->subject, error) ||
        (!request->is_static && !shared_input_open(&analysis->input, monitor, error)))
        return NULL;
    analysis->subject.input = analysis->input.path;
    g_autoptr(Trials) trials = trials_new(&analysis->subject);
    if (!study_designs(analysis, trials, error)) {
        trials_relay_failure(trials);
        return NULL;
    }
    if (!check_effects(analysis, trials, error))
        return NULL;
    g_clear_pointer(&trials, trials_free);
    return check_magnitude(analysis, error) && run_miniature(analysis, error) &&
                   conclude(analysis, error)
               ? g_steal_pointer(&analysis)
               : NULL;
}

void grow_free(GrowAnalysis *analysis)
{
    if (!analysis)
        return;
    shared_input_close(&analysis->input);
    g_clear_pointer(&analysis->study.kinds, g_array_unref);
    g_clear_pointer(&analysis->laws, g_array_unref);
    miniature_clear(&analysis->miniature);
    attempt_free(analysis->attempt);
    locality_clear(&analysis->locality);
    g_string_chunk_free(analysis->strings);
    g_array_unref(analysis->unanalysed);
    g_ptr_array_unref(analysis->warnings);
    g_free(analysis);
}

const Findings *grow_findings(const GrowAnalysis *analysis)
{
    return &analysis->findings;
}
