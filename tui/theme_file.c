/* Finds and reads theme files. */
#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"
#include "report/json.h"
#include "tui/theme.h"

#include <string.h>

enum { THEME_VERSION = 1 };

#define ROLE_KEY(name, key) key,
static const char *const role_keys[] = {FOR_EACH_ROLE(ROLE_KEY) NULL};
static const char *const builtin_names[] = {"dark", "light", "colour-blind-safe", "monochrome",
                                            NULL};
static const char *const ansi_names[] = {"default",       "black",        "red",
                                         "green",         "yellow",       "blue",
                                         "magenta",       "cyan",         "white",
                                         "bright-black",  "bright-red",   "bright-green",
                                         "bright-yellow", "bright-blue",  "bright-magenta",
                                         "bright-cyan",   "bright-white", NULL};

/* A mistyped key would otherwise change nothing, without a word. */
static void check_keys(const Json *object, const char *const *keys)
{
    JSON_FOR_EACH (member, object) {
        if (!member.key || g_strv_contains(keys, member.key))
            continue;
        Suggestion suggestion = {.typed = member.key};
        for (const char *const *key = keys; *key; key++)
            suggestion_consider(&suggestion, *key);
        if (suggestion.best)
            json_reject(&member, "is not a key of a theme; did you mean \"%s\"?", suggestion.best);
        json_reject(&member, "is not a key of a theme; docs/themes.md lists them");
    }
}

static Rgb take_color(const Json *value)
{
    g_autofree char *text = g_strstrip(g_strdup(json_as_string(value)));
    const size_t digits = *text == '#' ? strspn(text + 1, "0123456789abcdefABCDEF") : 0;
    if (g_ascii_strcasecmp(text, "default") == 0)
        return 0;
    if ((digits != 3 && digits != 6) || text[1 + digits] != '\0') {
        json_reject(value, "must be a colour such as \"#ff8800\", or \"default\"");
        return 0;
    }
    Rgb color = 0;
    for (size_t i = 0; i < 6; i++)
        color = color << 4 | (Rgb)g_ascii_xdigit_value(text[1 + i * digits / 6]);
    return color | RGB_IS_SET;
}

/* The basic colour with the same strong channels; for a grey, the terminal's own. */
static int32_t guess_ansi(Rgb color)
{
    const uint32_t most = MAX(rgb_part(color, 0), MAX(rgb_part(color, 1), rgb_part(color, 2)));
    const uint32_t least = MIN(rgb_part(color, 0), MIN(rgb_part(color, 1), rgb_part(color, 2)));
    int32_t ansi = 0;
    for (uint32_t channel = 0; channel < 3; channel++)
        ansi |= (2 * rgb_part(color, channel) > most + least) << channel;
    return most - least < 32 ? ANSI_NONE : ansi;
}

static Ink take_ink(const Json *value)
{
    static const char *const keys[] = {"color",     "ansi",    "bold", "dim",
                                       "underline", "reverse", NULL};
    const Json color = cJSON_IsString(value->item) ? *value : json_member(value, "color");
    Ink ink = {.color = color.item ? take_color(&color) : 0};
    ink.ansi = guess_ansi(ink.color);
    if (!cJSON_IsObject(value->item))
        return ink;
    check_keys(value, keys);
    if (json_has(value, "ansi"))
        ink.ansi = (int32_t)json_choice(value, "ansi", ansi_names) - 1;
    for (uint32_t i = 0; keys[2 + i]; i++)
        if (json_has(value, keys[2 + i]) && json_bool(value, keys[2 + i]))
            ink.attributes |= (Style)STYLE_BOLD << i;
    return ink;
}

static char *theme_path(const char *folder, const char *name)
{
    g_autofree char *file = g_strconcat(name, ".json", NULL);
    return g_build_filename(folder, file, NULL);
}

/* A theme of the user's starts from a built-in one. Those have no base, and pass NULL. */
static bool load_file(Theme *theme, const char *path, const char *builtin_folder, GError **error)
{
    static const char *const keys[] = {"format", "version", "name", "description",
                                       "base",   "roles",   NULL};
    static const char *const formats[] = {"reuseview-theme", NULL};
    g_autoptr(cJSON) document = json_read_file(path, error);
    if (!document)
        return false;
    g_autofree char *fault = NULL;
    const Json root = {.item = document, .fault = &fault};
    if (json_has(&root, "format"))
        json_choice(&root, "format", formats);
    const uint64_t version = json_count_or(&root, "version", UINT32_MAX, THEME_VERSION);
    if (version > THEME_VERSION)
        return FAIL(error,
                    "%s is a theme of version %u, but this reuseview reads up to version %d; "
                    "use a newer reuseview",
                    path, (uint32_t)version, THEME_VERSION);
    check_keys(&root, keys);
    if (builtin_folder) {
        const uint32_t base =
            json_has(&root, "base") ? json_choice(&root, "base", builtin_names) : 0;
        g_autofree char *base_path = theme_path(builtin_folder, builtin_names[base]);
        if (!load_file(theme, base_path, NULL, error))
            return false;
    }
    const Json roles = json_object(&root, "roles");
    check_keys(&roles, role_keys);
    for (Role role = 0; role < ROLE_COUNT; role++) {
        const Json ink = json_member(&roles, role_keys[role]);
        if (ink.item)
            theme->inks[role] = take_ink(&ink);
        else if (!builtin_folder)
            json_reject(&ink, "is missing");
    }
    return !fault || FAIL(error, "%s: %s", path, fault);
}

bool theme_load(Theme *theme, const char *choice, const char *builtin_folder, GError **error)
{
    g_autofree char *own_folder =
        g_build_filename(g_get_user_config_dir(), "reuseview", "themes", NULL);
    g_autofree char *own = theme_path(own_folder, choice);
    if (strchr(choice, '/') || g_str_has_suffix(choice, ".json"))
        return load_file(theme, choice, builtin_folder, error);
    if (g_file_test(own, G_FILE_TEST_EXISTS))
        return load_file(theme, own, builtin_folder, error);
    if (g_strv_contains(builtin_names, choice)) {
        g_autofree char *path = theme_path(builtin_folder, choice);
        return load_file(theme, path, NULL, error);
    }
    if (g_file_test(choice, G_FILE_TEST_IS_REGULAR))
        return load_file(theme, choice, builtin_folder, error);
    return FAIL(error,
                "--theme: there is no theme '%s'; choose dark, light, colour-blind-safe, "
                "monochrome, a file, or a name from %s",
                choice, own_folder);
}
