/* Reads the sections and segments of a 64-bit ELF file. libdwarf gives only the debug info. */
#pragma once

#include <glib.h>
#include <stdbool.h>
#include <stdint.h>

/* How a program lies in memory, by the addresses in its file. Ends are exclusive. */
typedef struct {
    uint64_t code_start, code_end;
    uint64_t end;
    uint64_t entry;
    bool is_movable; /* position-independent */
    bool is_x86;
} ElfLayout;

bool section_file_is_elf(const char *path);

/* Returns NULL if the file cannot be read, is no such ELF file, or has no section of that name. */
GBytes *section_read(const char *path, const char *name);
bool section_exists(const char *path, const char *name);

/* The whole file, with that section under another name; or NULL, likewise. */
GBytes *section_hide(const char *path, const char *name);

/* Returns false if the file is no such ELF file, or has no code to load. */
bool section_read_layout(const char *path, ElfLayout *layout);
