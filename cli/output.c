/* Checks and writes output files. */
#include "cli/output.h"

#include "debuginfo/failure.h"
#include "report/json_text.h"
#include "report/report_json.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static bool is_same_file(const struct stat *a, const struct stat *b)
{
    return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool output_is_standard(const char *path)
{
    struct stat file;
    struct stat standard;
    return strcmp(path, "-") == 0 ||
           (stat(path, &file) == 0 && fstat(STDOUT_FILENO, &standard) == 0 &&
            is_same_file(&file, &standard) && strcmp(path, "/dev/null") != 0);
}

/* A symbolic link stays one: what it points to is replaced. */
static char *follow_links(const char *path)
{
    g_autofree char *real = realpath(path, NULL);
    g_autofree char *target = real ? NULL : g_file_read_link(path, NULL);
    g_autofree char *folder = g_path_get_dirname(path);
    if (target && !g_path_is_absolute(target))
        return g_build_filename(folder, target, NULL);
    return g_strdup(real ? real : target ? target : path);
}

static bool refuse(const char *path, int number, GError **error)
{
    return FAIL(error, "cannot write %s: %s", strcmp(path, "-") == 0 ? "to standard output" : path,
                g_strerror(number));
}

static bool check_existing(const char *path, const struct stat *file, const GPtrArray *inputs,
                           GError **error)
{
    for (uint32_t i = 0; i < inputs->len; i++) {
        struct stat input;
        if (stat(inputs->pdata[i], &input) == 0 && is_same_file(file, &input))
            return FAIL(error, "will not write %s, which is an input; choose another name", path);
    }
    if (g_str_has_suffix(path, ".c") || g_str_has_suffix(path, ".h"))
        return FAIL(error, "will not write over the source file %s; choose another name", path);
    if (S_ISDIR(file->st_mode))
        return refuse(path, EISDIR, error);
    return access(path, W_OK) == 0 || refuse(path, errno, error);
}

bool output_check(const char *path, const GPtrArray *inputs, GError **error)
{
    struct stat file;
    if (!*path)
        return FAIL(error, "the name of an output file is empty; use - for standard output");
    if (output_is_standard(path))
        return true;
    const bool exists = stat(path, &file) == 0;
    if (!exists && errno != ENOENT)
        return refuse(path, errno, error);
    if (exists && !check_existing(path, &file, inputs, error))
        return false;
    if (exists && !S_ISREG(file.st_mode))
        return true;
    /* Only trying tells, for root and on a read-only file system. */
    g_autofree char *target = follow_links(path);
    g_autofree char *trial = g_strconcat(target, ".XXXXXX", NULL);
    const int descriptor = g_mkstemp(trial);
    if (descriptor < 0)
        return refuse(path, errno, error);
    close(descriptor);
    unlink(trial);
    return true;
}

/* One name for a file that may not exist yet. */
static char *whole_path(const char *path)
{
    g_autofree char *target = follow_links(path);
    g_autofree char *folder = g_path_get_dirname(target);
    g_autofree char *real_folder = follow_links(folder);
    g_autofree char *name = g_path_get_basename(target);
    return g_build_filename(real_folder, name, NULL);
}

static bool check_apart(Output first, Output second, GError **error)
{
    if (output_is_standard(first.path) || output_is_standard(second.path))
        return output_is_standard(first.path) != output_is_standard(second.path) ||
               FAIL(error, "only one of %s and %s can go to standard output", first.option,
                    second.option);
    g_autofree char *one = whole_path(first.path);
    g_autofree char *other = whole_path(second.path);
    return strcmp(one, other) != 0 || strcmp(one, "/dev/null") == 0 ||
           FAIL(error, "%s and %s both name %s; give each its own file", first.option,
                second.option, second.path);
}

bool output_check_all(const Output *outputs, size_t count, const GPtrArray *inputs, GError **error)
{
    for (size_t i = 0; i < count; i++) {
        if (outputs[i].path && !output_check(outputs[i].path, inputs, error))
            return false;
        for (size_t earlier = 0; outputs[i].path && earlier < i; earlier++)
            if (outputs[earlier].path && !check_apart(outputs[earlier], outputs[i], error))
                return false;
    }
    return true;
}

static bool write_stream(const char *path, const void *bytes, size_t size, GError **error)
{
    FILE *file = output_is_standard(path) ? stdout : fopen(path, "we");
    if (!file)
        return refuse(path, errno, error);
    const int fault = fwrite(bytes, 1, size, file) == size && fflush(file) == 0 ? 0 : errno;
    if (file != stdout)
        (void)fclose(file);
    return fault == 0 || refuse(path, fault, error);
}

bool output_write(const char *path, const void *bytes, size_t size, GError **error)
{
    struct stat file;
    const bool exists = stat(path, &file) == 0;
    if (output_is_standard(path) || (exists && !S_ISREG(file.st_mode)))
        return write_stream(path, bytes, size, error);
    g_autofree char *target = follow_links(path);
    g_autoptr(GError) fault = NULL;
    if (g_file_set_contents_full(target, bytes, (gssize)size, G_FILE_SET_CONTENTS_CONSISTENT,
                                 exists ? (int)(file.st_mode & 0777) : 0666, &fault))
        return true;
    /* GLib names its temporary file, and then the cause. */
    const char *cause = g_strrstr(fault->message, ": ");
    return FAIL(error, "cannot write %s: %s", path, cause ? cause + strlen(": ") : fault->message);
}

bool output_write_text(const char *path, GString *text, GError **error)
{
    const bool is_written = output_write(path, text->str, text->len, error);
    g_string_free(text, TRUE);
    return is_written;
}

bool output_write_report(const char *path, const Report *report, GError **error)
{
    g_autoptr(GString) json = report_to_json(report);
    const char *excess = json_find_excess(json);
    if (excess)
        return FAIL(error,
                    "the report could not be opened again, as %s; narrow it with --function or "
                    "--no-sources, or use --text",
                    excess);
    return output_write(path, json->str, json->len, error);
}
