/* Reads a program's compilation units with libdwarf, into a Binary. */
#include "debuginfo/debug_file.h"
#include "debuginfo/failure.h"
#include "debuginfo/types.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <unistd.h>

enum { MAX_NESTING = 200, LARGE_ARRAY_BYTES = 16 << 10 };

/* Before version 5, file numbers start at 1. */
static void read_files(Reader *reader, Dwarf_Die unit)
{
    g_ptr_array_set_size(reader->files, 0);
    if (reader->version < 5)
        g_ptr_array_add(reader->files, g_string_chunk_insert_const(reader->binary->strings, ""));
    char *directory = NULL;
    char **names = NULL;
    Dwarf_Signed count = 0;
    reader_ok(reader, dwarf_die_text(unit, DW_AT_comp_dir, &directory, &reader->error));
    if (!reader_ok(reader, dwarf_srcfiles(unit, &names, &count, &reader->error)))
        return;
    for (Dwarf_Signed i = 0; i < count; i++) {
        g_autofree char *path = source_absolute_path(directory ? directory : "", names[i]);
        char *file = g_string_chunk_insert_const(reader->binary->strings, path);
        g_ptr_array_add(reader->files, file);
        if (!g_ptr_array_find(reader->binary->files, file, NULL))
            g_ptr_array_add(reader->binary->files, file);
        dwarf_dealloc(reader->debug, names[i], DW_DLA_STRING);
    }
    dwarf_dealloc(reader->debug, names, DW_DLA_LIST);
}

static void read_row(Reader *reader, Dwarf_Line line)
{
    Dwarf_Addr address = 0;
    Dwarf_Unsigned file = 0;
    Dwarf_Unsigned number = 0;
    Dwarf_Unsigned column = 0;
    Dwarf_Bool ends = FALSE;
    if (!reader_ok(reader, dwarf_lineaddr(line, &address, &reader->error)) ||
        !reader_ok(reader, dwarf_line_srcfileno(line, &file, &reader->error)) ||
        !reader_ok(reader, dwarf_lineno(line, &number, &reader->error)) ||
        !reader_ok(reader, dwarf_lineoff_b(line, &column, &reader->error)) ||
        !reader_ok(reader, dwarf_lineendsequence(line, &ends, &reader->error)))
        return;
    file = DWARF_ROW_FILE(file, reader->is_from_gcc);
    GArray *rows = reader->binary->rows;
    /* A row that covers no code would otherwise outlive the end of its sequence. */
    while (rows->len > 0 && g_array_index(rows, LineRow, rows->len - 1).address == address &&
           !g_array_index(rows, LineRow, rows->len - 1).ends_sequence)
        g_array_set_size(rows, rows->len - 1);
    const LineRow row = {
        address, {reader_file(reader, file), (uint32_t)number, (uint32_t)column}, ends};
    g_array_append_val(rows, row);
}

static void read_line_table(Reader *reader, Dwarf_Die unit)
{
    Dwarf_Unsigned version = 0;
    Dwarf_Small table_count = 0;
    Dwarf_Line_Context context = NULL;
    if (!reader_ok(reader,
                   dwarf_srclines_b(unit, &version, &table_count, &context, &reader->error)))
        return;
    Dwarf_Line *lines = NULL;
    Dwarf_Signed count = 0;
    if (reader_ok(reader, dwarf_srclines_from_linecontext(context, &lines, &count, &reader->error)))
        for (Dwarf_Signed i = 0; i < count; i++)
            read_row(reader, lines[i]);
    dwarf_srclines_dealloc_b(context);
}

static bool is_region(const char *name)
{
    return strstr(name, "._omp_fn.") != NULL;
}

/* A definition is named where it is declared, which may come later in the unit. */
static const char *full_name(Reader *reader, Dwarf_Die die)
{
    const char *name = g_hash_table_lookup(reader->full_names, die_offset(reader, die));
    g_auto(Dwarf_Die) origin = die_origin(reader, die);
    for (uint32_t hops = 0; origin && hops < MAX_ORIGINS; hops++) {
        const char *declared = g_hash_table_lookup(reader->full_names, die_offset(reader, origin));
        name = declared ? declared : name;
        Dwarf_Die next = die_origin(reader, origin);
        die_free(origin);
        origin = next;
    }
    return name ? name : die_name(reader, die);
}

