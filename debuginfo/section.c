/* Finds sections and segments through an ELF file's headers. */
#include "debuginfo/section.h"

#include <elf.h>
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

static GMappedFile *open_elf(const char *path, Elf64_Ehdr *header)
{
    g_autoptr(GMappedFile) file =
        section_file_is_elf(path) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    return file && copy_part(file, 0, header, sizeof *header) &&
                   header->e_ident[EI_CLASS] == ELFCLASS64
               ? g_steal_pointer(&file)
               : NULL;
}

typedef struct {
    const char *name; /* in the file, like the contents */
    const char *contents;
    uint64_t size;
} Section;

/* Returns the file, or NULL unless it has the section. */
static GMappedFile *open_section(const char *path, const char *name, Section *found)
{
    Elf64_Ehdr header;
    Elf64_Shdr names;
    g_autoptr(GMappedFile) file = open_elf(path, &header);
    if (!file ||
        !copy_part(file, header.e_shoff + header.e_shstrndx * sizeof names, &names, sizeof names))
        return NULL;
    for (uint32_t i = 0; i < header.e_shnum; i++) {
        Elf64_Shdr section;
        if (!copy_part(file, header.e_shoff + i * sizeof section, &section, sizeof section))
            return NULL;
        *found = (Section){part_of(file, names.sh_offset + section.sh_name, strlen(name) + 1),
                           part_of(file, section.sh_offset, section.sh_size), section.sh_size};
        if (found->name && found->contents && memcmp(found->name, name, strlen(name) + 1) == 0)
            return g_steal_pointer(&file);
    }
    return NULL;
}

GBytes *section_read(const char *path, const char *name)
{
    Section section;
    g_autoptr(GMappedFile) file = open_section(path, name, &section);
    return file ? g_bytes_new(section.contents, section.size) : NULL;
}

bool section_exists(const char *path, const char *name)
{
    Section section;
    g_autoptr(GMappedFile) file = open_section(path, name, &section);
    return file != NULL;
}

GBytes *section_hide(const char *path, const char *name)
{
    Section section;
    g_autoptr(GMappedFile) file = open_section(path, name, &section);
    if (!file)
        return NULL;
    char *copy = g_memdup2(g_mapped_file_get_contents(file), g_mapped_file_get_length(file));
    copy[section.name - g_mapped_file_get_contents(file)] = '_';
    return g_bytes_new_take(copy, g_mapped_file_get_length(file));
}

bool section_read_layout(const char *path, ElfLayout *layout)
{
    Elf64_Ehdr header;
    g_autoptr(GMappedFile) file = open_elf(path, &header);
    if (!file)
        return false;
    *layout = (ElfLayout){.code_start = UINT64_MAX,
                          .entry = header.e_entry,
                          .is_movable = header.e_type == ET_DYN,
                          .is_x86 = header.e_machine == EM_X86_64};
    for (uint32_t i = 0; i < header.e_phnum; i++) {
        Elf64_Phdr segment;
        if (!copy_part(file, header.e_phoff + i * sizeof segment, &segment, sizeof segment))
            return false;
        if (segment.p_type != PT_LOAD)
            continue;
        layout->end = MAX(layout->end, segment.p_vaddr + segment.p_memsz);
        if (segment.p_flags & PF_X) {
            layout->code_start = MIN(layout->code_start, segment.p_vaddr);
            layout->code_end = MAX(layout->code_end, segment.p_vaddr + segment.p_memsz);
        }
    }
    return layout->code_start < layout->code_end &&
           layout->code_end - layout->code_start < UINT32_MAX;
}
