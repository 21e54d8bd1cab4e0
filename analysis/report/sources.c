/* Checksums source texts, and looks for them on the disk. */
#include "report/sources.h"

#include <string.h>
#include <sys/stat.h>

/* What one report can make reuseview read, and how many folders of a path may have changed. */
enum { BUDGET_MIB = 256, MAX_TAILS = 32 };

static char *checksum_of(const Source *source)
{
    return g_compute_checksum_for_string(G_CHECKSUM_SHA256, source->text, -1);
}

void sources_leave_out(Report *report)
{
    for (uint32_t i = 0; i < report->files->len; i++) {
        ReportFile *file = report_file(report, i);
        /* A trace's listing is on no disk. */
        if (!file->source || g_str_has_suffix(file->path, REPORT_LISTING))
            continue;
        g_autofree char *checksum = checksum_of(file->source);
        file->checksum = report_intern(report, checksum);
    }
}

typedef struct {
    GPtrArray *folders;
    int64_t budget;
    bool saw_another; /* text at the path of the file being looked for */
} Search;

/* The files of /proc, some of which never end, have a size of 0. */
static bool try_path(Search *search, ReportFile *file, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0 || status.st_size == 0 || status.st_size > search->budget)
        return false;
    search->budget -= status.st_size;
    g_autoptr(Source) source = source_read(path, NULL);
    g_autofree char *checksum = source ? checksum_of(source) : NULL;
    search->saw_another |= source != NULL;
    if (checksum && g_ascii_strcasecmp(checksum, file->checksum) == 0)
        file->source = g_steal_pointer(&source);
    return file->source != NULL;
}

static bool find_file(Search *search, ReportFile *file)
{
    search->saw_another = false;
    if (try_path(search, file, file->path))
        return true;
    for (uint32_t i = 0; i < search->folders->len; i++) {
        const char *tail = file->path;
        for (uint32_t cut = 0; tail && *tail && cut < MAX_TAILS; cut++) {
            g_autofree char *path = g_build_filename(search->folders->pdata[i], tail, NULL);
            if (try_path(search, file, path))
                return true;
            tail = strchr(tail + 1, '/');
        }
    }
    return false;
}

char *sources_find(Report *report, const char *report_path, char *const *folders)
{
    g_autoptr(GPtrArray) places = g_ptr_array_new_with_free_func(g_free);
    for (; folders && *folders; folders++)
        g_ptr_array_add(places, g_strdup(*folders));
    g_ptr_array_add(places, g_path_get_dirname(report_path));
    g_ptr_array_add(places, g_strdup("."));
    Search search = {.folders = places, .budget = (int64_t)BUDGET_MIB << 20};
    const char *first = NULL;
    bool has_changed = false;
    uint32_t missing = 0;
    for (uint32_t i = 0; i < report->files->len; i++) {
        ReportFile *file = report_file(report, i);
        if (!file->checksum || file->source || find_file(&search, file) || missing++ > 0)
            continue;
        first = file->path;
        has_changed = search.saw_another;
    }
    if (!first)
        return NULL;
    g_autofree char *others = g_strdup_printf(", nor that of %u more", missing - 1);
    return g_strdup_printf("the source of %s is not shown%s: %s; name the folder that has it with "
                           "--source-dir",
                           first, missing > 1 ? others : "",
                           has_changed ? "it has changed since the report was made"
                                       : "it is neither in the report nor here");
}
