/* Wraps libdwarf's calls for entries and their attributes. */
#include "debuginfo/die.h"

#include <string.h>

/* Damaged info can refer to itself. */
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Dwarf_Attribute, dwarf_dealloc_attribute, NULL)

void die_free(Dwarf_Die die)
{
    if (die)
        dwarf_dealloc_die(die);
}

bool reader_ok(Reader *reader, int result)
{
    if (result == DW_DLV_ERROR) {
        dwarf_dealloc_error(reader->debug, reader->error);
        reader->error = NULL;
    }
    return result == DW_DLV_OK;
}

const char *reader_intern(Reader *reader, const char *string)
{
    return g_string_chunk_insert_const(reader->binary->strings, string);
}

const char *reader_file(const Reader *reader, uint64_t number)
{
    return number < reader->files->len ? reader->files->pdata[number] : "";
}

static Dwarf_Attribute attribute(Reader *reader, Dwarf_Die die, Dwarf_Half name)
{
    Dwarf_Attribute found = NULL;
    return die && reader_ok(reader, dwarf_attr(die, name, &found, &reader->error)) ? found : NULL;
}

Dwarf_Half die_tag(Reader *reader, Dwarf_Die die)
{
    Dwarf_Half tag = 0;
    return die && reader_ok(reader, dwarf_tag(die, &tag, &reader->error)) ? tag : 0;
}

void *die_offset(Reader *reader, Dwarf_Die die)
{
    Dwarf_Off offset = 0;
    reader_ok(reader, dwarf_dieoffset(die, &offset, &reader->error));
    return GSIZE_TO_POINTER(offset);
}

Dwarf_Die die_first_child(Reader *reader, Dwarf_Die die)
{
    Dwarf_Die child = NULL;
    return reader_ok(reader, dwarf_child(die, &child, &reader->error)) ? child : NULL;
}

Dwarf_Die die_next(Reader *reader, Dwarf_Die die)
{
    Dwarf_Die next = NULL;
    const bool found =
        reader_ok(reader, dwarf_siblingof_b(reader->debug, die, TRUE, &next, &reader->error));
    die_free(die);
    return found ? next : NULL;
}

Dwarf_Die die_follow(Reader *reader, Dwarf_Die die, Dwarf_Half name)
{
    g_auto(Dwarf_Attribute) reference = attribute(reader, die, name);
    Dwarf_Off offset = 0;
    Dwarf_Die target = NULL;
    if (reference && reader_ok(reader, dwarf_global_formref(reference, &offset, &reader->error)) &&
        reader_ok(reader, dwarf_offdie_b(reader->debug, offset, TRUE, &target, &reader->error)))
        return target;
    return NULL;
}

Dwarf_Die die_origin(Reader *reader, Dwarf_Die die)
{
    Dwarf_Die origin = die_follow(reader, die, DW_AT_abstract_origin);
    return origin ? origin : die_follow(reader, die, DW_AT_specification);
}

/* The entry itself or the nearest of its origins, whichever has the attribute. An origin is also
 * left in `owned`, to be released. */
static Dwarf_Die find_holder(Reader *reader, Dwarf_Die die, Dwarf_Half name, Dwarf_Die *owned)
{
    for (uint32_t hops = 0; die && hops < MAX_ORIGINS; hops++) {
        g_auto(Dwarf_Attribute) found = attribute(reader, die, name);
        if (found)
            return die;
        die = die_origin(reader, die);
        die_free(*owned);
        *owned = die;
    }
    return NULL;
}

bool die_has(Reader *reader, Dwarf_Die die, Dwarf_Half name)
{
    g_auto(Dwarf_Attribute) found = attribute(reader, die, name);
    return found != NULL;
}

uint64_t die_number(Reader *reader, Dwarf_Die die, Dwarf_Half name, uint64_t absent)
{
    g_auto(Dwarf_Attribute) found = attribute(reader, die, name);
    Dwarf_Unsigned number = 0;
    Dwarf_Signed signed_number = 0;
    if (found && reader_ok(reader, dwarf_formudata(found, &number, &reader->error)))
        return number;
    if (found && reader_ok(reader, dwarf_formsdata(found, &signed_number, &reader->error)))
        return (uint64_t)signed_number;
    return absent;
}

const char *die_name(Reader *reader, Dwarf_Die die)
{
    g_auto(Dwarf_Die) origin = NULL;
    Dwarf_Die holder = find_holder(reader, die, DW_AT_name, &origin);
    char *name = NULL;
    const bool found = holder && reader_ok(reader, dwarf_diename(holder, &name, &reader->error));
    return reader_intern(reader, found ? name : "");
}

static uint64_t inherited_number(Reader *reader, Dwarf_Die die, Dwarf_Half name, uint64_t absent)
{
    g_auto(Dwarf_Die) origin = NULL;
    return die_number(reader, find_holder(reader, die, name, &origin), name, absent);
}

Position die_declaration(Reader *reader, Dwarf_Die die)
{
    return (Position){
        reader_file(reader, inherited_number(reader, die, DW_AT_decl_file, UINT64_MAX)),
        (uint32_t)inherited_number(reader, die, DW_AT_decl_line, 0), 0};
}

