/* Sorts words by the table of options. GOption could not tell those from a compiler's flags. */
#include "cli/words.h"

#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"

#include <stdint.h>
#include <string.h>

enum { DIFF_INPUTS = 2 };

static bool takes_separate_value(const char *flag)
{
    static const char *const flags[] = {"-I",       "-D",       "-U",       "-L",      "-l",
                                        "-include", "-imacros", "-isystem", "-iquote", "-idirafter",
                                        "-Xlinker", "-Xclang",  "-mllvm",   NULL};
    return g_strv_contains(flags, flag);
}

static bool is_option(const char *word)
{
    return word[0] == '-' && word[1];
}

/* The option of that name, which may be followed by a value; or OPTION_COUNT. */
static OptionId find_name(const char *name)
{
    const size_t length = strcspn(name, "=");
    OptionId id = 0;
    while (id < OPTION_COUNT && (strlen(option_table[id].name) != length ||
                                 strncmp(name, option_table[id].name, length) != 0))
        id++;
    return id;
}

static OptionId find_option(const char *word)
{
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (word[1] == option_table[id].letter && !word[2])
            return id;
    return word[1] == '-' ? find_name(word + 2) : OPTION_COUNT;
}

/* "-function" has lost a dash, and is none of the compiler's -f flags. */
static bool is_compiler_flag(const char *word)
{
    static const char *const prefixes[] = {
        "-I", "-D", "-U", "-L", "-l", "-O", "-std=", "--std=", "-f", "-m", "-W", "-g", "-i", "-X"};
    static const char *const flags[] = {"-pthread",         "-w",        "-ansi",   "-pedantic",
                                        "-pedantic-errors", "-pipe",     "-static", "-pie",
                                        "-no-pie",          "-rdynamic", NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(word, prefixes[i]))
            return find_name(word + 1) == OPTION_COUNT;
    return g_strv_contains(flags, word);
}

static unsigned command_trait(const Words *words)
{
    return words->is_diff ? FOR_DIFF : FOR_MAIN;
}

/* A name that is spelled nearly so, or else one that the typed name only adds to. */
static const char *guess_name(const Words *words, const char *typed)
{
    Suggestion suggestion = {.typed = typed};
    const char *stem = NULL;
    for (const Option *option = option_table; option < option_table + OPTION_COUNT; option++) {
        if (!(option->traits & command_trait(words)))
            continue;
        suggestion_consider(&suggestion, option->name);
        stem = !stem && strstr(typed, option->name) ? option->name : stem;
    }
    return suggestion.best ? suggestion.best : stem;
}

static bool refuse_unknown(const Words *words, const char *word, GError **error)
{
    const char *start = word + strspn(word, "-");
    g_autofree char *name = g_strndup(start, strcspn(start, "="));
    const char *guess = guess_name(words, name);
    if (guess)
        return FAIL(error, "unknown option %s; did you mean --%s?", word, guess);
    return FAIL(error, "unknown option %s; %s--help lists the options", word,
                words->is_diff ? "" : "the program's own arguments go after --, and ");
}

static void add_value(Words *words, OptionId id, const char *value)
{
    if (!words->values[id])
        words->values[id] = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(words->values[id], g_strdup(value));
}

/* In `diff --json a b` the next word is a report, and in `diff --json a b c` it is the output. So
 * an output waits, with the position of that word among the inputs, until all are counted. */
typedef struct {
    OptionId id;
    uint32_t input;
} Claim;

static bool settle_claims(Words *words, const GArray *claims, GError **error)
{
    if (claims->len == 0 || words->inputs->len <= DIFF_INPUTS)
        return true;
    if (words->inputs->len < DIFF_INPUTS + claims->len)
        return FAIL(error, "diff cannot tell its outputs from its reports; write them as "
                           "--json=FILE and --markdown=FILE");
    for (uint32_t i = claims->len; i-- > 0;) {
        const Claim claim = g_array_index(claims, Claim, i);
        add_value(words, claim.id, words->inputs->pdata[claim.input]);
        g_ptr_array_remove_index(words->inputs, claim.input);
    }
    return true;
}

