/* Cuts a trace file into parts, and packs their chunks. */
#include "trace/part.h"

#include <errno.h>
#include <string.h>
#include <unistd.h>

enum { LOOK = 1 << 12, ALIGNMENT = 8 };

static bool begins_instruction(TraceFormat format, const char *line)
{
    return line[1] == ' ' && (format == TRACE_LACKEY ? *line == 'I' : *line == '2' || *line == 'i');
}

bool part_find_start(const Assignment *assignment, int file, uint64_t part, uint64_t *start,
                     GError **error)
{
    const TraceFormat format = assignment->dialect.format;
    char bytes[LOOK];
    *start = MIN(part * PART_BYTES, assignment->file_size);
    for (bool is_found = part == 0 || format == TRACE_U64;
         !is_found && *start < assignment->file_size;) {
        const ssize_t length =
            pread(file, bytes, MIN(LOOK, assignment->file_size - *start), (off_t)*start);
        if (length <= 0)
            return FAIL(error, "cannot read %s: %s", assignment->path,
                        length < 0 ? g_strerror(errno) : "it has become shorter");
        const char *end = bytes + length;
        const char *first = memchr(bytes, '\n', (size_t)length);
        const char *chosen = first;
        while (format <= TRACE_DIN && chosen &&
               (end - chosen < 3 || !begins_instruction(format, chosen + 1)))
            chosen = memchr(chosen + 1, '\n', (size_t)(end - chosen - 1));
        chosen = chosen ? chosen : first;
        is_found = chosen != NULL;
        *start += (uint64_t)(is_found ? chosen + 1 - bytes : length);
    }
    return true;
}

static size_t padded(size_t size)
{
    return (size + ALIGNMENT - 1) / ALIGNMENT * ALIGNMENT;
}

void message_append(GByteArray *message, const void *bytes, size_t size)
{
    static const uint8_t zeros[ALIGNMENT];
    g_byte_array_append(message, bytes, (guint)size);
    g_byte_array_append(message, zeros, (guint)(padded(size) - size));
}

void *message_take(GByteArray *message, size_t *offset, size_t size)
{
    void *bytes = message->data + *offset;
    *offset += padded(size);
    g_assert(*offset <= message->len);
    return bytes;
}

/* A trace has no asides. */
#define FOR_EACH_ARRAY(X, chunk, geometry)                                                         \
    X((chunk)->references, CHUNK_FIRST_TIME + (chunk)->access_count)                               \
    X((chunk)->lines, 1 + (chunk)->line_count)                                                     \
    X((chunk)->notes, (chunk)->note_count)                                                         \
    X((chunk)->masks, (size_t)(chunk)->note_count *mask_words(geometry))                           \
    X((chunk)->reuses, (chunk)->reuse_count)                                                       \
    X((chunk)->residents, (chunk)->resident_count)

void message_append_chunk(GByteArray *message, const Chunk *chunk, Geometry geometry)
{
    message_append(message, chunk, sizeof *chunk);
#define APPEND(array, count) message_append(message, array, (count) * sizeof *(array));
    FOR_EACH_ARRAY(APPEND, chunk, geometry)
}

Chunk message_take_chunk(GByteArray *message, size_t *offset, Geometry geometry)
{
    Chunk chunk = *(const Chunk *)message_take(message, offset, sizeof chunk);
#define TAKE(array, count) (array) = message_take(message, offset, (count) * sizeof *(array));
    FOR_EACH_ARRAY(TAKE, &chunk, geometry)
    return chunk;
}
