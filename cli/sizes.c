/* Parses lists of NAME=NUMBER. */
#include "cli/sizes.h"

#include "debuginfo/failure.h"

static bool add_size(char **names, Sizes *sizes, const char *list, const char *item, GError **error)
{
    g_auto(GStrv) parts = g_strsplit(item, "=", 2);
    const uint32_t count = g_strv_length(names);
    guint64 value = 0;
    if (g_strv_length(parts) != 2 ||
        !g_regex_match_simple("^[A-Za-z_]\\w*$", g_strstrip(parts[0]), G_REGEX_RAW, 0))
        return FAIL(error, "--grow %s: the form is MACRO=VALUE, as in N=4000 or NI=300,NJ=200",
                    list);
    if (!g_ascii_string_to_unsigned(g_strstrip(parts[1]), 10, 1, LARGEST_SIZE, &value, NULL))
        return FAIL(error, "--grow %s: give %s as a whole number in digits, from 1 to 2^40", list,
                    parts[0]);
    if (g_strv_contains((const char *const *)names, parts[0]))
        return FAIL(error, "--grow names %s twice", parts[0]);
    if (count == MAX_SIZES)
        return FAIL(error, "--grow takes at most %d sizes; fix the others with -D", MAX_SIZES);
    names[count] = g_strdup(parts[0]);
    sizes->of[count] = (int64_t)value;
    return true;
}

char **sizes_parse(char *const *lists, Sizes *sizes, GError **error)
{
    g_auto(GStrv) names = g_new0(char *, MAX_SIZES + 1);
    for (; *lists; lists++) {
        g_auto(GStrv) items = g_strsplit(**lists ? *lists : " ", ",", -1);
        for (char **item = items; *item; item++)
            if (!add_size(names, sizes, *lists, *item, error))
                return NULL;
    }
    return g_steal_pointer(&names);
}
