/* Reads a real program's DWARF, in both versions and from both compilers. */
#include "tests/support/unit.h"

#include "debuginfo/binary.h"

#include <glib/gstdio.h>
#include <string.h>

/* It prints where its parts lie, less the load bias: the independent answer. */
static const char program[] =
    "#include <stdio.h>\n" /* 1 */
    "typedef struct { char tag; double mass; short cell[3]; unsigned a:3, b:9; void *next; } "
    "Body;\n"
    "Body bodies[4][5];\n" /* 3 */
    "extern char __executable_start;\n"
    "__attribute__((noinline)) long here(void) {\n" /* 5 */
    "    return (char *)__builtin_return_address(0) - 1 - &__executable_start;\n"
    "}\n"
    "static inline __attribute__((always_inline)) long inner(int n) {\n" /* 8 */
    "    long sum = here();\n"
    "    for (int i = 0; i < n; i++) sum += bodies[i][i].tag;\n" /* 10 */
    "    return sum;\n"
    "}\n"
    "int main(int argc, char **argv) {\n" /* 13 */
    "    static int counter[7];\n"
    "    long code = inner(argc);\n" /* 15 */
    "    printf(\"%ld %ld %ld\", code, (char *)bodies - &__executable_start,\n"
    "           (char *)counter - &__executable_start);\n"
    "}\n";

static char *run(const char *command)
{
    char *output = NULL;
    int status = -1;
    assert_true(g_spawn_command_line_sync(command, &output, NULL, &status, NULL));
    assert_int_equal(status, 0);
    return output;
}

static const Variable *find_variable(const Binary *binary, const char *name)
{
    uint32_t i = 0;
    while (i < binary->variables->len &&
           strcmp(g_array_index(binary->variables, Variable, i).name, name) != 0)
        i++;
    assert_true(i < binary->variables->len);
    return &g_array_index(binary->variables, Variable, i);
}

static void check_layout(const Binary *binary)
{
    static const Field expected[] = {{"tag", "char", 0, 1},          {"mass", "double", 8, 8},
                                     {"cell", "[3]", 16, 6},         {"a", "unsigned int:3", 22, 1},
                                     {"b", "unsigned int:9", 22, 2}, {"next", "void *", 24, 8}};
    const StructType *type = binary_find_struct(binary, "Body", 32);
    assert_non_null(type);
    assert_int_equal(type->fields->len, G_N_ELEMENTS(expected));
    for (uint32_t i = 0; i < G_N_ELEMENTS(expected); i++) {
        const Field *field = &g_array_index(type->fields, Field, i);
        assert_string_equal(field->name, expected[i].name);
        assert_contains(field->type, expected[i].type);
        assert_true(field->offset == expected[i].offset && field->size == expected[i].size);
    }
}

static void check_binary(const Binary *binary, const char *source, char **addresses)
{
    CodePlace places[4];
    assert_int_equal(binary_locate(binary, g_ascii_strtoull(addresses[0], NULL, 10), places, 4), 2);
    assert_string_equal(places[0].function, "inner");
    assert_string_equal(places[0].position.file, source);
    assert_int_equal(places[0].position.line, 9);
    assert_string_equal(places[1].function, "main");
    assert_int_equal(places[1].position.line, 15);
    assert_int_equal(binary_locate(binary, 1, places, 4), 0);
    assert_true(g_ptr_array_find_with_equal_func(binary->files, source, g_str_equal, NULL));

    const Variable *bodies = find_variable(binary, "bodies");
    assert_int_equal(bodies->address, g_ascii_strtoull(addresses[1], NULL, 10));
    assert_true(bodies->size == 640 && bodies->shape.rank == 2 && bodies->shape.extents[1] == 5);
    assert_string_equal(bodies->declaration.file, source);
    assert_int_equal(bodies->declaration.line, 3);
    const Variable *counter = find_variable(binary, "counter");
    assert_int_equal(counter->address, g_ascii_strtoull(addresses[2], NULL, 10));
    assert_string_equal(counter->function, "main");
    check_layout(binary);
}

TEST(reads_dwarf_4_and_5_from_both_compilers)
{
    g_autofree char *clang =
        g_strconcat("clang-", g_getenv("LLVM_MAJOR") ? g_getenv("LLVM_MAJOR") : "14", NULL);
    char *source = write_file("bodies.c", program, -1);
    g_autofree char *executable = g_strconcat(source, ".out", NULL);
    for (uint32_t i = 0; i < 4; i++) {
        g_autofree char *command =
            g_strdup_printf("%s -O2 -fPIE -pie -gdwarf-%u '%s' -o '%s'", i / 2 ? "gcc" : clang,
                            4 + i % 2, source, executable);
        g_free(run(command));
        g_autofree char *quoted = g_shell_quote(executable);
        g_autofree char *output = run(quoted);
        g_auto(GStrv) addresses = g_strsplit(output, " ", 0);
        g_autoptr(Binary) binary = binary_read(executable, NULL);
        assert_non_null(binary);
        check_binary(binary, source, addresses);
    }
    g_remove(executable);
    remove_file(source);
}

TEST(names_a_file_that_it_cannot_read)
{
    g_autoptr(GError) error = NULL;
    assert_null(binary_read("/no/such/program", &error));
    assert_contains(error->message, "/no/such/program");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(reads_dwarf_4_and_5_from_both_compilers),
        cmocka_unit_test(names_a_file_that_it_cannot_read),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
