/* Finds clang, composes its command lines and runs them. */
#include "ir/clang.h"

#include "debuginfo/failure.h"
#include "ir/llvm_compat.h"
#include "ir/recode.h"

#include <string.h>

#define MATCHING_CLANG "clang-" G_STRINGIFY(LLVM_VERSION_MAJOR)

#define INTERRUPTED "interrupted before the program ran"

enum { PROGRESS_MICROSECONDS = 100000 };

const char *clang_llvm_version(void)
{
    return LLVM_VERSION_STRING;
}

bool clang_check_version(const char *path, const char *banner, GError **error)
{
    const char *version = banner ? strstr(banner, "clang version ") : NULL;
    if (!version)
        return FAIL(error, "%s is not clang; install " MATCHING_CLANG, path);
    const uint64_t major = g_ascii_strtoull(version + strlen("clang version "), NULL, 10);
    if (major != LLVM_VERSION_MAJOR)
        return FAIL(error,
                    "%s is clang version %" G_GUINT64_FORMAT ", but this reuseview needs version "
                    "%d; install " MATCHING_CLANG ", or name it in REUSEVIEW_CLANG",
                    path, major, LLVM_VERSION_MAJOR);
    return true;
}

/* Asking takes as long as compiling a small file, so a clang with the version in its name is
 * spared. */
static bool is_matching(char *path, GError **error)
{
    if (g_str_has_suffix(path, "/" MATCHING_CLANG))
        return true;
    char option[] = "--version";
    char *arguments[] = {path, option, NULL};
    g_autofree char *banner = NULL;
    g_spawn_sync(NULL, arguments, NULL, G_SPAWN_STDERR_TO_DEV_NULL, NULL, NULL, &banner, NULL, NULL,
                 NULL);
    return clang_check_version(path, banner, error);
}

char *clang_find(GError **error)
{
    const char *chosen = g_getenv("REUSEVIEW_CLANG");
    const bool is_chosen = chosen && *chosen;
    char *path = g_find_program_in_path(is_chosen ? chosen : MATCHING_CLANG);
    if (!path && !is_chosen)
        path = g_find_program_in_path("clang");
    if (!path && is_chosen)
        (void)FAIL(error,
                   "REUSEVIEW_CLANG names %s, which is no program; it should be " MATCHING_CLANG,
                   chosen);
    else if (!path)
        (void)FAIL(error, "there is no clang on the PATH; install " MATCHING_CLANG
                          ", or name it in REUSEVIEW_CLANG");
    else if (!is_matching(path, error))
        g_clear_pointer(&path, g_free);
    return path;
}

Clang *clang_new(const GPtrArray *flags, uint32_t jobs, Monitor *monitor, GError **error)
{
    g_autoptr(Clang) clang = g_new(Clang, 1);
    *clang = (Clang){clang_find(error), flags, jobs, NULL, monitor};
    /* Ctrl-C also ends a clang that is being asked for its version. */
    if (monitor_is_stopped(monitor)) {
        g_clear_error(error);
        (void)FAIL(error, INTERRUPTED);
    } else if (clang->path) {
        clang->workspace = workspace_new(error);
    }
    return clang->workspace ? g_steal_pointer(&clang) : NULL;
}

void clang_free(Clang *clang)
{
    if (!clang)
        return;
    workspace_free(clang->workspace);
    g_free(clang->path);
    g_free(clang);
}

bool clang_has_flag(const Clang *clang, const char *flag)
{
    for (uint32_t i = 0; i < clang->flags->len; i++)
        if (strcmp(clang->flags->pdata[i], flag) == 0)
            return true;
    return false;
}

static void free_task(void *data)
{
    ClangTask *task = data;
    g_ptr_array_unref(task->arguments);
    g_free(task->failure);
    g_free(task);
}

GPtrArray *clang_new_tasks(void)
{
    return g_ptr_array_new_with_free_func(free_task);
}

static G_GNUC_NULL_TERMINATED void add(ClangTask *task, ...)
{
    va_list words;
    va_start(words, task);
    for (const char *word = va_arg(words, const char *); word; word = va_arg(words, const char *))
        g_ptr_array_add(task->arguments, g_strdup(word));
    va_end(words);
}

static void add_all(ClangTask *task, const GPtrArray *words)
{
    for (uint32_t i = 0; i < words->len; i++)
        add(task, words->pdata[i], NULL);
}

/* Takes over `failure`. */
static ClangTask *new_task(const Clang *clang, char *failure)
{
    ClangTask *task = g_new(ClangTask, 1);
    task->arguments = g_ptr_array_new_with_free_func(g_free);
    task->failure = failure;
    add(task, clang->path, "-Qunused-arguments", "-fno-crash-diagnostics", NULL);
    return task;
}

static const char *optimization_flag(const Clang *clang)
{
    const char *last = "-O0";
    for (uint32_t i = 0; i < clang->flags->len; i++)
        if (g_str_has_prefix(clang->flags->pdata[i], "-O"))
            last = clang->flags->pdata[i];
    return last;
}

/* All code is built at -O2 whatever the user asks for, since the level decides both what clang
 * emits and where stack variables lie. The user's level only sets its macros. */
