/* Parses cache geometries as people type them. */
#include "cli/caches.h"

#include "cli/option_table.h"
#include "debuginfo/failure.h"

#include <math.h>
#include <string.h>
#include <unistd.h>

enum { DEFAULT_WAYS = 8, DEFAULT_LINE_SIZE = 64, MAX_CACHE_INDICES = 8 };

/* "32768", "32K", "32 KiB", "1.25mb". K is always 1024. */
static bool parse_size(const char *text, uint64_t *size)
{
    static const char units[] = "kmgt";
    g_autofree char *lower = g_strstrip(g_ascii_strdown(text, -1));
    g_autofree char *digits = g_strndup(lower, strspn(lower, "0123456789."));
    char *end = NULL;
    double bytes = g_ascii_strtod(digits, &end);
    const char *suffix = lower + strlen(digits);
    suffix += strspn(suffix, " ");
    const char *unit = *suffix ? strchr(units, *suffix) : NULL;
    if (unit) {
        bytes = ldexp(bytes, 10 * (int)(unit - units + 1));
        suffix += suffix[1] == 'i' ? 2 : 1;
    }
    if (end == digits || *end || (*suffix && strcmp(suffix, "b") != 0) || bytes != floor(bytes) ||
        bytes > 0x1p60)
        return false;
    *size = (uint64_t)bytes;
    return true;
}

/* Returns what is wrong, or NULL. Without ways, it takes the most up to 8 that divide the lines. */
static const char *parse_geometry(const char *text, uint32_t line_size, uint32_t most_parts,
                                  Geometry *geometry)
{
    g_auto(GStrv) parts = g_strsplit(text, ":", 0);
    const uint32_t count = g_strv_length(parts);
    uint64_t line = line_size;
    if (count == 0 || count > most_parts)
        return most_parts == 3 ? "the form is SIZE[:WAYS[:LINE]]" : "the form is SIZE[:WAYS],...";
    if (!parse_size(parts[0], &geometry->size))
        return "the size must be a number of bytes, with K, M or G if you like";
    if (count == 3 && !parse_size(parts[2], &line))
        line = 0;
    geometry->line_size = (uint32_t)MIN(line, UINT32_MAX);
    geometry->ways = 1;
    if (geometry_fault(*geometry))
        return geometry_fault(*geometry);

    guint64 ways = DEFAULT_WAYS;
    const char *typed = count > 1 ? g_strstrip(parts[1]) : "";
    while (!*typed && geometry_lines(*geometry) % ways != 0)
        ways--;
    if (g_ascii_strcasecmp(typed, "full") == 0)
        ways = geometry_lines(*geometry);
    else if (*typed && !g_ascii_string_to_unsigned(typed, 10, 1, UINT32_MAX, &ways, NULL))
        return "the ways must be a number from 1 up, or 'full'";
    geometry->ways = (uint32_t)ways;
    return geometry_fault(*geometry);
}

static char *read_cache_property(uint32_t index, const char *name)
{
    g_autofree char *path =
        g_strdup_printf("/sys/devices/system/cpu/cpu0/cache/index%u/%s", index, name);
    char *text = NULL;
    return g_file_get_contents(path, &text, NULL, NULL) ? g_strstrip(text) : g_strdup("");
}

/* As SIZE:WAYS:LINE, from the kernel or else from the C library. */
static char *describe_host_cache(void)
{
    for (uint32_t index = 0; index < MAX_CACHE_INDICES; index++) {
        g_autofree char *level = read_cache_property(index, "level");
        g_autofree char *type = read_cache_property(index, "type");
        g_autofree char *size = read_cache_property(index, "size");
        g_autofree char *ways = read_cache_property(index, "ways_of_associativity");
        g_autofree char *line = read_cache_property(index, "coherency_line_size");
        if (strcmp(level, "1") == 0 && strcmp(type, "Instruction") != 0 && *size && *ways && *line)
            return g_strjoin(":", size, ways, line, NULL);
    }
    return g_strdup_printf("%ld:%ld:%ld", sysconf(_SC_LEVEL1_DCACHE_SIZE),
                           sysconf(_SC_LEVEL1_DCACHE_ASSOC), sysconf(_SC_LEVEL1_DCACHE_LINESIZE));
}

bool caches_parse(const char *text, Geometry *cache, GError **error)
{
    g_autofree char *host = g_ascii_strcasecmp(text, "host") == 0 ? describe_host_cache() : NULL;
    const char *fault = parse_geometry(host ? host : text, DEFAULT_LINE_SIZE, 3, cache);
    if (fault && host)
        fault = "this machine does not tell its L1 cache, so give it yourself";
    return !fault || FAIL(error, "--cache %s: %s, as in " DEFAULT_CACHE, text, fault);
}

bool caches_parse_levels(const char *text, uint32_t line_size, Geometry *levels, uint32_t *count,
                         GError **error)
{
    g_auto(GStrv) parts = g_strsplit(text, ",", 0);
    *count = g_strv_length(parts);
    if (*count == 0 || *count > REPORT_MAX_LEVELS)
        return FAIL(error, "--levels %s: give 1 to %d sizes, as in " DEFAULT_LEVELS, text,
                    REPORT_MAX_LEVELS);
    for (uint32_t i = 0; i < *count; i++) {
        const char *fault = parse_geometry(parts[i], line_size, 2, &levels[i]);
        if (!fault && i > 0 && levels[i].size <= levels[i - 1].size)
            fault = "each level must be larger than the one before";
        if (fault)
            return FAIL(error, "--levels %s: %s, as in " DEFAULT_LEVELS, text, fault);
    }
    return true;
}
