/* Splits the command line into compiler flags, reuseview's options, inputs and arguments. */
#include "cli/options.h"

#include "cli/caches.h"
#include "debuginfo/failure.h"
#include "debuginfo/spelling.h"
#include "trace/read/reader.h"

#include <string.h>

enum { MOST_JOBS = 1024 };

const char *options_help(void)
{
    return "Shows why a C program misses the cache.\n"
           "\n"
           "  reuseview prog.c                        build, run and browse\n"
           "  reuseview -DN=500 a.c b.c -- input.txt  with compiler flags and arguments\n"
           "  make CC=\"reuseview cc\"                  build a project for profiling, then\n"
           "  reuseview ./program -- input.txt        run and browse it\n"
           "  reuseview --static prog.c               the same without running, for any size\n"
           "  reuseview --trace run.trace             an address trace; - is standard input\n"
           "  reuseview prog.c --json report.json     save a report\n"
           "  reuseview report.json                   browse a saved report\n"
           "\n"
           "Usage: reuseview [OPTIONS] FILE.c... [-- ARGUMENTS]    (C++, .ll and .bc too)\n"
           "       reuseview [OPTIONS] ./PROGRAM [-- ARGUMENTS]    (or a script)\n"
           "       reuseview [OPTIONS] --trace FILE [--binary PROGRAM]\n"
           "       reuseview cc|c++ [--compiler=gcc|g++|gfortran] COMPILER-ARGUMENTS\n"
           "\n"
           "Analysis\n"
           "  --cache SIZE[:WAYS[:LINE]]  the cache to simulate; default 32K:8:64. WAYS may\n"
           "                              be 'full'; 'host' is this machine's L1\n"
           "  --function NAME             count only accesses made during calls of NAME\n"
           "  --static[=exact|sample]     analyse without running: enumerate, or sample\n"
           "  --param NAME=VALUE          static: the value of an argument or a global\n"
           "  --histogram exact           give each distance a bin of its own\n"
           "  --levels SIZE[:WAYS],...    caches to estimate hit rates for; default\n"
           "                              " DEFAULT_LEVELS "\n"
           "  --source-dir FOLDER         where sources are that have moved since the build\n"
           "  --jobs N                    threads to use; default all cores\n"
           "  -I -D -U -L -l -O -std= -f... -m... -W... -pthread    go to the compiler\n"
           "\n"
           "Traces (plain, gzip or zstd). A program built without the wrapper is traced by\n"
           "Valgrind, which is slow.\n"
           "  --binary PROGRAM            the traced program, for its source positions\n"
           "  --trace-format FORMAT       lackey, din, hex, dec or u64; needed only where\n"
           "                              the content is ambiguous\n"
           "\n"
           "Output, instead of the browser (- is standard output)\n"
           "  --text                      the ranking and the arrows; the default in a pipe\n"
           "  --json FILE                 the whole report\n"
           "  --png FILE                  the map of hits and misses\n"
           "\n"
           "Looks\n"
           "  --theme NAME|FILE           dark, light, colour-blind-safe, monochrome, or yours\n"
           "  --ascii                     draw with ASCII only\n"
           "\n"
           "  -h, --help     --version\n"
           "\n"
           "In the browser, ? lists the keys. Exit status: 0 done, 2 an error, 3 a partial\n"
           "report because a signal or Ctrl-C ended the program.\n";
}

static bool takes_separate_value(const char *flag)
{
    static const char *const flags[] = {"-I",       "-D",       "-U",       "-L",      "-l",
                                        "-include", "-imacros", "-isystem", "-iquote", "-idirafter",
                                        "-Xlinker", "-Xclang",  "-mllvm",   NULL};
    return g_strv_contains(flags, flag);
}

static bool is_compiler_flag(const char *word)
{
    static const char *const prefixes[] = {
        "-I", "-D", "-U", "-L", "-l", "-O", "-std=", "--std=", "-f", "-m", "-W", "-g", "-i", "-X"};
    static const char *const flags[] = {"-pthread",         "-w",        "-ansi",   "-pedantic",
                                        "-pedantic-errors", "-pipe",     "-static", "-pie",
                                        "-no-pie",          "-rdynamic", NULL};
    for (size_t i = 0; i < G_N_ELEMENTS(prefixes); i++)
        if (g_str_has_prefix(word, prefixes[i]))
            return true;
    return g_strv_contains(flags, word);
}

/* The values that are checked after GOption has collected them. */
typedef struct {
    char *cache;
    char *histogram;
    char *jobs;
    char *method;
    char *trace_format;
    char **traces;
    gboolean text, ascii, help, version;
} Values;

static const GOptionEntry *find_entry(const GOptionEntry *entries, const char *word)
{
    const size_t length = strcspn(word, "=");
    for (const GOptionEntry *entry = entries; entry->long_name; entry++) {
        const bool is_long = g_str_has_prefix(word, "--") &&
                             length == 2 + strlen(entry->long_name) &&
                             strncmp(word + 2, entry->long_name, length - 2) == 0;
        if (is_long || (word[1] == entry->short_name && word[1] && !word[2]))
            return entry;
    }
    return NULL;
}

