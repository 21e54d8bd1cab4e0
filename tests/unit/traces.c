/* The trace readers: what each format's lines mean, however the bytes arrive. */
#include "tests/support/pieces.h"
#include "tests/support/unit.h"

#include <inttypes.h>
#include <string.h>

/* As "r10,4 w20,0", or the error. */
static char *describe(const char *bytes, size_t length, size_t piece, TraceFormat format)
{
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) records = read_in_pieces(bytes, length, piece, format, &error);
    if (error)
        return g_strdup(error->message);
    GString *text = g_string_new(NULL);
    for (uint32_t i = 0; i < records->len; i++) {
        const Record record = g_array_index(records, Record, i);
        g_string_append_printf(text, "%s%c%" PRIx64 ",%u", i > 0 ? " " : "", "rwmitn"[record.kind],
                               record.address, record.size);
    }
    return g_string_free(text, FALSE);
}

static void assert_bytes(const char *bytes, size_t length, TraceFormat format, const char *expected)
{
    static const size_t pieces[] = {1, 3, SIZE_MAX};
    for (size_t i = 0; i < G_N_ELEMENTS(pieces); i++) {
        g_autofree char *found = describe(bytes, length, pieces[i], format);
        assert_string_equal(found, expected);
    }
}

static void assert_read(const char *text, const char *expected)
{
    assert_bytes(text, strlen(text), TRACE_UNKNOWN, expected);
}

static void assert_refused(const char *text, TraceFormat format, const char *part)
{
    g_autofree char *found = describe(text, strlen(text), SIZE_MAX, format);
    assert_contains(found, part);
}

TEST(lackey)
{
    assert_read("==12== Lackey\n==12== \nI  0040a,3\n L 10,16\n S ff,1\n M 20,4\n--12-- note\n",
                "i40a,3 r10,16 wff,1 m20,4");
    assert_read("==00:00:00:01.250 12== Lackey\n--12--   SCHED[2]:  acquired lock (x)\n"
                "--12--   SCHED[2]: releasing lock (x)\nl 10,1\n",
                "t2,0 r10,1");
    assert_read("M 10,10", "m10,10");
    assert_read(" L ffffffffffffffff,1", "rffffffffffffffff,1");
    assert_refused(" L ffffffffffffffff,2\n", TRACE_UNKNOWN, "past the last address");
    assert_refused(" L 1ffffffffffffffff,1\n", TRACE_UNKNOWN, "more than 64 bits");
    assert_refused(" L 10,0\n", TRACE_UNKNOWN, "the size is no number");
    assert_refused(" L 10,1 L 20,1\n", TRACE_UNKNOWN, "more after the size");
    assert_refused(" L zz,1\n L 10,1\n", TRACE_UNKNOWN, "line 1, 'L zz,1'");
    assert_refused(" L 10,1\n\nhello there\n L 10,1\n", TRACE_UNKNOWN, "line 3, 'hello there'");
    assert_refused(" L 10,1\n S 7ff0", TRACE_UNKNOWN, "is truncated in line 2");
    assert_refused("==1== Lackey\n L 10,1\n S 7ff0,1", TRACE_UNKNOWN, "is truncated in line 3");
    assert_refused("==1== Lackey\n", TRACE_UNKNOWN, "--trace-mem=yes");
    assert_refused("I  400,3\n", TRACE_UNKNOWN, "no reads or writes");
}

TEST(din)
{
    assert_read("2 400\n0 1a\n1\t0x2B stored\n3 30\n4 0\n", "i400,0 r1a,0 w2b,0 r30,0");
    assert_read("i 400 3\nr 10 10\nW 0x20 0x4\nm 30 1\nc 0 0\nv 0 0\n",
                "i400,3 r10,16 w20,4 r30,1");
    assert_refused("0 10\n1 20\n", TRACE_UNKNOWN,
                   "--trace-format din, --trace-format hex or --trace-format dec");
    assert_refused("0,1a\n1,2b\n", TRACE_UNKNOWN, "--trace-format din or --trace-format hex");
    assert_read("0 4 8 c", "r0,0 r4,0 r8,0 rc,0");
    assert_read("0,4,c", "r0,0 r4,0 rc,0");
    assert_refused("0 1a 4\n", TRACE_UNKNOWN, "--trace-format din or --trace-format hex");
    assert_refused("0 1a\n1 2b\n7 3c\n0 4d\n", TRACE_UNKNOWN, "line 3, '7 3c'");
    assert_refused("0 10\n1", TRACE_DIN, "is truncated in line 2");
}