/* Notes the full names of the functions in a namespace, class or function called `outer`. */
static void name_functions(Reader *reader, Dwarf_Die parent, const char *outer, uint32_t depth)
{
    if (depth > MAX_NESTING)
        return;
    for (Dwarf_Die die = die_first_child(reader, parent); die; die = die_next(reader, die)) {
        const Dwarf_Half tag = die_tag(reader, die);
        if (tag != DW_TAG_subprogram && tag != DW_TAG_namespace && tag != DW_TAG_class_type &&
            tag != DW_TAG_structure_type && tag != DW_TAG_union_type && tag != DW_TAG_lexical_block)
            continue;
        g_auto(Dwarf_Die) origin = tag == DW_TAG_subprogram ? die_origin(reader, die) : NULL;
        const char *own = origin ? full_name(reader, die) : die_name(reader, die);
        const char *name = *own && !is_region(own) ? own : outer;
        if (*outer && name != outer && !origin) {
            g_autofree char *joined = g_strconcat(outer, "::", own, NULL);
            name = reader_intern(reader, joined);
        }
        if (tag == DW_TAG_subprogram && *outer)
            g_hash_table_insert(reader->full_names, die_offset(reader, die),
                                g_string_chunk_insert_const(reader->binary->strings, name));
        name_functions(reader, die, name, depth + 1);
    }
}

static uint32_t read_function(Reader *reader, Dwarf_Die die, uint32_t caller)
{
    const Function function = {
        full_name(reader, die),
        die_declaration(reader, die),
        is_region(die_name(reader, die)),
        caller,
        {reader_file(reader, die_number(reader, die, DW_AT_call_file, UINT64_MAX)),
         (uint32_t)die_number(reader, die, DW_AT_call_line, 0),
         (uint32_t)die_number(reader, die, DW_AT_call_column, 0)},
        reader->is_from_gcc};
    const uint32_t index = g_array_append_val(reader->binary->functions, function)->len - 1;
    die_add_ranges(reader, die, index);
    return index;
}

/* Buffers of characters are mostly the C library's to fill. */
static void add_if_large_array(Reader *reader, Variable variable, uint32_t function)
{
    if (variable.size < LARGE_ARRAY_BYTES || variable.shape.rank == 0 ||
        variable.shape.element_size == 1)
        return;
    const Function *functions = (const Function *)reader->binary->functions->data;
    while (functions[function].caller != CATALOG_NONE)
        function = functions[function].caller;
    const StackArray array = {variable, functions[function].name};
    g_array_append_val(reader->binary->stack_arrays, array);
}

static void read_variable(Reader *reader, Dwarf_Die die, uint32_t function)
{
    Variable variable = {.function = ""};
    const bool is_fixed = die_address(reader, die, &variable.address);
    const bool is_on_stack = !is_fixed && reader->has_hooks && function != CATALOG_NONE &&
                             die_has(reader, die, DW_AT_location);
    if (!is_on_stack && variable.address == 0)
        return;
    variable.name = die_name(reader, die);
    variable.declaration = die_declaration(reader, die);
    if (function != CATALOG_NONE)
        variable.function = g_array_index(reader->binary->functions, Function, function).name;
    g_auto(Dwarf_Die) origin = die_origin(reader, die);
    g_auto(Dwarf_Die) type = die_follow(reader, die, DW_AT_type);
    if (!type)
        type = die_follow(reader, origin, DW_AT_type);
    types_describe_variable(reader, type, &variable);
    if (is_on_stack)
        add_if_large_array(reader, variable, function);
    else if (*variable.name && variable.size > 0)
        g_array_append_val(reader->binary->variables, variable);
}

static void read_children(Reader *reader, Dwarf_Die parent, uint32_t function, uint32_t depth)
{
    if (depth > MAX_NESTING)
        return;
    for (Dwarf_Die die = die_first_child(reader, parent); die; die = die_next(reader, die)) {
        uint32_t inner = function;
        switch (die_tag(reader, die)) {
        case DW_TAG_subprogram:
            inner = read_function(reader, die, CATALOG_NONE);
            break;
        case DW_TAG_inlined_subroutine:
            inner = read_function(reader, die, function);
            break;
        case DW_TAG_variable:
            read_variable(reader, die, function);
            break;
        case DW_TAG_structure_type:
        case DW_TAG_class_type:
        case DW_TAG_typedef:
            types_collect(reader, die);
            break;
        default:
            break;
        }
        read_children(reader, die, inner, depth + 1);
    }
}

