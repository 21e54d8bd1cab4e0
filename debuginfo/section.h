/* Reads one section of a 64-bit ELF file. libdwarf gives only those with debug info. */
#pragma once

#include <glib.h>
#include <stdbool.h>

bool section_file_is_elf(const char *path);

/* Returns NULL if the file cannot be read, is no such ELF file, or has no section of that name. */
GBytes *section_read(const char *path, const char *name);
