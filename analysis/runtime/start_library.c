/* Adds a shared library before any of its own constructors runs. */
#include "runtime/start.h"

__attribute__((section(".init_array.00001"))) Constructor reuseview_start_library = start_image;