static bool refuse_option(const GOptionEntry *entries, const char *word, GError **error)
{
    g_autofree char *name =
        g_strndup(word + strspn(word, "-"), strcspn(word + strspn(word, "-"), "="));
    Suggestion suggestion = {.typed = name};
    for (const GOptionEntry *entry = entries; entry->long_name; entry++)
        suggestion_consider(&suggestion, entry->long_name);
    if (suggestion.best)
        return FAIL(error, "unknown option %s; did you mean --%s?", word, suggestion.best);
    return FAIL(
        error,
        "unknown option %s; the program's own arguments go after --, and --help lists the options",
        word);
}

/* Leaves reuseview's own options in `own`, for GOption, which could not tell them from the rest. */
static bool sort_words(Options *options, char **words, const GOptionEntry *entries, GPtrArray *own,
                       GError **error)
{
    for (; *words && strcmp(*words, "--") != 0; words++) {
        /* Its value is optional, so it can only be attached. */
        const char *word = strcmp(*words, "--static") == 0 ? "--static=auto" : *words;
        const bool is_option = word[0] == '-' && word[1];
        const GOptionEntry *entry = is_option ? find_entry(entries, word) : NULL;
        if (is_option && !entry && !is_compiler_flag(word))
            return refuse_option(entries, word, error);
        GPtrArray *list = entry ? own : is_option ? options->compiler_flags : options->inputs;
        g_ptr_array_add(list, g_strdup(word));
        if (entry ? entry->arg == G_OPTION_ARG_NONE || strchr(word, '=')
                  : !takes_separate_value(word))
            continue;
        if (!words[1] || (entry && g_str_has_prefix(words[1], "--")))
            return FAIL(error, "%s needs a value", word);
        g_ptr_array_add(list, g_strdup(*++words));
    }
    while (*words && *++words)
        g_ptr_array_add(options->arguments, g_strdup(*words));
    return true;
}

static bool check_method(Options *options, const char *method, GError **error)
{
    static const char *const methods[] = {
        [STATIC_AUTOMATIC] = "auto", [STATIC_EXACT] = "exact", [STATIC_SAMPLE] = "sample"};
    for (StaticMethod known = 0; method && known < G_N_ELEMENTS(methods); known++) {
        if (strcmp(method, methods[known]) == 0) {
            options->is_static = true;
            options->static_method = known;
        }
    }
    if (method && !options->is_static)
        return FAIL(error,
                    "--static=%s: the values are 'exact' and 'sample'; plain --static chooses",
                    method);
    return method || !options->parameters ||
           FAIL(error, "--param needs --static; a run takes its values from the program");
}

static bool check_trace_format(Options *options, const char *name, GError **error)
{
    for (TraceFormat known = TRACE_LACKEY; name && known < TRACE_FORMAT_COUNT; known++)
        if (g_ascii_strcasecmp(name, trace_format_name(known)) == 0)
            options->trace_format = known;
    return !name || options->trace_format != TRACE_UNKNOWN ||
           FAIL(error, "--trace-format %s: the values are lackey, din, hex, dec and u64", name);
}

static bool check_trace(Options *options, const Values *values, GError **error)
{
    if (!check_trace_format(options, values->trace_format, error))
        return false;
    if (!values->traces)
        return (!options->binary && !values->trace_format) ||
               FAIL(error, "%s needs --trace FILE",
                    options->binary ? "--binary" : "--trace-format");
    if (values->traces[1])
        return FAIL(error, "--trace is given twice; to join traces, pipe them to --trace -");
    if (options->inputs->len > 0)
        return FAIL(error,
                    "--trace takes one trace, so %s is too much; a traced program goes "
                    "after --binary",
                    (const char *)options->inputs->pdata[0]);
    const char *stray = values->method                     ? "--static"
                        : options->compiler_flags->len > 0 ? options->compiler_flags->pdata[0]
                        : options->arguments->len > 0      ? "an argument after --"
                                                           : NULL;
    if (stray)
        return FAIL(error, "%s does not go with --trace, which builds and runs nothing", stray);
    options->trace = g_strdup(values->traces[0]);
    g_ptr_array_add(options->inputs,
                    g_strdup(g_str_equal(options->trace, "-") ? "/dev/stdin" : options->trace));
    if (options->binary)
        g_ptr_array_add(options->inputs, g_strdup(options->binary));
    return true;
}

