/* Compiles, builds, launches and drains a program, and says how it ended. */
#include "run/run.h"

#include "debuginfo/failure.h"
#include "run/build.h"
#include "run/channel.h"
#include "run/launch.h"

#include <string.h>
#include <sys/wait.h>

struct Run {
    Catalog *catalog;
    Binary *binary;
    Setup *setup;
    GPtrArray *warnings;
    Findings findings;
};

/* Enters the global variables in the catalog, and returns the events that announce them. */
static GArray *list_globals(Catalog *catalog, const Binary *binary)
{
    GArray *events = g_array_new(FALSE, FALSE, sizeof(Event));
    for (uint32_t i = 0; i < binary->variables->len; i++) {
        const Variable *variable = &g_array_index(binary->variables, Variable, i);
        const uint32_t id =
            catalog_add_object(catalog, (CatalogObject){.kind = OBJECT_GLOBAL,
                                                        .position = variable->declaration,
                                                        .function = variable->function,
                                                        .name = variable->name,
                                                        .shape = variable->shape});
        const Event event = event_make(EVENT_ALLOCATE, id, variable->address, variable->size);
        if (id < EVENT_NO_ID)
            g_array_append_val(events, event);
    }
    return events;
}

static G_GNUC_PRINTF(2, 3) void warn(Run *run, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_ptr_array_add(run->warnings, g_strdup_vprintf(format, arguments));
    va_end(arguments);
}

/* As " at list.c:12 in walk", or "". */
static char *describe_fault(const Run *run, const Ending *ending, const DrainSummary *summary)
{
    CodePlace place;
    if (summary->fault_pid != ending->pid ||
        binary_locate(run->binary, summary->fault_address, &place, 1) == 0 ||
        place.position.line == 0)
        return g_strdup("");
    g_autofree char *file = source_display_path(place.position.file);
    return g_strdup_printf(" at %s:%u in %s", file, place.position.line, place.function);
}

static void note_ending(Run *run, const Ending *ending, const DrainSummary *summary)
{
    run->findings.is_cut_short = ending->was_stopped || WIFSIGNALED(ending->status);
    if (ending->was_stopped) {
        warn(run, "the run was interrupted; the report covers the accesses until then");
    } else if (WIFSIGNALED(ending->status)) {
        const int number = WTERMSIG(ending->status);
        g_autofree char *where = describe_fault(run, ending, summary);
        warn(run,
             "the program was killed by signal SIG%s (%s)%s; the report covers the accesses until "
             "then",
             sigabbrev_np(number) ? sigabbrev_np(number) : "RT", g_strsignal(number), where);
    } else if (WEXITSTATUS(ending->status) != 0) {
        warn(run, "the program exited with status %d", WEXITSTATUS(ending->status));
    }
}

static void note_gaps(Run *run, const DrainSummary *summary)
{
    const uint32_t known = run->warnings->len;
    for (uint32_t i = 0; i < run->catalog->omissions->len; i++)
        warn(run, "%s", (const char *)run->catalog->omissions->pdata[i]);
    if (summary->is_damaged || run->findings.locality->invalid_events > 0)
        warn(
            run,
            "the program wrote over reuseview's event buffers, so some accesses are lost or wrong");
    else if (summary->unrecorded_threads > 0)
        warn(run, "%u threads are left out, because more than %d ran at once",
             summary->unrecorded_threads, SHARED_CHANNELS);
    run->findings.is_complete = run->warnings->len == known && !run->findings.is_cut_short;
}

static bool execute(Run *run, const RunRequest *request, const char *executable, Monitor *monitor,
                    GError **error)
{
    g_autoptr(GArray) globals = list_globals(run->catalog, run->binary);
    run->setup = setup_new(run->catalog, &request->question, error);
    g_autoptr(Drain) drain = run->setup ? drain_new(run->setup->engine, globals, error) : NULL;
    const Launch launch = {executable, request->arguments, request->output_to_stderr};
    Ending ending;
    if (!drain || !launch_and_drain(&launch, drain, run->setup->engine, monitor, &ending, error))
        return false;
    const DrainSummary summary = drain_finish(drain);
    if (summary.threads == 0 && !ending.was_stopped)
        return FAIL(error, "the program ended before it could record anything; "
                           "it needs its shared libraries, and /proc");
    run->findings = (Findings){.catalog = run->catalog,
                               .locality = setup_finish(run->setup, error),
                               .binary = run->binary,
                               .warnings = run->warnings};
    if (!run->findings.locality)
        return false;
    note_ending(run, &ending, &summary);
    note_gaps(run, &summary);
    return true;
}

/* The IR is dropped before the run, which can use the memory. */
static char *build(Run *run, const RunRequest *request, const Clang *clang, GError **error)
{
    g_autoptr(Program) program = program_compile(clang, request->inputs, error);
    if (!program || !setup_check_function(program->catalog, &request->question, error))
        return NULL;
    if (!program_defines_main(program) && program->link_inputs->len == 0) {
        (void)FAIL(error, "there is no main function in %s%s; name all the program's source files",
                   (const char *)program->sources->pdata[0],
                   program->sources->len > 1 ? " or the other files" : "");
        return NULL;
    }
    run->catalog = g_steal_pointer(&program->catalog);
    return build_executable(clang, program, request->runtime, error);
}

Run *run_program(const RunRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(Run) run = g_new0(Run, 1);
    run->warnings = g_ptr_array_new_with_free_func(g_free);
    g_autoptr(Clang) clang = clang_new(request->compiler_flags, request->jobs, monitor, error);
    g_autofree char *executable = clang ? build(run, request, clang, error) : NULL;
    run->binary = executable ? binary_read(executable, error) : NULL;
    if (!run->binary || !execute(run, request, executable, monitor, error))
        return NULL;
    return g_steal_pointer(&run);
}

void run_free(Run *run)
{
    if (!run)
        return;
    setup_free(run->setup);
    binary_free(run->binary);
    catalog_free(run->catalog);
    g_ptr_array_unref(run->warnings);
    g_free(run);
}

const Findings *run_findings(const Run *run)
{
    return &run->findings;
}
