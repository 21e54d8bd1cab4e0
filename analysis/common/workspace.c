/* Makes the temporary folder, and the process that removes it. */
#include "common/workspace.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>

enum { OPEN_FOLDERS = 8 };

static int remove_entry(const char *path, const struct stat *status, int type, struct FTW *walk)
{
    (void)status, (void)type, (void)walk;
    (void)remove(path);
    return 0;
}

static _Noreturn void run_janitor(const char *path, int lifeline)
{
    /* Whatever is aimed at reuseview's process group must not reach it. */
    setsid();
    dup2(lifeline, STDIN_FILENO);
    closefrom(STDIN_FILENO + 1);
    char byte = 0;
    while (read(STDIN_FILENO, &byte, 1) < 0 && errno == EINTR)
        continue;
    nftw(path, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS);
    _exit(0);
}

Workspace *workspace_new(GError **error)
{
    g_autofree char *folder = g_canonicalize_filename(g_get_tmp_dir(), NULL);
    g_autofree char *path = g_build_filename(folder, "reuseview-XXXXXX", NULL);
    int ends[2] = {-1, -1};
    const bool is_made = g_mkdtemp_full(path, 0700) != NULL;
    const pid_t janitor = is_made && pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (janitor == 0)
        run_janitor(path, ends[0]);
    if (janitor < 0) {
        (void)FAIL(error, "cannot make a temporary folder in %s: %s; set TMPDIR to another place",
                   folder, g_strerror(errno));
        if (is_made)
            rmdir(path);
        return NULL;
    }
    close(ends[0]);
    Workspace *workspace = g_new(Workspace, 1);
    *workspace = (Workspace){g_steal_pointer(&path), janitor, ends[1]};
    return workspace;
}

void workspace_free(Workspace *workspace)
{
    if (!workspace)
        return;
    close(workspace->lifeline);
    while (waitpid(workspace->janitor, NULL, 0) < 0 && errno == EINTR)
        continue;
    g_free(workspace->path);
    g_free(workspace);
}

char *workspace_file(const Workspace *workspace, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *name = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    return g_build_filename(workspace->path, name, NULL);
}
