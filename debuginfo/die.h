/* Reading debugging information entries, for the code that fills a Binary.
 *
 * Whatever is missing or damaged reads as absent. Entries that a function returns are released with
 * die_free, or by g_auto(Dwarf_Die). */
#pragma once

#include "debuginfo/binary.h"
#include "debuginfo/dwarf_compat.h"

/* How many abstract origins and specifications are followed in a row. */
enum { MAX_ORIGINS = 8 };

typedef struct {
    Dwarf_Debug debug;
    Dwarf_Error error;
    Binary *binary;
    GHashTable *struct_positions; /* entry offset -> 1 + position in binary->structs */
    /* Of the compilation unit being read: */
    Dwarf_Half version;
    bool is_from_gcc;
    bool is_fortran;
    bool has_hooks; /* of gcc's -fsanitize=thread */
    Dwarf_Addr base_address;
    GPtrArray *files;       /* by file number */
    GHashTable *full_names; /* entry offset -> a function's name with its namespaces and classes */
} Reader;

void die_free(Dwarf_Die die);
G_DEFINE_AUTO_CLEANUP_FREE_FUNC(Dwarf_Die, die_free, NULL)

/* Whether a libdwarf call that was given &reader->error succeeded. Releases the error if not. */
bool reader_ok(Reader *reader, int result);
const char *reader_intern(Reader *reader, const char *string);
const char *reader_file(const Reader *reader, uint64_t number);

Dwarf_Half die_tag(Reader *reader, Dwarf_Die die);
/* As a key for a hash table. */
void *die_offset(Reader *reader, Dwarf_Die die);
Dwarf_Die die_first_child(Reader *reader, Dwarf_Die die);
/* Releases `die`. */
Dwarf_Die die_next(Reader *reader, Dwarf_Die die);
/* The entry that an attribute refers to, or NULL. */
Dwarf_Die die_follow(Reader *reader, Dwarf_Die die, Dwarf_Half name);
/* The declaration or abstract instance that `die` completes, or NULL. */
Dwarf_Die die_origin(Reader *reader, Dwarf_Die die);
bool die_has(Reader *reader, Dwarf_Die die, Dwarf_Half name);
uint64_t die_number(Reader *reader, Dwarf_Die die, Dwarf_Half name, uint64_t absent);

/* These two also look at the entry's origin. */
const char *die_name(Reader *reader, Dwarf_Die die);
Position die_declaration(Reader *reader, Dwarf_Die die);

/* Whether the entry is a variable with a fixed address. */
bool die_address(Reader *reader, Dwarf_Die die, uint64_t *address);

/* Appends the code that the entry covers to binary->ranges. */
void die_add_ranges(Reader *reader, Dwarf_Die die, uint32_t function);
