/* A private temporary folder that never outlives reuseview.
 *
 * A small child process removes it when reuseview lets go of it or ends, even by SIGKILL. */
#pragma once

#include <glib.h>
#include <sys/types.h>

typedef struct {
    char *path;
    pid_t janitor;
    int lifeline;
} Workspace;

Workspace *workspace_new(GError **error);

/* Returns once the folder is gone. */
void workspace_free(Workspace *workspace);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Workspace, workspace_free)

/* The path of a file in the folder, for the caller to free. */
char *workspace_file(const Workspace *workspace, const char *format, ...) G_GNUC_PRINTF(2, 3);
