/* Builds a program if need be, launches and drains it, and says how it ended. */
#include "run/run.h"

#include "common/warnings.h"
#include "debuginfo/failure.h"
#include "debuginfo/originals.h"
#include "run/build.h"
#include "run/executable.h"
#include "run/launch.h"
#include "run/unseen.h"

#include <string.h>
#include <sys/wait.h>

/* A shell's exit status for a command that a signal has killed is this plus its number. */
enum { SHELL_SIGNAL_BASE = 128 };

struct Run {
    Catalog *catalog;
    Images *images;
    Setup *setup;
    GPtrArray *warnings;
    Findings findings;
};

/* As " at list.c:12 in walk", or "". */
static char *locate_fault(const Run *run, const DrainSummary *summary)
{
    const LoadedImage *image = images_get(run->images, summary->fault_image);
    CodePlace places[BINARY_MAX_PLACES];
    const uint32_t count =
        image ? binary_locate(image->binary, summary->fault_address, places, BINARY_MAX_PLACES) : 0;
    const CodePlace *place = count > 0 ? binary_users_place(places, count) : NULL;
    if (!place || place->position.line == 0)
        return g_strdup("");
    g_autofree char *file = source_display_path(place->position.file);
    return g_strdup_printf(" at %s:%u in %s", file, place->position.line, place->function);
}

static void warn_of_signal(Run *run, const char *victim, int number, const DrainSummary *fault)
{
    /* The runtime's handler notes every fault, unless no stack is left for it to run on. */
    g_autofree char *where = fault
                                 ? locate_fault(run, fault)
                                 : g_strdup(number == SIGSEGV ? ", perhaps for lack of stack" : "");
    warnings_add_signal(run->warnings, victim, number, where);
}

static void note_ending(Run *run, const Ending *ending, const DrainSummary *summary)
{
    run->findings.is_cut_short = ending->was_stopped || WIFSIGNALED(ending->status);
    if (ending->was_stopped) {
        warnings_add(run->warnings,
                     "the run was interrupted; the report covers the accesses until then");
        return;
    }
    const bool child_crashed = summary->fault_pid != ending->pid && summary->fault_signal > 0 &&
                               summary->fault_signal < NSIG && !summary->is_damaged;
    if (child_crashed)
        warn_of_signal(run, "a child process", summary->fault_signal, summary);
    run->findings.has_failed = WIFEXITED(ending->status) && WEXITSTATUS(ending->status) != 0;
    if (WIFSIGNALED(ending->status))
        warn_of_signal(run, "the program", WTERMSIG(ending->status),
                       summary->fault_pid == ending->pid ? summary : NULL);
    else if (child_crashed &&
             WEXITSTATUS(ending->status) == SHELL_SIGNAL_BASE + summary->fault_signal)
        run->findings.is_cut_short = true;
    else if (WEXITSTATUS(ending->status) != 0)
        warnings_add(run->warnings, "the program exited with status %d",
                     WEXITSTATUS(ending->status));
}

static void note_gaps(Run *run, const DrainSummary *summary)
{
    const Ignored ignored = engine_ignored(run->setup->engine);
    const uint32_t known = run->warnings->len;
    for (uint32_t i = 0; i < run->catalog->omissions->len; i++)
        warnings_add(run->warnings, "%s", (const char *)run->catalog->omissions->pdata[i]);
    if (summary->is_damaged || ignored.invalid > 0)
        warnings_add(
            run->warnings,
            "the program wrote over reuseview's event buffers, so some accesses are lost or wrong");
    else if (summary->unrecorded_threads > 0)
        warnings_add(run->warnings, "%u threads are left out, because more than %d ran at once",
                     summary->unrecorded_threads, SHARED_CHANNELS);
    if (ignored.unnamed > 0 && run->warnings->len == known)
        warnings_add(run->warnings,
                     "some accesses are left out, because their code ran before its library's "
                     "constructors or was not linked by reuseview cc");
    run->findings.is_complete = run->warnings->len == known && !run->findings.is_cut_short;
}

