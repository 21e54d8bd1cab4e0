/* Hands a trace's bytes to a reader, a few at a time. */
#include "tests/support/pieces.h"

#include <string.h>

typedef struct {
    const char *bytes;
    size_t length;
    size_t piece;
} Pieces;

static bool read_piece(void *state, char *into, size_t room, size_t *count, GError **error)
{
    (void)error;
    Pieces *pieces = state;
    *count = MIN(room, MIN(pieces->length, pieces->piece));
    memcpy(into, pieces->bytes, *count);
    pieces->bytes += *count;
    pieces->length -= *count;
    return true;
}

GArray *read_in_pieces(const void *bytes, size_t length, size_t piece, TraceFormat format,
                       GError **error)
{
    Pieces pieces = {bytes, length, piece};
    g_autoptr(TraceReader) reader =
        trace_reader_new(input_new(read_piece, &pieces, NULL), "it", format, 1 + piece % 2);
    GArray *records = g_array_new(FALSE, FALSE, sizeof(Record));
    const Record *next = NULL;
    GError *fault = NULL;
    for (uint32_t count = 0; (count = trace_reader_next(reader, &next, &fault)) > 0;)
        g_array_append_vals(records, next, count);
    if (fault)
        g_propagate_error(error, fault);
    else
        trace_reader_check_end(reader, error);
    return records;
}
