/* Gets the layouts of a program's structs without linking or running it. */
#pragma once

#include "debuginfo/binary.h"
#include "ir/program.h"

/* Returns NULL if the program touches no struct, or if no code can be generated for it. */
Binary *types_read(const Clang *clang, const Program *program);
