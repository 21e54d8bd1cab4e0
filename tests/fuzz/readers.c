/* A libFuzzer target for the trace readers. The first byte chooses the format and how the rest
 * arrives. Besides faults, it looks for records that cannot be, and for results that depend on how
 * the bytes arrive. */
#include "tests/support/pieces.h"

#include <string.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

static void check_records(const GArray *records)
{
    for (uint32_t i = 0; i < records->len; i++) {
        const Record record = g_array_index(records, Record, i);
        g_assert_true(record.kind < RECORD_CONTROL && record.size <= RECORD_MAX_SIZE);
        g_assert_true(record.size == 0 || record.address + (record.size - 1) >= record.address);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (size == 0)
        return 0;
    const TraceFormat format = data[0] % TRACE_FORMAT_COUNT;
    g_autoptr(GError) error = NULL;
    g_autoptr(GError) pieces_error = NULL;
    g_autoptr(GArray) whole = read_in_pieces(data + 1, size - 1, SIZE_MAX, format, &error);
    g_autoptr(GArray) pieces =
        read_in_pieces(data + 1, size - 1, 1 + data[0] / TRACE_FORMAT_COUNT, format, &pieces_error);
    check_records(whole);
    g_assert_true(!error == !pieces_error);
    if (error) {
        g_assert_true(g_utf8_validate(error->message, -1, NULL) && !strchr(error->message, '\n'));
        return 0;
    }
    g_assert_true(whole->len > 0 && whole->len == pieces->len);
    g_assert_true(memcmp(whole->data, pieces->data, whole->len * sizeof(Record)) == 0);
    return 0;
}