static bool next_unit(Reader *reader)
{
    Dwarf_Unsigned length = 0;
    Dwarf_Off abbreviations = 0;
    Dwarf_Half sizes[3] = {0};
    Dwarf_Sig8 signature = {0};
    Dwarf_Unsigned offsets[2] = {0};
    Dwarf_Half type = 0;
    return reader_ok(reader, dwarf_next_cu_header_d(reader->debug, TRUE, &length, &reader->version,
                                                    &abbreviations, &sizes[0], &sizes[1], &sizes[2],
                                                    &signature, &offsets[0], &offsets[1], &type,
                                                    &reader->error));
}

static void read_producer(Reader *reader, Dwarf_Die unit)
{
    char *text = NULL;
    const bool is_known =
        reader_ok(reader, dwarf_die_text(unit, DW_AT_producer, &text, &reader->error));
    const char *producer = is_known ? text : "";
    reader->is_from_gcc = g_str_has_prefix(producer, "GNU ");
    reader->is_fortran = g_str_has_prefix(producer, "GNU Fortran");
    reader->has_hooks = reader->is_from_gcc && strstr(producer, "-fsanitize=thread");
}

static void read_units(Reader *reader)
{
    while (next_unit(reader)) {
        g_auto(Dwarf_Die) unit = die_next(reader, NULL);
        if (!unit)
            continue;
        reader->base_address = 0;
        reader_ok(reader, dwarf_lowpc(unit, &reader->base_address, &reader->error));
        read_producer(reader, unit);
        read_files(reader, unit);
        read_line_table(reader, unit);
        g_hash_table_remove_all(reader->full_names);
        name_functions(reader, unit, "", 0);
        read_children(reader, unit, CATALOG_NONE, 0);
    }
}

/* Where one sequence ends and another begins, the beginning holds. */
static int compare_rows(const void *left, const void *right)
{
    const LineRow *a = left;
    const LineRow *b = right;
    if (a->address != b->address)
        return a->address < b->address ? -1 : 1;
    return b->ends_sequence - a->ends_sequence;
}

/* The sort is stable, so a caller stays before what was inlined at its start. */
static int compare_ranges(const void *left, const void *right)
{
    const CodeRange *a = left;
    const CodeRange *b = right;
    return (a->start > b->start) - (a->start < b->start);
}

/* A function that the compiler made up has no declaration. Its first line stands in. */
static void place_undeclared_functions(Binary *binary)
{
    for (uint32_t i = 0; i < binary->ranges->len; i++) {
        const CodeRange *range = &g_array_index(binary->ranges, CodeRange, i);
        Function *function = &g_array_index(binary->functions, Function, range->function);
        CodePlace place;
        if (function->declaration.line == 0 && binary_locate(binary, range->start, &place, 1) > 0)
            function->declaration = (Position){place.position.file, place.position.line, 0};
    }
}

static Binary *read_binary(Dwarf_Debug debug)
{
    Binary *binary = binary_new();
    if (!debug)
        return binary;
    g_autoptr(GHashTable) struct_positions = g_hash_table_new(NULL, NULL);
    g_autoptr(GPtrArray) files = g_ptr_array_new();
    g_autoptr(GHashTable) full_names = g_hash_table_new(NULL, NULL);
    Reader reader = {.debug = debug,
                     .binary = binary,
                     .struct_positions = struct_positions,
                     .files = files,
                     .full_names = full_names};
    read_units(&reader);
    g_array_sort(binary->rows, compare_rows);
    g_array_sort(binary->ranges, compare_ranges);
    place_undeclared_functions(binary);
    return binary;
}

Binary *binary_read(const char *path, GError **error)
{
    g_autofree char *separate = debug_file_find(path);
    path = separate ? separate : path;
    const int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0) {
        (void)FAIL(error, "cannot read %s: %s", path, g_strerror(errno));
        return NULL;
    }
    Dwarf_Debug debug = NULL;
    Dwarf_Error fault = NULL;
    Binary *binary = NULL;
    const int result = DWARF_OPEN(file, &debug, &fault);
    if (result == DW_DLV_ERROR) {
        (void)FAIL(error, "cannot read the debug info of %s: %s", path, dwarf_errmsg(fault));
        dwarf_dealloc_error(NULL, fault);
    } else {
        binary = read_binary(result == DW_DLV_OK ? debug : NULL);
    }
    if (result == DW_DLV_OK)
        DWARF_CLOSE(debug);
    close(file);
    return binary;
}
