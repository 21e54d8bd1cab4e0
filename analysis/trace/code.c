/* Looks instructions up in the debug info, and makes references of them. */
#include "trace/code.h"

#include "debuginfo/names.h"

#include <inttypes.h>

enum { RECENT = 1 << 12 };

struct Code {
    Catalog *catalog;
    const char *listing;
    const TracedProgram *program;
    const char *function;
    bool is_placed;
    uint64_t bias;
    PlacementFit fit;
    GHashTable *instructions;    /* address -> Instruction */
    Instruction *recent[RECENT]; /* by the address's low bits */
    Instruction nowhere;         /* has the references that no instruction has */
};

Code *code_new(Catalog *catalog, const char *listing, const TracedProgram *program,
               const char *function)
{
    Code *code = g_new(Code, 1);
    *code = (Code){.catalog = catalog,
                   .listing = listing,
                   .program = program,
                   .function = function,
                   .instructions = g_hash_table_new_full(NULL, NULL, NULL, g_free)};
    return code;
}

void code_free(Code *code)
{
    if (!code)
        return;
    g_hash_table_unref(code->instructions);
    g_free(code);
}

static void locate(Code *code, Instruction *instruction, uint32_t size)
{
    const uint64_t address = instruction->address - code->bias;
    if (!code->is_placed || address < code->program->layout.code_start ||
        address >= code->program->layout.code_end)
        return;
    placement_judge(&code->fit, code->program->binary, address, size);
    CodePlace places[BINARY_MAX_PLACES];
    const uint32_t count = binary_locate(code->program->binary, address, places, BINARY_MAX_PLACES);
    if (count == 0)
        return;
    instruction->place = *binary_users_place(places, count);
    instruction->owner = places[count - 1].function;
    for (uint32_t i = 0; code->function && i < count; i++) {
        instruction->is_owner_watched = names_match(places[i].function, code->function);
        instruction->is_watched |= instruction->is_owner_watched;
    }
}

void code_place(Code *code, uint64_t bias)
{
    code->is_placed = true;
    code->bias = bias;
    GHashTableIter iterator;
    g_hash_table_iter_init(&iterator, code->instructions);
    for (void *instruction = NULL; g_hash_table_iter_next(&iterator, NULL, &instruction);)
        locate(code, instruction, 0);
}

PlacementFit code_fit(const Code *code)
{
    return code->fit;
}

Instruction *code_instruction(Code *code, uint64_t address, uint32_t size)
{
    Instruction **recent = &code->recent[address % RECENT];
    if (*recent && (*recent)->address == address)
        return *recent;
    Instruction *instruction = g_hash_table_lookup(code->instructions, GSIZE_TO_POINTER(address));
    if (instruction)
        return *recent = instruction;
    instruction = g_new(Instruction, 1);
    *instruction = (Instruction){.address = address};
    g_hash_table_insert(code->instructions, GSIZE_TO_POINTER(address), instruction);
    locate(code, instruction, size);
    return instruction;
}

/* All the copies that the optimizer has made of one load or store become one reference. */
static uint32_t add_placed(Code *code, const CodePlace *place, bool is_called, bool is_write)
{
    /* Split DWARF leaves only the line table in the program, which names no compiler. */
    const bool may_be_gccs = place->is_from_gcc || !*place->function;
    const PositionStyle style = source_is_fortran(place->position.file) ? POSITION_STATEMENT
                                : is_called                             ? POSITION_CALL
                                : may_be_gccs                           ? POSITION_GCC
                                                                        : POSITION_CLANG;
    const char *label = is_called ? "(library call)" : is_write ? "(store)" : "(load)";
    return catalog_add_reference(
        code->catalog,
        (CatalogReference){.position = place->position,
                           .function = place->function,
                           .function_line = place->declaration.line,
                           .label = label,
                           .hint = {.is_write = is_write, .is_instruction = true, .style = style},
                           .ordinal = is_called,
                           .record = CATALOG_NONE});
}

static uint32_t add_listed(Code *code, const Instruction *instruction, bool is_called,
                           bool is_write)
{
    g_autofree char *address = g_strdup_printf("0x%" PRIx64, instruction->address);
    const char *label = instruction != &code->nowhere ? address
                        : is_called ? (is_write ? "(library write)" : "(library read)")
                                    : (is_write ? "(write)" : "(read)");
    return catalog_add_reference(code->catalog,
                                 (CatalogReference){.position = {.file = code->listing},
                                                    .function = instruction->place.function,
                                                    .label = label,
                                                    .hint = {.is_write = is_write},
                                                    .ordinal = code->catalog->references->len,
                                                    .instruction = instruction->address,
                                                    .record = CATALOG_NONE});
}

uint32_t code_reference(Code *code, Instruction *instruction, Instruction *call, bool is_write)
{
    const bool is_called = instruction && code->program && !instruction->owner;
    Instruction *maker = is_called ? call : instruction;
    maker = maker ? maker : &code->nowhere;
    uint32_t *known = &maker->references[is_called][is_write];
    if (*known == 0)
        *known = 1 + (maker->place.position.line > 0
                          ? add_placed(code, &maker->place, is_called, is_write)
                          : add_listed(code, maker, is_called, is_write));
    return *known - 1;
}