TEST(typed_lists)
{
    static const char *const lists[] = {
        "0x1a\n0xb0\n0x10\n",
        "1A,B0,10",
        "0X1A 0XB0\t0X10\r\n",
        "1a\rb0\r10\r",
        "\xEF\xBB\xBF# mine\n\n1a; # first\n,,\n\"b0\",\xC2\xA0 10,\n",
        "Trace 2\naddress\n1a\nb0\n10\n",
        "Cache lab: 64 B, 2 ways, 16 sets\n-----\n1a b0 10\n",
        "[0x1a, 0xb0, 0x10]",
    };
    static const char *const encodings[] = {"UTF-8", "UTF-16", "UTF-16LE", "UTF-16BE"};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++) {
        for (size_t e = 0; e < G_N_ELEMENTS(encodings); e++) {
            size_t length = 0;
            g_autofree char *bytes =
                g_convert(lists[i], -1, encodings[e], "UTF-8", NULL, &length, NULL);
            assert_bytes(bytes, length, TRACE_UNKNOWN, "r1a,0 rb0,0 r10,0");
        }
    }
    assert_bytes("26, 176 016", 11, TRACE_DEC, "r1a,0 rb0,0 r10,0");
}

TEST(bad_lists)
{
    assert_refused("10\n20\n", TRACE_UNKNOWN, "--trace-format hex or --trace-format dec");
    assert_refused("0x10\n32\n", TRACE_UNKNOWN, "line 2, '32': 0x is lacking");
    assert_refused("0x1g\n0x20\n", TRACE_UNKNOWN, "line 1, '0x1g'");
    assert_refused("addresses: 0x10, 0x20\n0x30\n", TRACE_UNKNOWN, "line 1");
    assert_refused("1a\r\n\r\n2b oops\r\n", TRACE_UNKNOWN, "line 3, '2b oops': at 'oops'");
    assert_refused("address,size\n0x10,4\n", TRACE_UNKNOWN, "a row of a table");
    assert_refused("-16\n32\n", TRACE_DEC, "line 1");
    assert_refused("\"4,128\"\n", TRACE_DEC, "thousands");
    assert_refused("#N/A\n16\n", TRACE_DEC, "line 1, '#N/A'");
    assert_refused("１６\n16\n", TRACE_DEC, "line 1");
    assert_refused("16\n32 Ряд\n", TRACE_DEC, "at 'Ряд'");
    assert_refused("1,024\n", TRACE_DEC, "thousands");
    assert_refused("18446744073709551616\n", TRACE_DEC, "more than 64 bits");
    assert_refused("0x10\n0x", TRACE_UNKNOWN, "is truncated in line 2");
    assert_refused("", TRACE_UNKNOWN, "is empty");
    assert_refused("# nothing\n\n", TRACE_UNKNOWN, "is empty");
    assert_bytes("\xFF\xFE\x61\0\n\0\x62", 7, TRACE_UNKNOWN,
                 "it is truncated: its UTF-16 data ends too early");
}

/* The first address of each begins as gzip, zstd or UTF-16 does. */
TEST(raw_addresses_are_not_mistaken)
{
    static const uint64_t firsts[] = {0x088B1F, 0xFD2FB528, 0x7FFF1234FEFF, 0x00310030};
    for (size_t i = 0; i < G_N_ELEMENTS(firsts); i++) {
        const uint64_t words[] = {GUINT64_TO_LE(firsts[i]), GUINT64_TO_LE(8), UINT64_MAX};
        g_autofree char *expected =
            g_strdup_printf("r%" PRIx64 ",0 r8,0 rffffffffffffffff,0", firsts[i]);
        assert_bytes((const char *)words, sizeof words, TRACE_UNKNOWN, expected);
        assert_bytes((const char *)words, sizeof words - 3, TRACE_UNKNOWN,
                     "it is truncated: after 2 addresses, it has 5 of the 8 bytes of another");
    }
}

TEST(lines_longer_than_the_buffer)
{
    enum { COUNT = 400000 };
    g_autoptr(GString) text = g_string_new(NULL);
    for (uint32_t i = 0; i < COUNT; i++)
        g_string_append_printf(text, "0x%x, ", i);
    g_autofree char *comment = g_strnfill(3 * INPUT_CAPACITY, 'a');
    g_string_append_printf(text, "#%s\nwrong\n", comment);
    g_autoptr(GError) error = NULL;
    g_autoptr(GArray) records = read_in_pieces(text->str, text->len, 65521, TRACE_UNKNOWN, &error);
    assert_int_equal(records->len, COUNT);
    for (uint32_t i = 0; i < COUNT; i++)
        assert_int_equal(g_array_index(records, Record, i).address, i);
    assert_contains(error->message, "line 2, 'wrong'");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lackey),
        cmocka_unit_test(din),
        cmocka_unit_test(typed_lists),
        cmocka_unit_test(bad_lists),
        cmocka_unit_test(raw_addresses_are_not_mistaken),
        cmocka_unit_test(lines_longer_than_the_buffer),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
