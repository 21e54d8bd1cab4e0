/* Adds an executable before any constructor runs, since a library's may call its functions. */
#include "runtime/start.h"

__attribute__((section(".preinit_array"))) Constructor reuseview_start_program = start_image;
