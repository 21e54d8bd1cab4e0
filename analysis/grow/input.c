/* Copies a pipe into a file in memory. */
#include "grow/input.h"

#include "debuginfo/failure.h"

#include <errno.h>
#include <poll.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

/* A pipe that was only inherited may never end. */
enum { SILENCE_MILLISECONDS = 1000, MAX_BYTES = 256 << 20 };

static bool copy_pipe(SharedInput *input, const Monitor *monitor, GError **error)
{
    char bytes[1 << 16];
    struct pollfd pipe = {.fd = STDIN_FILENO, .events = POLLIN};
    for (ssize_t total = 0; !monitor_is_stopped(monitor);) {
        input->is_cut = poll(&pipe, 1, SILENCE_MILLISECONDS) == 0;
        const ssize_t length = input->is_cut ? 0 : read(STDIN_FILENO, bytes, sizeof bytes);
        if (length <= 0)
            break;
        if ((total += length) > MAX_BYTES)
            return FAIL(
                error,
                "--grow keeps at most %d MiB of a pipe for its runs; give the input as a file",
                MAX_BYTES >> 20);
        if (write(input->copy, bytes, (size_t)length) != length)
            return FAIL(error, "cannot keep standard input for the runs: %s", g_strerror(errno));
    }
    return true;
}

bool shared_input_open(SharedInput *input, const Monitor *monitor, GError **error)
{
    struct stat status = {0};
    fstat(STDIN_FILENO, &status);
    if (S_ISFIFO(status.st_mode)) {
        input->copy = memfd_create("input", MFD_CLOEXEC);
        if (!copy_pipe(input, monitor, error))
            return false;
    }
    input->path = S_ISFIFO(status.st_mode) || S_ISREG(status.st_mode)
                      ? g_strdup_printf("/proc/self/fd/%d", input->copy)
                      : g_strdup("/dev/null");
    return true;
}

void shared_input_close(SharedInput *input)
{
    if (input->copy > 0)
        close(input->copy);
    g_free(input->path);
}
