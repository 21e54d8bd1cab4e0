/* Reads the program and the trace, feeds the engine, and says what the findings lack. */
#include "trace/trace.h"

#include "common/warnings.h"
#include "trace/feeder.h"
#include "trace/lackey.h"
#include "trace/leader.h"
#include "trace/part.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { CHECK_RECORDS = 1 << 14 };

struct TraceAnalysis {
    const TraceRequest *request;
    Monitor *monitor;
    Catalog *catalog;
    Binary *binary;
    TracedProgram program; /* its binary is NULL unless there is debug info */
    Setup *setup;
    Feeder *feeder;
    uint64_t records;
    GPtrArray *warnings;
    Findings findings;
};

static const char *name_of(const TraceRequest *request)
{
    return !request->path                    ? "Valgrind's trace"
           : g_str_equal(request->path, "-") ? "standard input"
                                             : request->path;
}

static bool read_program(TraceAnalysis *analysis, GError **error)
{
    const char *path = analysis->request->program;
    if (access(path, R_OK) != 0)
        return FAIL(error, "cannot read %s: %s", path, g_strerror(errno));
    if (!section_read_layout(path, &analysis->program.layout))
        return FAIL(error, "%s is not a 64-bit ELF program, or is damaged", path);
    analysis->binary = binary_read(path, error);
    if (!analysis->binary)
        return false;
    if (analysis->binary->rows->len > 0)
        analysis->program.binary = analysis->binary;
    else
        warnings_add(
            analysis->warnings,
            "%s has no debug info, so the references are instruction addresses; to see its "
            "source, build it with -g and do not strip it, or put its debug file beside it",
            path);
    return true;
}

static bool check_function(TraceAnalysis *analysis, GError **error)
{
    const Binary *binary = analysis->program.binary;
    if (!analysis->request->question.function)
        return true;
    if (!binary)
        return FAIL(error, "--function needs the program's debug info; build it with -g%s",
                    analysis->request->program ? "" : ", and name it with --binary");
    if (!analysis->program.layout.is_x86)
        return FAIL(error, "--function: calls can be followed only in traces of x86-64 programs");
    for (uint32_t i = 0; i < binary->ranges->len; i++) {
        const uint32_t function = g_array_index(binary->ranges, CodeRange, i).function;
        catalog_add_scope(
            analysis->catalog,
            (CatalogScope){.function = g_array_index(binary->functions, Function, function).name});
    }
    return setup_check_function(analysis->catalog, &analysis->request->question, error);
}

static bool prepare(TraceAnalysis *analysis, GError **error)
{
    const TraceRequest *request = analysis->request;
    catalog_add_source_folders(analysis->catalog, request->source_folders);
    if ((!request->path && !lackey_check(request->program, error)) ||
        (request->program && !read_program(analysis, error)) || !check_function(analysis, error))
        return false;
    Question unwatched = request->question;
    unwatched.function = NULL;
    analysis->setup = setup_new(analysis->catalog, &unwatched, error);
    if (!analysis->setup)
        return false;
    g_autofree char *base =
        g_path_get_basename(request->program ? request->program : name_of(request));

    analysis->feeder = feeder_new(
        analysis->catalog, analysis->setup, catalog_intern(analysis->catalog, base),
        analysis->program.binary ? &analysis->program : NULL, request->question.function);
    return true;
}

static bool should_go_on(const TraceAnalysis *analysis)
{
    const Engine *engine = analysis->setup->engine;
    g_autofree char *activity =
        g_strdup_printf("%s, %.1f million accesses; Ctrl-C shows them",
                        analysis->request->path ? "reading" : "under Valgrind",
                        (double)engine_progress(engine) / 1e6);
    analysis->monitor->progress(analysis->monitor, activity);
    return !monitor_is_stopped(analysis->monitor) && !engine_has_failed(engine);
}

static void feed_to_end(TraceAnalysis *analysis, TraceReader *reader, GError **error)
{
    const Record *records = NULL;
    for (uint32_t count = 0; (count = trace_reader_next(reader, &records, error)) > 0;) {
        if (monitor_is_stopped(analysis->monitor) && trace_reader_is_at_edge(reader))
            break;
        feeder_take(analysis->feeder, records, count);
        analysis->records += count;
        if (analysis->records % CHECK_RECORDS < count && !should_go_on(analysis))
            break;
    }
}

static void feed_in_parts(TraceAnalysis *analysis, TraceReader *reader, InputFile *file,
                          const Assignment *assignment, GError **error)
{
    uint64_t start = 0;
    uint64_t end = 0;
    for (uint64_t part = 0; part < part_count(assignment) && !*error && should_go_on(analysis);
         part++, start = end) {
        bool is_taken = false;
        if (!part_find_start(assignment, file->descriptor, part + 1, &end, error) ||
            !leader_collect(analysis->request->team, assignment, part, analysis->feeder, reader,
                            &is_taken, error) ||
            is_taken)
            continue;
        lseek(file->descriptor, (off_t)start, SEEK_SET);
        file->left = end - start;
        trace_reader_resume(reader);
        feed_to_end(analysis, reader, error);
    }
}

