/* Buffers a stream of bytes, and reads one from a file or a pipe. */
#include "trace/read/input.h"

#include <errno.h>
#include <poll.h>
#include <string.h>
#include <unistd.h>

enum { WAIT_MILLISECONDS = 50, SMALL_READ = 4096, GATHER_MICROSECONDS = 500 };

Input *input_new(InputRead *read, void *state, GDestroyNotify free_state)
{
    Input *input = g_new(Input, 1);
    char *buffer = g_malloc(INPUT_CAPACITY);
    *input = (Input){buffer, 0, false, buffer, read, state, free_state};
    return input;
}

void input_free(Input *input)
{
    if (!input)
        return;
    if (input->free_state)
        input->free_state(input->state);
    g_free(input->buffer);
    g_free(input);
}

bool input_fill(Input *input, size_t wanted, GError **error)
{
    if (input->length >= wanted || input->has_ended)
        return true;
    input->bytes = memmove(input->buffer, input->bytes, input->length);
    while (input->length < wanted && !input->has_ended) {
        size_t count = 0;
        if (!input->read(input->state, input->bytes + input->length, INPUT_CAPACITY - input->length,
                         &count, error))
            return false;
        input->length += count;
        input->has_ended = count == 0;
    }
    return true;
}

static bool read_file(void *state, char *into, size_t room, size_t *count, GError **error)
{
    InputFile *file = state;
    room = MIN(room, file->left);
    struct pollfd watch = {.fd = file->descriptor, .events = POLLIN};
    /* A writer may have put its last bytes in just before it ended, so there is one more look. */
    for (bool waits = true;; waits = file->goes_on(file->context)) {
        const int ready = poll(&watch, 1, waits ? WAIT_MILLISECONDS : 0);
        const ssize_t result = ready > 0 ? read(file->descriptor, into, room) : ready;
        if (result < 0 && errno != EINTR && errno != EAGAIN)
            return FAIL(error, "cannot be read: %s", g_strerror(errno));
        if (!waits || (ready > 0 && result >= 0)) {
            *count = result > 0 ? (size_t)result : 0;
            file->left -= *count;
            /* Valgrind writes line by line, and is much slower if each line wakes the reader. */
            if (*count > 0 && *count < MIN(room, SMALL_READ))
                g_usleep(GATHER_MICROSECONDS);
            return true;
        }
    }
}

Input *input_of_file(InputFile *file)
{
    return input_new(read_file, file, NULL);
}
