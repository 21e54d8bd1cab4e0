/* Turns DWARF types into sizes, shapes, names and struct layouts. */
#include "debuginfo/types.h"

/* Damaged info can refer to itself. */
enum { MAX_TYPE_DEPTH = 32 };

static bool is_alias(Dwarf_Half tag)
{
    return tag == DW_TAG_typedef || tag == DW_TAG_const_type || tag == DW_TAG_volatile_type ||
           tag == DW_TAG_restrict_type || tag == DW_TAG_atomic_type;
}

static bool is_struct(Dwarf_Half tag)
{
    return tag == DW_TAG_structure_type || tag == DW_TAG_class_type;
}

static bool is_pointer(Dwarf_Half tag)
{
    return tag == DW_TAG_pointer_type || tag == DW_TAG_reference_type;
}

/* 0 if it is only known at run time. */
static uint64_t extent_of(Reader *reader, Dwarf_Die range)
{
    const uint64_t unknown = UINT64_MAX / 2;
    const uint64_t first = die_has(reader, range, DW_AT_lower_bound)
                               ? die_number(reader, range, DW_AT_lower_bound, unknown)
                               : reader->is_fortran;
    const uint64_t last = die_number(reader, range, DW_AT_upper_bound, unknown);
    return die_number(reader, range, DW_AT_count,
                      first == unknown || last == unknown ? 0 : last - first + 1);
}

/* Returns the number of elements. Dimensions beyond the shape's room go into its last. */
static uint64_t add_dimensions(Reader *reader, Dwarf_Die array, Shape *shape)
{
    uint64_t elements = 1;
    for (Dwarf_Die range = die_first_child(reader, array); range; range = die_next(reader, range)) {
        const uint64_t extent = extent_of(reader, range);
        if (shape->rank < SHAPE_MAX_RANK)
            shape->extents[shape->rank++] = extent;
        else
            shape->extents[SHAPE_MAX_RANK - 1] *= extent;
        elements *= extent;
    }
    return elements;
}

static uint32_t need_struct(Reader *reader, Dwarf_Die die);

/* Looks through aliases and arrays. Returns the size; finds the struct only if asked to. */
static uint64_t measure(Reader *reader, Dwarf_Die type, Shape *shape, uint32_t *element)
{
    g_auto(Dwarf_Die) inner = NULL;
    uint64_t elements = 1;
    Dwarf_Half tag = die_tag(reader, type);
    for (uint32_t depth = 0; (is_alias(tag) || tag == DW_TAG_array_type) && depth < MAX_TYPE_DEPTH;
         depth++) {
        if (tag == DW_TAG_array_type)
            elements *= add_dimensions(reader, type, shape);
        type = die_follow(reader, type, DW_AT_type);
        die_free(inner);
        inner = type;
        tag = die_tag(reader, type);
    }
    shape->element_size =
        die_number(reader, type, DW_AT_byte_size, is_pointer(tag) ? sizeof(void *) : 0);
    if (element)
        *element = is_struct(tag) ? need_struct(reader, type) : CATALOG_NONE;
    return elements * shape->element_size;
}

static void spell(Reader *reader, Dwarf_Die type, GString *text, uint32_t depth)
{
    const Dwarf_Half tag = die_tag(reader, type);
    const char *name = die_name(reader, type);
    if (!type || depth > MAX_TYPE_DEPTH) {
        g_string_append(text, "void");
    } else if (tag == DW_TAG_subroutine_type) {
        g_string_append(text, "function");
    } else if (is_struct(tag) || tag == DW_TAG_union_type || tag == DW_TAG_enumeration_type) {
        g_string_append(text, is_struct(tag)             ? "struct"
                              : tag == DW_TAG_union_type ? "union"
                                                         : "enum");
        g_string_append_printf(text, "%s%s", *name ? " " : "", name);
    } else if (*name) {
        g_string_append(text, name);
    } else {
        g_auto(Dwarf_Die) inner = die_follow(reader, type, DW_AT_type);
        spell(reader, inner, text, depth + 1);
        if (is_pointer(tag))
            g_string_append(text, g_str_has_suffix(text->str, "*") ? "*" : " *");
        Shape shape = {0};
        if (tag == DW_TAG_array_type)
            add_dimensions(reader, type, &shape);
        for (uint32_t i = 0; i < shape.rank; i++)
            g_string_append_printf(text, "[%" G_GUINT64_FORMAT "]", shape.extents[i]);
    }
}

