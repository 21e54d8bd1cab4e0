/* Compares the names of functions. */
#include "debuginfo/names.h"

#include <glib.h>
#include <stdint.h>
#include <string.h>

static char *without_template_arguments(const char *name)
{
    GString *bare = g_string_new(NULL);
    uint32_t depth = 0;
    for (const char *at = name; *at; at++) {
        const bool is_operator =
            g_str_has_suffix(bare->str, "operator") || g_str_has_suffix(bare->str, "operator<");
        if (*at == '<' && !is_operator)
            depth++;
        else if (*at == '>' && depth > 0)
            depth--;
        else if (depth == 0)
            g_string_append_c(bare, *at);
    }
    return g_string_free(bare, FALSE);
}

static bool ends_with_name(const char *function, const char *typed)
{
    if (!g_str_has_suffix(function, typed))
        return false;
    const size_t before = strlen(function) - strlen(typed);
    return before == 0 || function[before - 1] == ':';
}

bool names_match(const char *function, const char *typed)
{
    g_autofree char *bare = strchr(function, '<') ? without_template_arguments(function) : NULL;
    return ends_with_name(function, typed) || (bare && ends_with_name(bare, typed));
}