/* `file` is NULL unless the trace is a recorded one. Ctrl-C also ends whatever writes the trace, so
 * a cut after it is no error. */
static bool consume(TraceAnalysis *analysis, TraceReader *reader, InputFile *file, GError **error)
{
    const TraceRequest *request = analysis->request;
    g_autoptr(GError) fault = NULL;
    Assignment assignment;
    const bool has_members = file && request->team && request->team->size > 1;
    if (has_members && !request->program && !request->question.is_sampled &&
        file->descriptor != STDIN_FILENO &&
        leader_assign(request->team, request->path, request->format, &request->question,
                      &assignment)) {
        feed_in_parts(analysis, reader, file, &assignment, &fault);
    } else {
        if (has_members)
            analysis->monitor->relay(analysis->monitor,
                                     "reuseview: rank 0 works alone; only an uncompressed file, "
                                     "without --binary or --sample, is shared out.\n");
        feed_to_end(analysis, reader, &fault);
    }
    if (!fault)
        trace_reader_check_end(reader, &fault);
    if (request->team && monitor_is_stopped(analysis->monitor))
        return FAIL(error, "interrupted; no report is written");
    analysis->findings.is_cut_short = monitor_is_stopped(analysis->monitor);
    if (analysis->findings.is_cut_short) {
        warnings_add(analysis->warnings,
                     "the analysis was interrupted; the report covers the accesses until then");
    } else if (fault) {
        g_propagate_error(error, g_steal_pointer(&fault));
        return false;
    }
    analysis->findings.is_complete &= trace_reader_warn(reader, analysis->warnings);
    return true;
}

static bool is_wanted(void *monitor)
{
    return !monitor_is_stopped(monitor);
}

static bool read_recorded(TraceAnalysis *analysis, GError **error)
{
    const TraceRequest *request = analysis->request;
    const bool is_standard = g_str_equal(request->path, "-");
    InputFile file = {is_standard ? STDIN_FILENO : open(request->path, O_RDONLY | O_CLOEXEC),
                      is_wanted, analysis->monitor, INPUT_ALL};
    if (file.descriptor < 0)
        return FAIL(error, "cannot read %s: %s", request->path, g_strerror(errno));
    g_autoptr(TraceReader) reader = trace_reader_new(input_of_file(&file), name_of(request),
                                                     request->format, request->question.jobs);
    const bool is_read = consume(analysis, reader, &file, error);
    if (is_read && !analysis->findings.is_cut_short && trace_reader_stops_early(reader)) {
        analysis->findings.is_complete = false;
        warnings_add(
            analysis->warnings,
            "%s is truncated, or its program called exec: Valgrind's closing lines are missing",
            name_of(request));
    }
    if (!is_standard)
        close(file.descriptor);
    return is_read;
}

static void note_ending(TraceAnalysis *analysis, int status, bool stops_early)
{
    if (analysis->findings.is_cut_short)
        return;
    if (WIFSIGNALED(status)) {
        const int number = WTERMSIG(status);
        analysis->findings.is_cut_short = true;
        warnings_add_signal(
            analysis->warnings, "the program", number,
            number == SIGILL ? ", perhaps at an instruction that Valgrind lacks, such as AVX-512's"
                             : "");
        return;
    }
    if (stops_early) {
        analysis->findings.is_complete = false;
        warnings_add(analysis->warnings,
                     "the trace ends before the program does, as after an exec; give reuseview "
                     "the program that does the work");
    }
    if (WEXITSTATUS(status) != 0)
        warnings_add(analysis->warnings, "the program exited with status %d", WEXITSTATUS(status));
}

static bool run_under_lackey(TraceAnalysis *analysis, bool hides_debug_info, GError **error)
{
    const TraceRequest *request = analysis->request;
    Lackey *lackey = lackey_start(request->program, request->arguments, request->output_to_stderr,
                                  hides_debug_info, analysis->monitor, error);
    if (!lackey)
        return false;
    g_autoptr(TraceReader) reader =
        trace_reader_new(lackey_open(lackey), name_of(request), TRACE_LACKEY, 1);
    g_autoptr(GError) fault = NULL;
    const bool is_read = consume(analysis, reader, NULL, &fault);
    const int status =
        lackey_finish(lackey, !is_read || engine_has_failed(analysis->setup->engine));
    const char *last_words = trace_reader_last_words(reader);
    /* Valgrind 3.19 gives up on clang's DWARF 5, of which Lackey has no need. */
    const bool is_choked = last_words && strstr(last_words, "debuginfo reader");
    if (is_choked && analysis->records == 0 && !hides_debug_info)
        return run_under_lackey(analysis, true, error);
    if (is_choked)
        return FAIL(error,
                    "Valgrind cannot read the debug info of %s or of one of its libraries; "
                    "build them with -gdwarf-4",
                    request->program);
    if (!is_read && analysis->records == 0) {
        analysis->monitor->relay(analysis->monitor, last_words ? last_words : "");
        return FAIL(error, "Valgrind could not run %s; build it again with CC=\"reuseview cc\"",
                    request->program);
    }
    if (!is_read)
        return FAIL(error, "%s", fault->message);
    note_ending(analysis, status, trace_reader_stops_early(reader));
    return true;
}

