/* Answers questions from the tables that were read from a program. */
#include "debuginfo/binary.h"

#include <string.h>

Binary *binary_new(void)
{
    Binary *binary = g_new(Binary, 1);
    *binary = (Binary){.files = g_ptr_array_new(),
                       .rows = g_array_new(FALSE, FALSE, sizeof(LineRow)),
                       .functions = g_array_new(FALSE, FALSE, sizeof(Function)),
                       .ranges = g_array_new(FALSE, FALSE, sizeof(CodeRange)),
                       .variables = g_array_new(FALSE, FALSE, sizeof(Variable)),
                       .stack_arrays = g_array_new(FALSE, FALSE, sizeof(StackArray)),
                       .structs = g_array_new(FALSE, FALSE, sizeof(StructType)),
                       .strings = g_string_chunk_new(4096)};
    return binary;
}

void binary_free(Binary *binary)
{
    if (!binary)
        return;
    for (uint32_t i = 0; i < binary->structs->len; i++)
        g_array_unref(g_array_index(binary->structs, StructType, i).fields);
    g_ptr_array_unref(binary->files);
    g_array_unref(binary->rows);
    g_array_unref(binary->functions);
    g_array_unref(binary->ranges);
    g_array_unref(binary->variables);
    g_array_unref(binary->stack_arrays);
    g_array_unref(binary->structs);
    g_string_chunk_free(binary->strings);
    g_free(binary);
}

static const char *intern(Binary *binary, const char *string)
{
    return g_string_chunk_insert_const(binary->strings, string);
}

void binary_add_types(Binary *binary, const Binary *other)
{
    for (uint32_t i = 0; i < other->variables->len; i++) {
        Variable variable = g_array_index(other->variables, Variable, i);
        variable.name = intern(binary, variable.name);
        variable.function = intern(binary, variable.function);
        variable.declaration.file = intern(binary, variable.declaration.file);
        if (variable.element != CATALOG_NONE)
            variable.element += binary->structs->len;
        g_array_append_val(binary->variables, variable);
    }
    for (uint32_t i = 0; i < other->structs->len; i++) {
        StructType type = g_array_index(other->structs, StructType, i);
        type.name = intern(binary, type.name);
        type.fields = g_array_copy(type.fields);
        for (uint32_t f = 0; f < type.fields->len; f++) {
            Field *field = &g_array_index(type.fields, Field, f);
            field->name = intern(binary, field->name);
            field->type = intern(binary, field->type);
        }
        g_array_append_val(binary->structs, type);
    }
}

uint32_t binary_catalog_variable(Catalog *catalog, const Variable *variable)
{
    return catalog_add_object(catalog, (CatalogObject){.kind = OBJECT_GLOBAL,
                                                       .position = variable->declaration,
                                                       .function = variable->function,
                                                       .name = variable->name,
                                                       .shape = variable->shape});
}

/* How many entries start at or before `address`, in a table whose entries begin with theirs. */
static uint32_t count_up_to(const GArray *table, size_t entry_size, uint64_t address)
{
    uint32_t low = 0;
    uint32_t high = table->len;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        uint64_t start = 0;
        memcpy(&start, table->data + middle * entry_size, sizeof start);
        if (start <= address)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

uint32_t binary_count_rows(const Binary *binary, uint64_t address)
{
    return count_up_to(binary->rows, sizeof(LineRow), address);
}

static const Function *function_at(const Binary *binary, uint32_t index)
{
    return index == CATALOG_NONE ? NULL : &g_array_index(binary->functions, Function, index);
}

static const Function *innermost_function(const Binary *binary, uint64_t address)
{
    for (uint32_t i = count_up_to(binary->ranges, sizeof(CodeRange), address); i > 0; i--) {
        const CodeRange *range = &g_array_index(binary->ranges, CodeRange, i - 1);
        const Function *function = function_at(binary, range->function);
        if (address < range->end)
            return function;
        if (function->caller == CATALOG_NONE)
            break;
    }
    return NULL;
}

uint32_t binary_locate(const Binary *binary, uint64_t address, CodePlace *places, uint32_t capacity)
{
    const uint32_t rows = binary_count_rows(binary, address);
    if (rows == 0 || g_array_index(binary->rows, LineRow, rows - 1).ends_sequence)
        return 0;
    Position position = g_array_index(binary->rows, LineRow, rows - 1).position;
    const Function *function = innermost_function(binary, address);
    uint32_t count = 0;
    while (count < capacity && (function || count == 0)) {
        places[count++] = function ? (CodePlace){function->name, position, function->declaration,
                                                 function->is_region, function->is_from_gcc}
                                   : (CodePlace){"", position, {"", 0, 0}, false, false};
        if (function) {
            position = function->call;
            function = function_at(binary, function->caller);
        }
    }
    return count;
}

const CodePlace *binary_users_place(const CodePlace *places, uint32_t count)
{
    for (uint32_t i = 0; i < count; i++)
        if (!source_is_system_header(places[i].position.file))
            return &places[i];
    return &places[0];
}

const StructType *binary_find_struct(const Binary *binary, const char *name, uint32_t size)
{
    const StructType *found = NULL;
    for (uint32_t i = 0; i < binary->structs->len; i++) {
        const StructType *type = &g_array_index(binary->structs, StructType, i);
        if (type->size != size || strcmp(type->name, name) != 0)
            continue;
        /* Each file that includes a header repeats its structs; different ones are ambiguous. */
        if (found && (found->fields->len != type->fields->len ||
                      memcmp(found->fields->data, type->fields->data,
                             type->fields->len * sizeof(Field)) != 0))
            return NULL;
        found = type;
    }
    return found;
}
