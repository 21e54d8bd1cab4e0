/* Spawns the program and watches over it. */
#include "run/launch.h"

#include "debuginfo/failure.h"

#include <fcntl.h>
#include <string.h>
#include <sys/personality.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum {
    CHECK_MICROSECONDS = 2000,
    GRACE_MICROSECONDS = 200000,
    /* The progress line's two hints take turns. */
    HINT_MICROSECONDS = 3000000,
    QUIET_MICROSECONDS = 2000000,
    QUERY_PERSONALITY = -1,
    /* How long a child that outlives the program, and does not record, has to begin to. */
    ORPHAN_MICROSECONDS = 2000000,
};

static void prepare_child(void *data)
{
    const Launch *launch = data;
    /* Where this is forbidden, the run only repeats less exactly. */
    personality((uint32_t)personality((uint32_t)QUERY_PERSONALITY) | ADDR_NO_RANDOMIZE);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    if (launch->output_to_stderr)
        dup2(STDERR_FILENO, STDOUT_FILENO);
    for (int stream = STDIN_FILENO; launch->private_input && stream <= STDERR_FILENO; stream++)
        dup2(stream == STDIN_FILENO ? open(launch->private_input, O_RDONLY | O_CLOEXEC)
                                    : open("/dev/null", O_WRONLY | O_CLOEXEC),
             stream);
}

static bool spawn(Launch launch, GPid *pid, GError **error)
{
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words, g_strdup(launch.executable));
    for (uint32_t i = 0; i < launch.arguments->len; i++)
        g_ptr_array_add(words, g_strdup(launch.arguments->pdata[i]));
    g_ptr_array_add(words, NULL);
    g_autoptr(GError) fault = NULL;
    if (g_spawn_async(NULL, (char **)words->pdata, NULL,
                      G_SPAWN_DO_NOT_REAP_CHILD | G_SPAWN_CHILD_INHERITS_STDIN |
                          G_SPAWN_LEAVE_DESCRIPTORS_OPEN,
                      prepare_child, &launch, pid, &fault))
        return true;
    if (g_error_matches(fault, G_SPAWN_ERROR, G_SPAWN_ERROR_NOENT))
        return FAIL(error,
                    "cannot run %s: its interpreter is missing; check a script's first line, and "
                    "that its lines do not end with CRLF",
                    launch.executable);
    return FAIL(error, "cannot run %s: %s", launch.executable, fault->message);
}

/* The pids of reuseview's children, as text. */
static GStrv list_children(void)
{
    g_autofree char *path = g_strdup_printf("/proc/self/task/%d/children", getpid());
    g_autofree char *text = NULL;
    return g_strsplit(g_file_get_contents(path, &text, NULL, NULL) ? g_strstrip(text) : "", " ",
                      -1);
}

/* Reaps the processes that the program has left to reuseview, and says whether any still runs. */
static bool reap_orphans(GStrv bystanders, pid_t program)
{
    g_auto(GStrv) children = list_children();
    bool has_any = false;
    for (char **child = children; *child; child++) {
        const pid_t pid = (pid_t)g_ascii_strtoll(*child, NULL, 10);
        /* One that has just ended may have left orphans that the list lacks. */
        if (pid > 0 && pid != program && !g_strv_contains((const char *const *)bystanders, *child))
            has_any |= waitpid(pid, NULL, WNOHANG) >= 0;
    }
    return has_any;
}

/* Whether the bytes that the process has written anywhere have grown. */
static bool has_written(pid_t pid, uint64_t *bytes)
{
    g_autofree char *path = g_strdup_printf("/proc/%d/io", pid);
    g_autofree char *text = NULL;
    const char *count =
        g_file_get_contents(path, &text, NULL, NULL) ? strstr(text, "wchar:") : NULL;
    const uint64_t before = *bytes;
    *bytes = count ? g_ascii_strtoull(count + strlen("wchar:"), NULL, 10) : before;
    return *bytes > before;
}

static void show_progress(Monitor *monitor, const Engine *engine, bool is_running, bool has_hint)
{
    g_autofree char *activity = g_strdup_printf(
        "%s, %.0f million accesses; %s", is_running ? "running" : "its children run on",
        (double)engine_progress(engine) / 1e6,
        has_hint ? "--sample and --static are faster" : "Ctrl-C shows them");
    monitor->progress(monitor, activity);
}

bool launch_and_drain(const Launch *launch, Drain *drain, const Engine *engine, Monitor *monitor,
                      Ending *ending, GError **error)
{
    *ending = (Ending){0};
    /* Children that outlive the program stay descendants of reuseview, and so can find it. */
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    g_auto(GStrv) bystanders = list_children();
    monitor_begin(monitor);
    if (!spawn(*launch, &ending->pid, error))
        return false;

    bool is_running = true;
    int64_t next_check = 0;
    int64_t kill_time = INT64_MAX;
    const int64_t start = g_get_monotonic_time();
    int64_t last_busy = start;
    int64_t last_output = start - QUIET_MICROSECONDS;
    uint64_t shown = 0;
    uint64_t written = 0;
    for (;;) {
        drain_step(drain);
        const int64_t now = g_get_monotonic_time();
        if (now < next_check)
            continue;
        next_check = now + CHECK_MICROSECONDS;
        /* Ctrl-C has reached the program too, which gets a moment to tidy up. */
        if (kill_time == INT64_MAX && (monitor_is_stopped(monitor) || engine_has_failed(engine)))
            kill_time = now + GRACE_MICROSECONDS;
        if (now >= kill_time) {
            drain_kill_writers(drain);
            if (is_running)
                kill(ending->pid, SIGKILL);
        }
        is_running = is_running && waitpid(ending->pid, &ending->status, WNOHANG) == 0;
        const bool has_orphans = reap_orphans(bystanders, ending->pid);
        if (is_running || drain_has_writers(drain))
            last_busy = now;
        else if (!has_orphans || now - last_busy > ORPHAN_MICROSECONDS || kill_time != INT64_MAX)
            break;
        /* A program that prints, or waits at a prompt, is left alone with the terminal. */
        if (!launch->private_input && has_written(ending->pid, &written))
            last_output = now;
        if (engine_progress(engine) != shown && now - last_output > QUIET_MICROSECONDS)
            show_progress(monitor, engine, is_running,
                          launch->could_be_faster && (now - start) / HINT_MICROSECONDS % 2 == 1);
        shown = engine_progress(engine);
    }
    ending->was_stopped = monitor_is_stopped(monitor);
    return true;
}
