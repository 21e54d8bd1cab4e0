/* The differences between libdwarf 20210528 and the 0.x and later releases. */
#pragma once

#include <dwarf.h>
#include <libdwarf.h>

#ifdef DW_LIBDWARF_VERSION_MAJOR
#define DWARF_OPEN(file, debug, error)                                                             \
    dwarf_init_b(file, DW_GROUPNUMBER_ANY, NULL, NULL, debug, error)
#define DWARF_CLOSE(debug) dwarf_finish(debug)
#define DWARF_FREE_RANGES dwarf_dealloc_ranges
#else
#define DWARF_OPEN(file, debug, error)                                                             \
    dwarf_init_b(file, DW_DLC_READ, DW_GROUPNUMBER_ANY, NULL, NULL, debug, error)
#define DWARF_CLOSE(debug) dwarf_finish(debug, NULL)
#define DWARF_FREE_RANGES dwarf_ranges_dealloc
#endif

/* A line table starts at file 1, but 20210528 starts one of version 5 at file 0. Clang always sets
 * the file. gcc relies on the start, and never means file 0. */
#define DWARF_ROW_FILE(number, is_from_gcc) ((number) == 0 && (is_from_gcc) ? 1 : (number))