static Field read_field(Reader *reader, Dwarf_Die member)
{
    g_auto(Dwarf_Die) type = die_follow(reader, member, DW_AT_type);
    g_autoptr(GString) type_name = g_string_new(NULL);
    spell(reader, type, type_name, 0);
    Shape shape = {0};
    uint64_t size = measure(reader, type, &shape, NULL);
    uint64_t offset = die_number(reader, member, DW_AT_data_member_location, 0);
    const uint64_t bits = die_number(reader, member, DW_AT_bit_size, 0);
    if (bits > 0) {
        /* The older attribute counts from the high end of the storage unit. */
        const uint64_t unit_end = (offset + die_number(reader, member, DW_AT_byte_size, size)) * 8;
        const uint64_t first_bit =
            die_number(reader, member, DW_AT_data_bit_offset,
                       unit_end - die_number(reader, member, DW_AT_bit_offset, 0) - bits);
        offset = first_bit / 8;
        size = (first_bit + bits + 7) / 8 - offset;
        g_string_append_printf(type_name, ":%" G_GUINT64_FORMAT, bits);
    }
    return (Field){die_name(reader, member), reader_intern(reader, type_name->str),
                   (uint32_t)offset, (uint32_t)size};
}

static uint32_t need_struct(Reader *reader, Dwarf_Die die)
{
    Dwarf_Off offset = 0;
    const uint64_t size = die_number(reader, die, DW_AT_byte_size, 0);
    if (size == 0 || size > UINT32_MAX ||
        !reader_ok(reader, dwarf_dieoffset(die, &offset, &reader->error)))
        return CATALOG_NONE;
    const void *known = g_hash_table_lookup(reader->struct_positions, GSIZE_TO_POINTER(offset));
    if (known)
        return GPOINTER_TO_UINT(known) - 1;

    const StructType type = {die_name(reader, die), (uint32_t)size,
                             g_array_new(FALSE, FALSE, sizeof(Field))};
    for (Dwarf_Die child = die_first_child(reader, die); child; child = die_next(reader, child)) {
        const Dwarf_Half tag = die_tag(reader, child);
        if (tag != DW_TAG_member && tag != DW_TAG_inheritance)
            continue;
        const Field field = read_field(reader, child);
        if (field.size > 0 && (uint64_t)field.offset + field.size <= size)
            g_array_append_val(type.fields, field);
    }
    GArray *structs = g_array_append_val(reader->binary->structs, type);
    g_hash_table_insert(reader->struct_positions, GSIZE_TO_POINTER(offset),
                        GUINT_TO_POINTER(structs->len));
    return structs->len - 1;
}

void types_describe_variable(Reader *reader, Dwarf_Die type, Variable *variable)
{
    variable->size = measure(reader, type, &variable->shape, &variable->element);
    /* Fortran's first subscript is the innermost. */
    Shape *shape = &variable->shape;
    for (uint32_t i = 0; reader->is_fortran && i < shape->rank / 2; i++) {
        const uint64_t extent = shape->extents[i];
        shape->extents[i] = shape->extents[shape->rank - 1 - i];
        shape->extents[shape->rank - 1 - i] = extent;
    }
}

void types_collect(Reader *reader, Dwarf_Die die)
{
    if (is_struct(die_tag(reader, die))) {
        need_struct(reader, die);
        return;
    }
    g_auto(Dwarf_Die) named = die_follow(reader, die, DW_AT_type);
    const uint32_t position =
        is_struct(die_tag(reader, named)) ? need_struct(reader, named) : CATALOG_NONE;
    if (position == CATALOG_NONE)
        return;
    StructType *type = &g_array_index(reader->binary->structs, StructType, position);
    if (!*type->name)
        type->name = die_name(reader, die);
}