/* Before DWARF 4, an expression is a block. Its bytes lie in the section either way. */
static bool read_expression(Reader *reader, Dwarf_Attribute location, const uint8_t **bytes,
                            Dwarf_Unsigned *length)
{
    Dwarf_Ptr data = NULL;
    Dwarf_Block *block = NULL;
    if (reader_ok(reader, dwarf_formexprloc(location, length, &data, &reader->error))) {
        *bytes = data;
        return true;
    }
    if (!reader_ok(reader, dwarf_formblock(location, &block, &reader->error)))
        return false;
    *bytes = block->bl_data;
    *length = block->bl_len;
    dwarf_dealloc(reader->debug, block, DW_DLA_BLOCK);
    return true;
}

bool die_address(Reader *reader, Dwarf_Die die, uint64_t *address)
{
    g_auto(Dwarf_Attribute) location = attribute(reader, die, DW_AT_location);
    const uint8_t *bytes = NULL;
    Dwarf_Unsigned length = 0;
    if (!location || !read_expression(reader, location, &bytes, &length) || length < 2)
        return false;
    if (bytes[0] == DW_OP_addr && length == 1 + sizeof *address) {
        memcpy(address, bytes + 1, sizeof *address);
        return true;
    }
    if (bytes[0] != DW_OP_addrx || length > 1 + sizeof *address)
        return false;
    Dwarf_Unsigned index = 0;
    for (uint32_t i = 1; i < length; i++) {
        if ((bytes[i] < 0x80) != (i + 1 == length))
            return false;
        index |= (Dwarf_Unsigned)(bytes[i] & 0x7F) << 7 * (i - 1);
    }
    Dwarf_Addr indexed = 0;
    if (!reader_ok(reader, dwarf_debug_addr_index_to_addr(die, index, &indexed, &reader->error)))
        return false;
    *address = indexed;
    return true;
}

/* Code that the linker dropped is left at address 0. */
static void add_range(Reader *reader, uint64_t start, uint64_t end, uint32_t function)
{
    const CodeRange range = {start, end, function};
    if (start != 0 && start < end)
        g_array_append_val(reader->binary->ranges, range);
}

static void add_version4_ranges(Reader *reader, Dwarf_Die die, Dwarf_Off offset, uint32_t function)
{
    Dwarf_Ranges *ranges = NULL;
    Dwarf_Signed count = 0;
    Dwarf_Unsigned bytes = 0;
    Dwarf_Off real_offset = 0;
    if (!reader_ok(reader, dwarf_get_ranges_b(reader->debug, offset, die, &real_offset, &ranges,
                                              &count, &bytes, &reader->error)))
        return;
    Dwarf_Addr base = reader->base_address;
    for (Dwarf_Signed i = 0; i < count; i++) {
        if (ranges[i].dwr_type == DW_RANGES_ADDRESS_SELECTION)
            base = ranges[i].dwr_addr2;
        else if (ranges[i].dwr_type == DW_RANGES_ENTRY)
            add_range(reader, base + ranges[i].dwr_addr1, base + ranges[i].dwr_addr2, function);
    }
    DWARF_FREE_RANGES(reader->debug, ranges, count);
}

static void add_version5_ranges(Reader *reader, Dwarf_Attribute list, Dwarf_Half form,
                                Dwarf_Unsigned place, uint32_t function)
{
    Dwarf_Rnglists_Head head = NULL;
    Dwarf_Unsigned count = 0;
    Dwarf_Unsigned offset = 0;
    if (!reader_ok(reader, dwarf_rnglists_get_rle_head(list, form, place, &head, &count, &offset,
                                                       &reader->error)))
        return;
    for (Dwarf_Unsigned i = 0; i < count; i++) {
        uint32_t length = 0;
        uint32_t code = 0;
        Dwarf_Unsigned raw[2] = {0};
        Dwarf_Unsigned bounds[2] = {0};
        Dwarf_Bool is_unavailable = FALSE;
        if (reader_ok(reader, dwarf_get_rnglists_entry_fields_a(
                                  head, i, &length, &code, &raw[0], &raw[1], &is_unavailable,
                                  &bounds[0], &bounds[1], &reader->error)) &&
            !is_unavailable && code != DW_RLE_end_of_list && code != DW_RLE_base_address &&
            code != DW_RLE_base_addressx)
            add_range(reader, bounds[0], bounds[1], function);
    }
    dwarf_dealloc_rnglists_head(head);
}

void die_add_ranges(Reader *reader, Dwarf_Die die, uint32_t function)
{
    Dwarf_Addr low = 0;
    Dwarf_Addr high = 0;
    Dwarf_Half form = 0;
    enum Dwarf_Form_Class form_class = DW_FORM_CLASS_UNKNOWN;
    if (reader_ok(reader, dwarf_lowpc(die, &low, &reader->error)) &&
        reader_ok(reader, dwarf_highpc_b(die, &high, &form, &form_class, &reader->error))) {
        add_range(reader, low, form_class == DW_FORM_CLASS_CONSTANT ? low + high : high, function);
        return;
    }
    g_auto(Dwarf_Attribute) list = attribute(reader, die, DW_AT_ranges);
    if (!list || !reader_ok(reader, dwarf_whatform(list, &form, &reader->error)))
        return;
    Dwarf_Unsigned place = 0;
    if (!reader_ok(reader, form == DW_FORM_rnglistx
                               ? dwarf_formudata(list, &place, &reader->error)
                               : dwarf_global_formref(list, &place, &reader->error)))
        return;
    if (reader->version >= 5)
        add_version5_ranges(reader, list, form, place, function);
    else
        add_version4_ranges(reader, die, place, function);
}