static bool run_plain(TraceAnalysis *analysis, GError **error)
{

    g_autofree char *note = g_strdup_printf(
        "reuseview: %s was not built with reuseview cc, so it runs under Valgrind's Lackey. That "
        "is "
        "slow, about 5 microseconds an access; a build with CC=\"reuseview cc\" is far faster.\n",
        analysis->request->program);
    analysis->monitor->relay(analysis->monitor, note);
    return run_under_lackey(analysis, false, error);
}

static bool check_program(TraceAnalysis *analysis, const FeederSummary *summary, GError **error)
{
    const TraceRequest *request = analysis->request;
    if (!analysis->program.binary || analysis->findings.is_cut_short)
        return true;
    if (!request->path) {
        if (summary->fit.agreeing == 0)
            warnings_add(analysis->warnings,
                         "none of the code that %s has debug info for was seen to run",
                         request->program);
        return true;
    }
    if (request->question.function && !summary->has_instruction_sizes)
        return FAIL(error,
                    "--function needs instructions with their sizes, and %s has none; "
                    "record it with Lackey",
                    name_of(request));
    if (!summary->has_instructions)
        warnings_add(analysis->warnings,
                     "%s has no instruction addresses, so %s can give it no source positions",
                     name_of(request), request->program);
    else if (summary->fit.agreeing == 0 || placement_is_refuted(summary->fit))
        return FAIL(error,
                    "the instructions in %s do not fit %s; name the very build that was traced, or "
                    "leave out --binary",
                    name_of(request), request->program);
    return true;
}

/* A plain build records no checksums, so only the times can tell. */
static void warn_of_newer_sources(TraceAnalysis *analysis)
{
    struct stat program;
    struct stat source;
    if (!analysis->program.binary || stat(analysis->request->program, &program) != 0)
        return;
    for (uint32_t i = 0; i < analysis->binary->files->len; i++) {
        const char *path = analysis->binary->files->pdata[i];
        if (source_is_system_header(path) || stat(path, &source) != 0 ||
            source.st_mtime <= program.st_mtime)
            continue;
        g_autofree char *shown = source_display_path(path);
        warnings_add(analysis->warnings,
                     "%s is newer than %s, so the arrows may point at the wrong lines", shown,
                     analysis->request->program);
        return;
    }
}

static bool conclude(TraceAnalysis *analysis, GError **error)
{
    const FeederSummary summary = feeder_finish(analysis->feeder);
    Findings *findings = &analysis->findings;
    findings->locality = setup_finish(analysis->setup, error);
    if (!findings->locality || !check_program(analysis, &summary, error))
        return false;
    if (summary.has_too_many_references)
        return FAIL(error,
                    "%s has more than %d different instructions that access memory; "
                    "analyse a part of it",
                    name_of(analysis->request), EVENT_NO_ID);
    warn_of_newer_sources(analysis);
    setup_note_sampling(analysis->setup, findings, analysis->warnings);
    findings->lacks_sizes = summary.lacks_sizes;
    findings->is_complete &= !findings->is_cut_short;
    return true;
}

TraceAnalysis *trace_analyse(const TraceRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(TraceAnalysis) analysis = g_new0(TraceAnalysis, 1);
    analysis->request = request;
    analysis->monitor = monitor;
    monitor_begin(monitor);
    analysis->catalog = catalog_new();
    analysis->warnings = g_ptr_array_new_with_free_func(g_free);
    analysis->findings = (Findings){.catalog = analysis->catalog,
                                    .warnings = analysis->warnings,
                                    .is_trace = true,
                                    .is_complete = true};
    const bool is_done =
        prepare(analysis, error) &&
        (request->path ? read_recorded(analysis, error) : run_plain(analysis, error)) &&
        conclude(analysis, error);
    return is_done ? g_steal_pointer(&analysis) : NULL;
}

void trace_free(TraceAnalysis *analysis)
{
    if (!analysis)
        return;
    feeder_free(analysis->feeder);
    setup_free(analysis->setup);
    binary_free(analysis->binary);
    catalog_free(analysis->catalog);
    g_ptr_array_unref(analysis->warnings);
    g_free(analysis);
}

const Findings *trace_findings(const TraceAnalysis *analysis)
{
    return &analysis->findings;
}
