/* Starts and ends Valgrind. */
#include "trace/lackey.h"

#include "common/workspace.h"
#include "debuginfo/section.h"

#include <errno.h>
#include <fcntl.h>
#include <glib-unix.h>
#include <sys/prctl.h>
#include <sys/wait.h>

enum { PIPE_BYTES = 1 << 20, COPY_MODE = 0700 };

struct Lackey {
    InputFile trace;
    int log; /* the pipe's other end */
    bool output_to_stderr;
    Monitor *monitor;
    Workspace *workspace; /* or NULL */
    GPid pid;
    bool is_running;
    int status;
};

bool lackey_check(const char *program, GError **error)
{
    g_autofree char *valgrind = g_find_program_in_path("valgrind");
    return valgrind ||
           FAIL(error,
                "%s was not built with reuseview cc, so it needs Valgrind, which is not on the "
                "PATH; install valgrind, or build it again with CC=\"reuseview cc\"",
                program);
}

static void prepare_child(void *data)
{
    const Lackey *lackey = data;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    fcntl(lackey->log, F_SETFD, 0);
    if (lackey->output_to_stderr)
        dup2(STDERR_FILENO, STDOUT_FILENO);
}

static bool goes_on(void *context)
{
    Lackey *lackey = context;
    lackey->is_running = lackey->is_running && waitpid(lackey->pid, &lackey->status, WNOHANG) == 0;
    return lackey->is_running && !monitor_is_stopped(lackey->monitor);
}

static char *copy_without_debug_info(Lackey *lackey, const char *program, GError **error)
{
    lackey->workspace = workspace_new(error);
    if (!lackey->workspace)
        return NULL;
    g_autofree char *name = g_path_get_basename(program);
    g_autofree char *path = workspace_file(lackey->workspace, "%s", name);
    g_autoptr(GBytes) bytes = section_hide(program, ".debug_info");
    if (!bytes) {
        (void)FAIL(error,
                   "Valgrind cannot read the debug info that belongs to %s; build it with "
                   "-gdwarf-4",
                   program);
        return NULL;
    }
    return g_file_set_contents_full(path, g_bytes_get_data(bytes, NULL),
                                    (gssize)g_bytes_get_size(bytes), G_FILE_SET_CONTENTS_NONE,
                                    COPY_MODE, error)
               ? g_steal_pointer(&path)
               : NULL;
}

static bool spawn(Lackey *lackey, const char *program, const GPtrArray *arguments, GError **error)
{
    /* A forked child's lines could not be told from its parent's, so it gets none. */
    static const char *const fixed[] = {"valgrind",
                                        "--tool=lackey",
                                        "--command-line-only=yes",
                                        "--trace-mem=yes",
                                        "--trace-sched=yes",
                                        "--basic-counts=no",
                                        "--vgdb=no",
                                        "--child-silent-after-fork=yes"};
    g_autoptr(GPtrArray) words = g_ptr_array_new_with_free_func(g_free);
    for (size_t i = 0; i < G_N_ELEMENTS(fixed); i++)
        g_ptr_array_add(words, g_strdup(fixed[i]));
    g_ptr_array_add(words, g_strdup_printf("--log-fd=%d", lackey->log));
    g_ptr_array_add(words,
                    g_strconcat(*program == '/' || *program == '.' ? "" : "./", program, NULL));
    for (uint32_t i = 0; i < arguments->len; i++)
        g_ptr_array_add(words, g_strdup(arguments->pdata[i]));
    g_ptr_array_add(words, NULL);
    lackey->is_running =
        g_spawn_async(NULL, (char **)words->pdata, NULL,
                      G_SPAWN_SEARCH_PATH | G_SPAWN_DO_NOT_REAP_CHILD |
                          G_SPAWN_CHILD_INHERITS_STDIN | G_SPAWN_LEAVE_DESCRIPTORS_OPEN,
                      prepare_child, lackey, &lackey->pid, error);
    return lackey->is_running;
}

Lackey *lackey_start(const char *program, const GPtrArray *arguments, bool output_to_stderr,
                     bool hides_debug_info, Monitor *monitor, GError **error)
{
    int ends[2];
    if (!g_unix_open_pipe(ends, FD_CLOEXEC, error))
        return NULL;
    fcntl(ends[0], F_SETPIPE_SZ, PIPE_BYTES);
    Lackey *lackey = g_new(Lackey, 1);
    *lackey = (Lackey){.trace = {ends[0], goes_on, lackey, INPUT_ALL},
                       .log = ends[1],
                       .output_to_stderr = output_to_stderr,
                       .monitor = monitor};
    g_autofree char *path =
        hides_debug_info ? copy_without_debug_info(lackey, program, error) : g_strdup(program);
    const bool has_started = path && spawn(lackey, path, arguments, error);
    close(ends[1]);
    if (has_started)
        return lackey;
    lackey_finish(lackey, true);
    return NULL;
}

Input *lackey_open(Lackey *lackey)
{
    return input_of_file(&lackey->trace);
}

int lackey_finish(Lackey *lackey, bool is_unwanted)
{
    /* After an exec, the program may run on with the pipe closed. */
    while (lackey->is_running) {
        if (is_unwanted || monitor_is_stopped(lackey->monitor))
            kill(lackey->pid, SIGKILL);
        lackey->is_running = waitpid(lackey->pid, &lackey->status, 0) < 0 && errno == EINTR;
    }
    const int status = lackey->status;
    close(lackey->trace.descriptor);
    workspace_free(lackey->workspace);
    g_free(lackey);
    return status;
}