static void add_code_flags(ClangTask *task, const Clang *clang)
{
    const char *level = optimization_flag(clang);
    /* A program that is only ever built at -O0 may rely on these. */
    add(task, "-fno-strict-aliasing", "-fwrapv", "-fno-delete-null-pointer-checks", NULL);
    if (strcmp(level, "-Ofast") == 0)
        add(task, "-ffast-math", NULL);
    add_all(task, clang->flags);
    add(task, "-O2", "-g", "-gcolumn-info", "-fno-lto", "-fno-color-diagnostics", NULL);
    if (strcmp(level, "-O0") == 0)
        add(task, "-U__OPTIMIZE__", NULL);
}

/* Clang would take a name with a leading @ for a file of options. */
static char *as_argument(const char *source)
{
    return g_strconcat(*source == '@' ? "./" : "", source, NULL);
}

ClangTask *clang_to_bitcode(const Clang *clang, const char *source, const char *bitcode)
{
    ClangTask *task = new_task(clang, g_strdup_printf("cannot compile %s", source));
    add_code_flags(task, clang);
    /* The C library's headers must not turn its functions into code of the user's. */
    add(task, "-D__NO_INLINE__=1", "-D__NO_CTYPE=1", "-U_FORTIFY_SOURCE", NULL);
    add(task, LLVM_MACRO_POSITION_FLAGS NULL);
    g_autofree char *input = as_argument(source);
    add(task, "-Xclang", "-disable-llvm-passes", "-fno-discard-value-names", "-Wno-override-module",
        "-emit-llvm", "-c", input, "-o", bitcode, NULL);
    return task;
}

ClangTask *clang_to_preprocessed(const Clang *clang, const char *source, const char *output)
{
    ClangTask *task = new_task(clang, g_strdup_printf("cannot preprocess %s", source));
    add_code_flags(task, clang);
    g_autofree char *input = as_argument(source);
    add(task, "-w", "-E", "-dD", input, "-o", output, NULL);
    return task;
}

ClangTask *clang_to_object(const Clang *clang, const char *bitcode, const char *object,
                           const char *source)
{
    ClangTask *task = new_task(clang, g_strdup_printf("cannot generate code for %s", source));
    add_code_flags(task, clang);
    add(task, "-w", "-fno-unroll-loops", "-fno-vectorize", "-fno-slp-vectorize", "-c", bitcode,
        "-o", object, NULL);
    return task;
}

ClangTask *clang_to_program(const Clang *clang, const GPtrArray *inputs, const char *program)
{
    ClangTask *task = new_task(clang, g_strdup("cannot link the program"));
    add_all(task, inputs);
    add_all(task, clang->flags);
    add(task, "-fno-lto", "-Wl,--as-needed", "-lm", "-o", program, NULL);
    return task;
}

/* A task on its way through a thread. */
typedef struct {
    const Clang *clang;
    const ClangTask *task;
    GAsyncQueue *finished;
    char *messages;
    bool has_succeeded;
} Job;

static void run_job(Job *job)
{
    job->has_succeeded = !monitor_is_stopped(job->clang->monitor) &&
                         recode_and_run(job->task->arguments, job->clang->workspace,
                                        G_SPAWN_STDOUT_TO_DEV_NULL, &job->messages) == 0;
    g_async_queue_push(job->finished, job);
}

static void *run_jobs(void *waiting)
{
    for (Job *job; (job = g_async_queue_try_pop(waiting));)
        run_job(job);
    return NULL;
}

static void await_jobs(Monitor *monitor, GAsyncQueue *finished, uint32_t count,
                       const char *activity)
{
    for (uint32_t done = 0; done < count;) {
        g_autofree char *text =
            count > 1 ? g_strdup_printf("%s, %u of %u files", activity, done, count) : NULL;
        monitor->progress(monitor, text ? text : activity);
        done += g_async_queue_timeout_pop(finished, PROGRESS_MICROSECONDS) != NULL;
    }
}

bool clang_run(const Clang *clang, const GPtrArray *tasks, const char *activity, GError **error)
{
    g_autoptr(GAsyncQueue) finished = g_async_queue_new();
    g_autoptr(GAsyncQueue) waiting = g_async_queue_new();
    Job *jobs = g_new0(Job, tasks->len);
    for (uint32_t i = 0; i < tasks->len; i++) {
        jobs[i] = (Job){.clang = clang, .task = tasks->pdata[i], .finished = finished};
        g_async_queue_push(waiting, &jobs[i]);
    }
    /* A GThreadPool would leave idle threads behind, and with those the process cannot fork. */
    g_autoptr(GPtrArray) threads = g_ptr_array_new();
    for (GThread *thread; threads->len < MIN(tasks->len, clang->jobs) &&
                          (thread = g_thread_try_new("clang", run_jobs, waiting, NULL));)
        g_ptr_array_add(threads, thread);
    if (threads->len == 0)
        run_jobs(waiting);
    await_jobs(clang->monitor, finished, tasks->len, activity);
    for (uint32_t i = 0; i < threads->len; i++)
        g_thread_join(threads->pdata[i]);

    const bool is_stopped = monitor_is_stopped(clang->monitor);
    const char *failure = is_stopped ? INTERRUPTED : NULL;
    for (uint32_t i = 0; i < tasks->len; i++) {
        if (!is_stopped && jobs[i].messages && *jobs[i].messages)
            clang->monitor->relay(clang->monitor, jobs[i].messages);
        if (!failure && !jobs[i].has_succeeded)
            failure = jobs[i].task->failure;
        g_free(jobs[i].messages);
    }
    g_free(jobs);
    return !failure || FAIL(error, "%s%s", failure, is_stopped ? "" : "; clang's message is above");
}
