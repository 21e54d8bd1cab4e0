/* Finds a section through an ELF file's section headers. */
#include "debuginfo/section.h"

#include <elf.h>
#include <stdint.h>
#include <stdio.h>
#include <string.h>

bool section_file_is_elf(const char *path)
{
    FILE *file = g_file_test(path, G_FILE_TEST_IS_REGULAR) ? fopen(path, "rbe") : NULL;
    if (!file)
        return false;
    char magic[SELFMAG];
    const bool is_elf = fread(magic, SELFMAG, 1, file) == 1 && memcmp(magic, ELFMAG, SELFMAG) == 0;
    (void)fclose(file);
    return is_elf;
}

/* NULL if the file is too short. */
static const char *part_of(GMappedFile *file, uint64_t offset, uint64_t size)
{
    const uint64_t length = g_mapped_file_get_length(file);
    return offset < length && size <= length - offset ? g_mapped_file_get_contents(file) + offset
                                                      : NULL;
}

static bool copy_part(GMappedFile *file, uint64_t offset, void *copy, size_t size)
{
    const char *part = part_of(file, offset, size);
    if (part)
        memcpy(copy, part, size);
    return part != NULL;
}

GBytes *section_read(const char *path, const char *name)
{
    g_autoptr(GMappedFile) file =
        section_file_is_elf(path) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    Elf64_Ehdr header;
    Elf64_Shdr names;
    if (!file || !copy_part(file, 0, &header, sizeof header) ||
        header.e_ident[EI_CLASS] != ELFCLASS64 ||
        !copy_part(file, header.e_shoff + header.e_shstrndx * sizeof names, &names, sizeof names))
        return NULL;
    for (uint32_t i = 0; i < header.e_shnum; i++) {
        Elf64_Shdr section;
        if (!copy_part(file, header.e_shoff + i * sizeof section, &section, sizeof section))
            return NULL;
        const char *found = part_of(file, names.sh_offset + section.sh_name, strlen(name) + 1);
        const char *contents = part_of(file, section.sh_offset, section.sh_size);
        if (found && contents && memcmp(found, name, strlen(name) + 1) == 0)
            return g_bytes_new(contents, section.sh_size);
    }
    return NULL;
}
