/* A tool of the build: writes the manual page or a shell's completion, by putting the table of
 * options into a template.
 *
 *     fill TEMPLATE OUTPUT */
#include "cli/option_table.h"

#include <stdint.h>

static void append_replacing(GString *text, const char *words, const char *const (*pairs)[2])
{
    g_autoptr(GString) copy = g_string_new(words);
    for (; (*pairs)[0]; pairs++)
        g_string_replace(copy, (*pairs)[0], (*pairs)[1], 0);
    g_string_append(text, copy->str);
}

static void append_manual_entry(GString *text, const Option *option)
{
    static const char *const escapes[][2] = {{"\\", "\\e"}, {"-", "\\-"}, {"'", "\\(aq"}, {0}};
    g_autofree char *synopsis = option_synopsis(option);
    g_autofree char *heading =
        option->heading ? g_strdup_printf(".SS %s\n", option->heading) : g_strdup("");
    g_autofree char *entry = g_strdup_printf("%s.TP\n.B %s\n%s\n", heading, synopsis, option->help);
    append_replacing(text, entry, escapes);
}

static void append_bash_name(GString *text, const Option *option)
{
    g_string_append_printf(text, " --%s", option->name);
}

static void append_bash_value(GString *text, const Option *option)
{
    if (!option->value)
        return;
    g_string_append_printf(text, "    --%s=", option->name);
    if (!(option->traits & VALUE_IS_ATTACHED))
        g_string_append_printf(text, " | --%s", option->name);
    g_string_append_printf(text, ") choices='%s' files='%s' ;;\n",
                           option->choices ? option->choices : "",
                           option->traits & VALUE_IS_FILE     ? "-f"
                           : option->traits & VALUE_IS_FOLDER ? "-d"
                                                              : "");
}

static void append_zsh_action(GString *text, const Option *option)
{
    if (option->choices && option->traits & VALUE_IS_FILE)
        g_string_append_printf(text, "{_alternative \"names\\:name\\:(%s)\" files\\:file\\:_files}",
                               option->choices);
    else if (option->choices)
        g_string_append_printf(text, "(%s)", option->choices);
    else
        g_string_append(text, option->traits & VALUE_IS_FILE     ? "_files"
                              : option->traits & VALUE_IS_FOLDER ? "_files -/"
                                                                 : " ");
}

static void append_zsh_entry(GString *text, const Option *option)
{
    static const char *const escapes[][2] = {
        {"'", "'\\''"}, {"[", "\\["}, {"]", "\\]"}, {":", "\\:"}, {0}};
    const bool is_attached = option->traits & VALUE_IS_ATTACHED;
    g_string_append_printf(text, "        '*--%s%s[", option->name,
                           is_attached     ? "=-"
                           : option->value ? "="
                                           : "");
    append_replacing(text, option->help, escapes);
    g_string_append_c(text, ']');
    if (option->value) {
        g_string_append(text, is_attached ? "::" : ":");
        append_replacing(text, option->value, escapes);
        append_zsh_action(g_string_append_c(text, ':'), option);
    }
    g_string_append(text, "'\n");
}

static const struct {
    const char *mark;
    unsigned traits;
    void (*append)(GString *text, const Option *option);
} blanks[] = {
    {"@MANUAL_OPTIONS@\n", FOR_MAIN | FOR_DIFF, append_manual_entry},
    {"@BASH_MAIN_NAMES@", FOR_MAIN, append_bash_name},
    {"@BASH_DIFF_NAMES@", FOR_DIFF, append_bash_name},
    {"    # @BASH_VALUES@\n", FOR_MAIN | FOR_DIFF, append_bash_value},
    {"@ZSH_MAIN_OPTIONS@\n", FOR_MAIN, append_zsh_entry},
    {"@ZSH_DIFF_OPTIONS@\n", FOR_DIFF, append_zsh_entry},
};

static bool fill(const char *template, const char *output, GError **error)
{
    g_autofree char *contents = NULL;
    if (!g_file_get_contents(template, &contents, NULL, error))
        return false;
    g_autoptr(GString) text = g_string_new(contents);
    for (size_t i = 0; i < G_N_ELEMENTS(blanks); i++) {
        g_autoptr(GString) filling = g_string_new(NULL);
        for (OptionId id = 0; id < OPTION_COUNT; id++)
            if (option_table[id].traits & blanks[i].traits)
                blanks[i].append(filling, &option_table[id]);
        g_string_replace(text, blanks[i].mark, filling->str, 0);
    }
    g_string_replace(text, "@VERSION@", VERSION, 0);
    return g_file_set_contents(output, text->str, -1, error);
}

int main(int argc, char **argv)
{
    g_autoptr(GError) error = NULL;
    if (argc == 3 && fill(argv[1], argv[2], &error))
        return 0;
    g_printerr("fill: %s\n", error ? error->message : "give a template and an output file");
    return 1;
}