static bool check_values(Options *options, const Values *values, GError **error)
{
    guint64 jobs = g_get_num_processors();
    if (values->jobs && !g_ascii_string_to_unsigned(values->jobs, 10, 1, MOST_JOBS, &jobs, NULL))
        return FAIL(error, "--jobs %s: give a number from 1 to %d", values->jobs, MOST_JOBS);
    if (values->histogram && strcmp(values->histogram, "exact") != 0)
        return FAIL(error, "--histogram %s: the only value is 'exact'", values->histogram);
    for (char **folder = options->source_folders; folder && *folder; folder++)
        if (!g_file_test(*folder, G_FILE_TEST_IS_DIR))
            return FAIL(error, "--source-dir %s: there is no such folder", *folder);
    if (!check_method(options, values->method, error) || !check_trace(options, values, error))
        return false;
    options->jobs = (uint32_t)jobs;
    options->exact_histogram = values->histogram != NULL;
    options->wants_text = values->text;
    options->is_ascii = values->ascii;
    options->wants_help = values->help;
    options->wants_version = values->version;
    options->analysis_option = values->cache             ? "--cache"
                               : values->method          ? "--static"
                               : values->histogram       ? "--histogram"
                               : options->function       ? "--function"
                               : options->source_folders ? "--source-dir"
                               : options->compiler_flags->len > 0
                                   ? options->compiler_flags->pdata[0]
                               : options->arguments->len > 0 ? "--"
                                                             : NULL;
    return caches_parse(values->cache ? values->cache : DEFAULT_CACHE, &options->cache, error);
}

static bool parse(Options *options, char **words, Values *values, GError **error)
{
    /* As file names, values are taken as they are, whatever the locale. */
    const GOptionEntry entries[] = {
        {"cache", 0, 0, G_OPTION_ARG_FILENAME, &values->cache, NULL, NULL},
        {"function", 0, 0, G_OPTION_ARG_FILENAME, &options->function, NULL, NULL},
        {"histogram", 0, 0, G_OPTION_ARG_FILENAME, &values->histogram, NULL, NULL},
        {"static", 0, 0, G_OPTION_ARG_FILENAME, &values->method, NULL, NULL},
        {"param", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->parameters, NULL, NULL},
        {"trace", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &values->traces, NULL, NULL},
        {"trace-format", 0, 0, G_OPTION_ARG_FILENAME, &values->trace_format, NULL, NULL},
        {"binary", 0, 0, G_OPTION_ARG_FILENAME, &options->binary, NULL, NULL},
        {"levels", 0, 0, G_OPTION_ARG_FILENAME, &options->levels, NULL, NULL},
        {"jobs", 0, 0, G_OPTION_ARG_FILENAME, &values->jobs, NULL, NULL},
        {"source-dir", 0, 0, G_OPTION_ARG_FILENAME_ARRAY, &options->source_folders, NULL, NULL},
        {"json", 0, 0, G_OPTION_ARG_FILENAME, &options->json_path, NULL, NULL},
        {"png", 0, 0, G_OPTION_ARG_FILENAME, &options->png_path, NULL, NULL},
        {"theme", 0, 0, G_OPTION_ARG_FILENAME, &options->theme, NULL, NULL},
        {"text", 0, 0, G_OPTION_ARG_NONE, &values->text, NULL, NULL},
        {"ascii", 0, 0, G_OPTION_ARG_NONE, &values->ascii, NULL, NULL},
        {"help", 'h', 0, G_OPTION_ARG_NONE, &values->help, NULL, NULL},
        {"version", 0, 0, G_OPTION_ARG_NONE, &values->version, NULL, NULL},
        {0}};
    g_autoptr(GPtrArray) own = g_ptr_array_new_with_free_func(g_free);
    g_ptr_array_add(own, g_strdup("reuseview"));
    if (!sort_words(options, words, entries, own, error))
        return false;
    g_ptr_array_add(own, NULL);
    g_auto(GStrv) own_words = g_strdupv((char **)own->pdata);
    g_autoptr(GOptionContext) context = g_option_context_new(NULL);
    g_option_context_set_help_enabled(context, FALSE);
    g_option_context_add_main_entries(context, entries, NULL);
    return g_option_context_parse_strv(context, &own_words, error) &&
           check_values(options, values, error);
}

Options *options_parse(char **words, GError **error)
{
    g_autoptr(Options) options = g_new0(Options, 1);
    options->inputs = g_ptr_array_new_with_free_func(g_free);
    options->compiler_flags = g_ptr_array_new_with_free_func(g_free);
    options->arguments = g_ptr_array_new_with_free_func(g_free);
    Values values = {0};
    const bool is_parsed = parse(options, words, &values, error);
    g_free(values.cache);
    g_free(values.histogram);
    g_free(values.jobs);
    g_free(values.method);
    g_free(values.trace_format);
    g_strfreev(values.traces);
    return is_parsed ? g_steal_pointer(&options) : NULL;
}

void options_free(Options *options)
{
    if (!options)
        return;
    g_ptr_array_unref(options->inputs);
    g_ptr_array_unref(options->compiler_flags);
    g_ptr_array_unref(options->arguments);
    g_free(options->function);
    g_free(options->levels);
    g_free(options->trace);
    g_free(options->binary);
    g_strfreev(options->source_folders);
    g_strfreev(options->parameters);
    g_free(options->json_path);
    g_free(options->png_path);
    g_free(options->theme);
    g_free(options);
}
