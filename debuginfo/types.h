/* Reading DWARF types, for the code that fills a Binary. */
#pragma once

#include "debuginfo/die.h"

/* Sets a variable's size, shape and element struct from its type. */
void types_describe_variable(Reader *reader, Dwarf_Die type, Variable *variable);

/* Adds the struct that the entry defines or gives a name to, if it does. */
void types_collect(Reader *reader, Dwarf_Die die);
