/* A stream of bytes with a buffer to look ahead in. One input may be made of another's bytes.
 *
 * An error's message is a predicate, such as "is truncated", to put after the trace's name. */
#pragma once

#include "debuginfo/failure.h"

#include <stdint.h>

enum { INPUT_CAPACITY = 1 << 20 };

/* Puts up to `room` bytes at `into`, and sets `count`. A count of 0 is the end. */
typedef bool InputRead(void *state, char *into, size_t room, size_t *count, GError **error);

typedef struct {
    char *bytes;    /* the next ones. Taking them does not move them, but filling does */
    size_t length;  /* how many of them there are */
    bool has_ended; /* none will follow those */
    char *buffer;
    InputRead *read;
    void *state;
    GDestroyNotify free_state;
} Input;

/* `free_state` may be NULL. */
Input *input_new(InputRead *read, void *state, GDestroyNotify free_state);
void input_free(Input *input);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Input, input_free)

/* Reads until there are `wanted` bytes, at most INPUT_CAPACITY, or the input has ended. */
bool input_fill(Input *input, size_t wanted, GError **error);

static inline void input_take(Input *input, size_t count)
{
    input->bytes += count;
    input->length -= count;
}

/* An open file or pipe. While it has nothing to read, `goes_on` is asked whether to wait. */
typedef struct {
    int descriptor;
    bool (*goes_on)(void *context);
    void *context;
    uint64_t left; /* it seems to end after so many more bytes */
} InputFile;

#define INPUT_ALL UINT64_MAX

/* The file must outlive the input, which does not close it. */
Input *input_of_file(InputFile *file);
