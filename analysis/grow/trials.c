/* Forks the workers, and reads what each leaves in a file in memory. */
#include "grow/trials.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <stdio.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MICROSECONDS = 2000 };

/* A worker's answer: its error or "", the compiler's messages, and its rows. */
#define ANSWER_FORMAT "(^ay^ay@ay)"
#define ANSWER_TYPE G_VARIANT_TYPE("(ayayay)")

struct Trials {
    const Subject *subject;
    GHashTable *tables; /* the name of the sizes -> GArray */
    char *messages;
};

typedef struct {
    pid_t pid;
    int file;
    Sizes sizes;
} Worker;

/* A Monitor that shows nothing, and keeps the messages. */
typedef struct {
    Monitor monitor;
    GString *messages;
} Recorder;

static void free_table(void *table)
{
    g_array_unref(table);
}

Trials *trials_new(const Subject *subject)
{
    Trials *trials = g_new(Trials, 1);
    *trials =
        (Trials){subject, g_hash_table_new_full(g_str_hash, g_str_equal, g_free, free_table), NULL};
    return trials;
}

void trials_free(Trials *trials)
{
    if (!trials)
        return;
    g_hash_table_unref(trials->tables);
    g_free(trials->messages);
    g_free(trials);
}

GArray *trials_table(const Trials *trials, Sizes sizes)
{
    g_autofree char *name = subject_name_sizes(trials->subject, sizes);
    return g_hash_table_lookup(trials->tables, name);
}

void trials_relay_failure(const Trials *trials)
{
    if (trials->messages && *trials->messages)
        trials->subject->monitor->relay(trials->subject->monitor, trials->messages);
}

static void record(Monitor *monitor, const char *text)
{
    g_string_append(((Recorder *)monitor)->messages, text);
}

/* In a cache of one line, every reuse beyond distance 0 is long, and so gets its carrier. */
static GVariant *take_census(const Subject *subject, Sizes sizes)
{
    const Question *asked = &subject->request->program.question;
    const Question question = {
        .geometry = {asked->geometry.line_size, 1, asked->geometry.line_size},
        .function = asked->function,
        .jobs = 1,
        .takes_census = true};
    g_autoptr(GString) messages = g_string_new(NULL);
    Recorder recorder = {{monitor_ignore, record, NULL, subject->monitor->stop_signal}, messages};
    g_autoptr(GError) error = NULL;
    g_autoptr(Attempt) attempt = attempt_new(subject, sizes, question, &recorder.monitor, &error);
    g_autoptr(GArray) table =
        attempt ? table_new(attempt->findings) : g_array_new(FALSE, FALSE, sizeof(CensusRow));
    return g_variant_new(ANSWER_FORMAT, error ? error->message : "", messages->str,
                         g_variant_new_fixed_array(G_VARIANT_TYPE_BYTE, table->data,
                                                   table->len * sizeof(CensusRow), 1));
}

static bool start(const Subject *subject, Worker *worker, GError **error)
{
    worker->file = memfd_create("census", MFD_CLOEXEC);
    worker->pid = worker->file >= 0 ? fork() : -1;
    if (worker->pid == 0) {
        prctl(PR_SET_PDEATHSIG, SIGTERM);
        GVariant *answer = take_census(subject, worker->sizes);
        FILE *file = fdopen(worker->file, "wb");
        _exit(!file ||
              fwrite(g_variant_get_data(answer), g_variant_get_size(answer), 1, file) != 1 ||
              fclose(file) != 0);
    }
    if (worker->pid > 0)
        return true;
    (void)FAIL(error, "cannot start another process: %s", g_strerror(errno));
    if (worker->file >= 0)
        close(worker->file);
    return false;
}

static bool collect(Trials *trials, const Worker *worker, int status, GError **error)
{
    g_autofree char *name = subject_name_sizes(trials->subject, worker->sizes);
    g_autoptr(GMappedFile) file =
        status == 0 ? g_mapped_file_new_from_fd(worker->file, FALSE, NULL) : NULL;
    if (!file)
        return FAIL(
            error, "at %s, the analysis has ended without a result; memory may have run out", name);
    g_autoptr(GBytes) bytes = g_mapped_file_get_bytes(file);
    g_autoptr(GVariant) answer =
        g_variant_ref_sink(g_variant_new_from_bytes(ANSWER_TYPE, bytes, TRUE));
    g_autofree char *fault = NULL;
    g_autoptr(GVariant) rows = NULL;
    g_free(trials->messages);
    g_variant_get(answer, ANSWER_FORMAT, &fault, &trials->messages, &rows);
    if (*fault)
        return FAIL(error, "at %s, %s", name, fault);
    GArray *table = g_array_new(FALSE, FALSE, sizeof(CensusRow));
    g_array_append_vals(table, g_variant_get_data(rows),
                        (guint)(g_variant_get_size(rows) / sizeof(CensusRow)));
    g_hash_table_insert(trials->tables, g_steal_pointer(&name), table);
    g_clear_pointer(&trials->messages, g_free);
    return true;
}

/* After a failure, the others are only stopped and waited for. */
static void reap(Trials *trials, GArray *workers, GError **failure)
{
    for (uint32_t i = workers->len; i-- > 0;) {
        const Worker worker = g_array_index(workers, Worker, i);
        int status = 0;
        if (*failure)
            kill(worker.pid, SIGTERM);
        if (waitpid(worker.pid, &status, WNOHANG) == 0)
            continue;
        if (!*failure)
            collect(trials, &worker, status, failure);
        close(worker.file);
        g_array_remove_index(workers, i);
    }
}

static void show_progress(const Trials *trials, const GArray *workers)
{
    const Subject *subject = trials->subject;
    g_autofree char *name = subject_name_sizes(subject, g_array_index(workers, Worker, 0).sizes);
    g_autofree char *activity = g_strdup_printf("measuring %s; %u small sizes are done", name,
                                                g_hash_table_size(trials->tables));
    subject->monitor->progress(subject->monitor, activity);
}

bool trials_run(Trials *trials, const Sizes *points, uint32_t count, GError **error)
{
    const Subject *subject = trials->subject;
    g_autoptr(GArray) workers = g_array_new(FALSE, FALSE, sizeof(Worker));
    GError *failure = NULL;
    /* The last is the largest, and should not be left to run alone. */
    while (workers->len > 0 || (count > 0 && !failure)) {
        if (count > 0 && !failure && workers->len < subject->request->program.question.jobs) {
            Worker worker = {.sizes = points[--count]};
            if (!trials_table(trials, worker.sizes) && start(subject, &worker, &failure))
                g_array_append_val(workers, worker);
            continue;
        }
        show_progress(trials, workers);
        g_usleep(POLL_MICROSECONDS);
        if (!failure && monitor_is_stopped(subject->monitor))
            (void)FAIL(&failure, "interrupted before there was anything to show");
        reap(trials, workers, &failure);
    }
    if (failure)
        g_propagate_error(error, failure);
    return !failure;
}
