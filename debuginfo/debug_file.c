/* Follows a program's build id or debug link. */
#include "debuginfo/debug_file.h"

#include "debuginfo/section.h"

#include <stdlib.h>
#include <string.h>
#include <zlib.h>

#define SYSTEM_FOLDER "/usr/lib/debug"

static char *find_by_build_id(const char *program)
{
    enum { NOTE_HEADER = 16 };
    g_autoptr(GBytes) note = section_read(program, ".note.gnu.build-id");
    size_t size = 0;
    const uint8_t *bytes = note ? g_bytes_get_data(note, &size) : NULL;
    if (size < NOTE_HEADER + 2)
        return NULL;
    g_autoptr(GString) path = g_string_new(SYSTEM_FOLDER "/.build-id/");
    for (size_t i = NOTE_HEADER; i < size; i++)
        g_string_append_printf(path, "%02x%s", bytes[i], i == NOTE_HEADER ? "/" : "");
    g_string_append(path, ".debug");
    return section_file_is_elf(path->str) ? g_strdup(path->str) : NULL;
}

static bool has_checksum(const char *path, uint32_t expected)
{
    g_autoptr(GMappedFile) file =
        section_file_is_elf(path) ? g_mapped_file_new(path, FALSE, NULL) : NULL;
    return file && crc32_z(0, (const Bytef *)g_mapped_file_get_contents(file),
                           g_mapped_file_get_length(file)) == expected;
}

/* The link is a name, padding, and the file's CRC-32. */
static char *find_by_link(const char *program)
{
    g_autoptr(GBytes) link = section_read(program, ".gnu_debuglink");
    g_autofree char *real = realpath(program, NULL);
    size_t size = 0;
    const char *name = link ? g_bytes_get_data(link, &size) : NULL;
    uint32_t checksum = 0;
    if (!real || size <= sizeof checksum || !memchr(name, '\0', size - sizeof checksum))
        return NULL;
    memcpy(&checksum, name + size - sizeof checksum, sizeof checksum);
    g_autofree char *folder = g_path_get_dirname(real);
    const char *const places[][2] = {{folder, "."}, {folder, ".debug"}, {SYSTEM_FOLDER, folder}};
    for (size_t i = 0; i < G_N_ELEMENTS(places); i++) {
        g_autofree char *path = g_build_filename(places[i][0], places[i][1], name, NULL);
        if (has_checksum(path, checksum))
            return g_steal_pointer(&path);
    }
    return NULL;
}

char *debug_file_find(const char *program)
{
    if (section_exists(program, ".debug_info"))
        return NULL;
    char *path = find_by_build_id(program);
    return path ? path : find_by_link(program);
}