/* `*at` is left on the last word that it takes. */
static bool take_option(Words *words, OptionId id, char ***at, GArray *claims, GError **error)
{
    const Option *option = &option_table[id];
    const char *attached = strchr(**at, '=');
    const char *next = (*at)[1];
    if (!(option->traits & command_trait(words)))
        return words->is_diff
                   ? FAIL(error, "--%s does not go with diff, which compares two saved reports",
                          option->name)
                   : FAIL(error, "--%s goes with diff: reuseview diff OLD.json NEW.json --%s",
                          option->name, option->name);
    if (attached && !option->value)
        return FAIL(error, "--%s takes no value", option->name);
    if (attached || !option->value || option->traits & VALUE_IS_ATTACHED) {
        add_value(words, id, attached ? attached + 1 : "");
    } else if (words->is_diff && option->traits & VALUE_IS_FILE) {
        const Claim claim = {id, words->inputs->len};
        add_value(words, id, "-");
        if (next && !is_option(next))
            g_array_append_val(claims, claim);
    } else if (next && !g_str_has_prefix(next, "--")) {
        add_value(words, id, *++*at);
    } else {
        return FAIL(error, "%s needs a value", **at);
    }
    return true;
}

static bool take_flag(Words *words, char ***at, GError **error)
{
    const char *flag = **at;
    if (words->is_diff || !is_compiler_flag(flag))
        return refuse_unknown(words, flag, error);
    g_ptr_array_add(words->compiler_flags, g_strdup(flag));
    if (!takes_separate_value(flag))
        return true;
    if (!(*at)[1])
        return FAIL(error, "%s needs a value", flag);
    g_ptr_array_add(words->compiler_flags, g_strdup(*++*at));
    return true;
}

Words *words_sort(char **line, GError **error)
{
    g_autoptr(Words) words = g_new0(Words, 1);
    g_autoptr(GArray) claims = g_array_new(FALSE, FALSE, sizeof(Claim));
    words->inputs = g_ptr_array_new_with_free_func(g_free);
    words->compiler_flags = g_ptr_array_new_with_free_func(g_free);
    words->arguments = g_ptr_array_new_with_free_func(g_free);
    words->is_diff = g_strcmp0(*line, "diff") == 0;
    for (line += words->is_diff; *line && strcmp(*line, "--") != 0; line++) {
        const OptionId id = is_option(*line) ? find_option(*line) : OPTION_COUNT;
        if (!is_option(*line))
            g_ptr_array_add(words->inputs, g_strdup(*line));
        else if (id < OPTION_COUNT ? !take_option(words, id, &line, claims, error)
                                   : !take_flag(words, &line, error))
            return NULL;
    }
    while (*line && *++line)
        g_ptr_array_add(words->is_diff ? words->inputs : words->arguments, g_strdup(*line));
    return settle_claims(words, claims, error) ? g_steal_pointer(&words) : NULL;
}

void words_free(Words *words)
{
    if (!words)
        return;
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        g_clear_pointer(&words->values[id], g_ptr_array_unref);
    g_ptr_array_unref(words->inputs);
    g_ptr_array_unref(words->compiler_flags);
    g_ptr_array_unref(words->arguments);
    g_free(words);
}

const char *words_value(const Words *words, OptionId id)
{
    const GPtrArray *values = words->values[id];
    return values ? values->pdata[values->len - 1] : NULL;
}

char **words_values(const Words *words, OptionId id)
{
    const GPtrArray *values = words->values[id];
    char **copy = values ? g_new0(char *, values->len + 1) : NULL;
    for (uint32_t i = 0; values && i < values->len; i++)
        copy[i] = g_strdup(values->pdata[i]);
    return copy;
}