static bool check_recording(const Run *run, const RunRequest *request, const Ending *ending,
                            const DrainSummary *summary, GError **error)
{
    const char *name = request->inputs->pdata[0];
    if (ending->was_stopped)
        return true;
    if (summary->threads == 0 && !executable_is_meant(name))
        return FAIL(error, "the program ended before it could record anything; "
                           "it needs its shared libraries, and /proc");
    if (summary->threads == 0)
        return FAIL(error,
                    "%s recorded nothing; it has to be, or to start, a program that this "
                    "reuseview's cc has built, and that has its shared libraries and /proc",
                    name);
    if (run->catalog->omissions->len > 0 &&
        (run->catalog->scopes->len == 0 || !images_get(run->images, 0)))
        return FAIL(error, "%s", (const char *)run->catalog->omissions->pdata[0]);
    if (run->catalog->scopes->len == 0 && g_hash_table_size(run->catalog->checksums) == 0)
        return FAIL(error,
                    "reuseview cc linked %s but compiled none of it; remove the old object files "
                    "(make clean) and build it again",
                    name);
    /* Libraries and child processes bring their functions only as they are loaded. */
    return setup_check_function(run->catalog, &request->question, error);
}

static bool execute(Run *run, const RunRequest *request, const char *executable, Monitor *monitor,
                    GError **error)
{
    const char *function = request->question.function;
    catalog_add_source_folders(run->catalog, request->source_folders);
    run->setup = setup_new(run->catalog, &request->question, error);
    if (!run->setup)
        return false;
    run->images = images_new(run->catalog, run->setup, function);
    g_autoptr(Drain) drain = drain_new(run->setup->engine, run->images, function != NULL, error);
    const Launch launch = {executable, request->arguments, request->private_input,
                           request->output_to_stderr,
                           !request->question.is_sampled && !request->private_input};
    Ending ending;
    if (!drain || !launch_and_drain(&launch, drain, run->setup->engine, monitor, &ending, error))
        return false;
    const DrainSummary summary = drain_finish(drain);
    if (!check_recording(run, request, &ending, &summary, error))
        return false;
    run->findings = (Findings){.catalog = run->catalog,
                               .locality = setup_finish(run->setup, error),
                               .binary = images_types(run->images),
                               .warnings = run->warnings};
    if (!run->findings.locality)
        return false;
    unseen_note_arrays(run->catalog, run->images, run->findings.locality, function);
    note_ending(run, &ending, &summary);
    note_gaps(run, &summary);
    setup_note_sampling(run->setup, &run->findings, run->warnings);
    return true;
}

/* The IR is dropped before the run, which can use the memory. */
static char *build(Run *run, const RunRequest *request, const Clang *clang, GError **error)
{
    g_autoptr(Program) program = program_compile(clang, request->inputs, error);
    if (!program || (program->link_inputs->len == 0 &&
                     !setup_check_function(program->catalog, &request->question, error)))
        return NULL;
    if (!program_defines_main(program) && program->link_inputs->len == 0) {
        (void)FAIL(error, "there is no main function in %s%s; name all the program's source files",
                   (const char *)program->sources->pdata[0],
                   program->sources->len > 1 ? " or the other files" : "");
        return NULL;
    }
    originals_note_all(program->catalog);
    char *executable =
        build_executable(clang, program, &request->question, request->runtime, error);
    run->catalog = g_steal_pointer(&program->catalog);
    return executable;
}

static bool run_sources(Run *run, const RunRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(Clang) clang =
        clang_new(request->compiler_flags, request->question.jobs, monitor, error);
    g_autofree char *executable = clang ? build(run, request, clang, error) : NULL;
    return executable && execute(run, request, executable, monitor, error);
}

static bool run_built(Run *run, const RunRequest *request, Monitor *monitor, GError **error)
{
    const char *path = request->inputs->pdata[0];
    run->catalog = catalog_new();
    return executable_check(request->inputs, request->compiler_flags, error) &&
           execute(run, request, path, monitor, error);
}

Run *run_program(const RunRequest *request, Monitor *monitor, GError **error)
{
    g_autoptr(Run) run = g_new0(Run, 1);
    run->warnings = g_ptr_array_new_with_free_func(g_free);
    const bool is_done = executable_is_meant(request->inputs->pdata[0])
                             ? run_built(run, request, monitor, error)
                             : run_sources(run, request, monitor, error);
    return is_done ? g_steal_pointer(&run) : NULL;
}

void run_free(Run *run)
{
    if (!run)
        return;
    images_free(run->images);
    setup_free(run->setup);
    catalog_free(run->catalog);
    g_ptr_array_unref(run->warnings);
    g_free(run);
}

const Findings *run_findings(const Run *run)
{
    return &run->findings;
}
