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
