/* Checks the options' values, and which options go together. */
#include "cli/options.h"

#include "cli/caches.h"
#include "cli/sizes.h"
#include "debuginfo/failure.h"
#include "trace/read/reader.h"

#include <string.h>

enum { MAX_JOBS = 1024 };

static bool check_method(Options *options, GError **error)
{
    static const char *const methods[] = {
        [STATIC_AUTOMATIC] = "auto", [STATIC_EXACT] = "exact", [STATIC_SAMPLE] = "sample"};
    const char *method = words_value(options->words, OPTION_STATIC);
    for (StaticMethod known = 0; method && known < G_N_ELEMENTS(methods); known++) {
        if (strcmp(*method ? method : "auto", methods[known]) == 0) {
            options->is_static = true;
            options->static_method = known;
        }
    }
    if (method && !options->is_static)
        return FAIL(error,
                    "--static=%s: the values are 'exact' and 'sample'; plain --static chooses",
                    method);
    if (method && options->is_sampled)
        return FAIL(error, "--sample runs the program and --static does not; for an estimate "
                           "without a run, use --static=sample");
    if (options->is_sampled && options->exact_histogram)
        return FAIL(error,
                    "--histogram exact does not go with --sample, which estimates distances");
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

static bool check_trace(Options *options, GError **error)
{
    const char *format = words_value(options->words, OPTION_TRACE_FORMAT);
    if (!check_trace_format(options, format, error))
        return false;
    if (!options->trace)
        return (!options->binary && !format) ||
               FAIL(error, "%s needs --trace FILE",
                    options->binary ? "--binary" : "--trace-format");
    if (options->words->values[OPTION_TRACE]->len > 1)
        return FAIL(error, "--trace is given twice; to join traces, pipe them to --trace -");
    if (options->inputs->len > 0)
        return FAIL(error,
                    "--trace takes one trace, so %s is too much; a traced program goes "
                    "after --binary",
                    (const char *)options->inputs->pdata[0]);
    const char *stray = options->is_static                 ? "--static"
                        : options->compiler_flags->len > 0 ? options->compiler_flags->pdata[0]
                        : options->arguments->len > 0      ? "an argument after --"
                                                           : NULL;
    if (stray)
        return FAIL(error, "%s does not go with --trace, which builds and runs nothing", stray);
    g_ptr_array_add(options->inputs,
                    g_strdup(g_str_equal(options->trace, "-") ? "/dev/stdin" : options->trace));
    if (options->binary)
        g_ptr_array_add(options->inputs, g_strdup(options->binary));
    return true;
}

static bool check_gate(Options *options, GError **error)
{
    const char *limit = words_value(options->words, OPTION_FAIL_ABOVE);
    if (!limit)
        return true;
    options->has_gate = true;
    options->fail_above = g_ascii_strtod(limit, NULL);
    return g_regex_match_simple("^\\s*\\+?(\\d{1,15}(\\.\\d*)?|\\.\\d+)\\s*%?\\s*$", limit,
                                G_REGEX_RAW, 0) ||
           FAIL(error, "--fail-above %s: give a percentage of 0 or more, such as 5 or 2.5", limit);
}

static bool check_max_distance(Options *options, GError **error)
{
    const char *bound = words_value(options->words, OPTION_MAX_DISTANCE);
    guint64 lines = 0;
    if (bound && !g_ascii_string_to_unsigned(bound, 10, 1, GEOMETRY_MAX_LINES, &lines, NULL))
        return FAIL(error, "--max-distance %s: give a number of lines from 1 to %d", bound,
                    GEOMETRY_MAX_LINES);
    options->max_distance = (uint32_t)lines;
    return true;
}

static bool check_growth(Options *options, GError **error)
{
    g_auto(GStrv) lists = words_values(options->words, OPTION_GROW);
    if (!lists)
        return true;
    const char *stray = options->trace                            ? "--trace"
                        : options->is_sampled                     ? "--sample"
                        : options->static_method == STATIC_SAMPLE ? "--static=sample"
                        : options->exact_histogram                ? "--histogram exact"
                        : options->max_distance > 0               ? "--max-distance"
                        : options->png_path                       ? "--png"
                                                                  : NULL;
    if (stray)
        return FAIL(error,
                    "%s does not go with --grow, which predicts from exact analyses of small sizes",
                    stray);
    options->size_names = sizes_parse(lists, &options->sizes, error);
    return options->size_names != NULL;
}

static bool check_values(Options *options, GError **error)
{
    const char *jobs = words_value(options->words, OPTION_JOBS);
    const char *histogram = words_value(options->words, OPTION_HISTOGRAM);
    const char *cache = words_value(options->words, OPTION_CACHE);
    guint64 job_count = g_get_num_processors();
    if (jobs && !g_ascii_string_to_unsigned(jobs, 10, 1, MAX_JOBS, &job_count, NULL))
        return FAIL(error, "--jobs %s: give a number from 1 to %d", jobs, MAX_JOBS);
    options->jobs = (uint32_t)job_count;
    if (histogram && strcmp(histogram, "exact") != 0)
        return FAIL(error, "--histogram %s: the only value is 'exact'", histogram);
    for (char **folder = options->source_folders; folder && *folder; folder++)
        if (!g_file_test(*folder, G_FILE_TEST_IS_DIR))
            return FAIL(error, "--source-dir %s: there is no such folder", *folder);
    return check_method(options, error) && check_trace(options, error) &&
           check_gate(options, error) && check_max_distance(options, error) &&
           check_growth(options, error) &&
           caches_parse(cache ? cache : DEFAULT_CACHE, &options->cache, error);
}

static char *find_analysis_option(const Words *words)
{
    for (OptionId id = 0; id < OPTION_COUNT; id++)
        if (words->values[id] && option_table[id].traits & FOR_ANALYSIS)
            return g_strconcat("--", option_table[id].name, NULL);
    return g_strdup(words->compiler_flags->len > 0 ? words->compiler_flags->pdata[0]
                    : words->arguments->len > 0    ? "--"
                                                   : NULL);
}

Options *options_parse(char **line, GError **error)
{
    Words *words = words_sort(line, error);
    if (!words)
        return NULL;
    g_autoptr(Options) options = g_new(Options, 1);
    *options = (Options){.words = words,
                         .inputs = words->inputs,
                         .compiler_flags = words->compiler_flags,
                         .arguments = words->arguments,
                         .is_sampled = words_value(words, OPTION_SAMPLE),
                         .exact_histogram = words_value(words, OPTION_HISTOGRAM),
                         .function = words_value(words, OPTION_FUNCTION),
                         .levels = words_value(words, OPTION_LEVELS),
                         .source_folders = words_values(words, OPTION_SOURCE_DIR),
                         .parameters = words_values(words, OPTION_PARAM),
                         .trace = words_value(words, OPTION_TRACE),
                         .binary = words_value(words, OPTION_BINARY),
                         .analysis_option = find_analysis_option(words),
                         .json_path = words_value(words, OPTION_JSON),
                         .omits_sources = words_value(words, OPTION_NO_SOURCES),
                         .sarif_path = words_value(words, OPTION_SARIF),
                         .png_path = words_value(words, OPTION_PNG),
                         .wants_text = words_value(words, OPTION_TEXT),
                         .theme = words_value(words, OPTION_THEME),
                         .is_ascii = words_value(words, OPTION_ASCII),
                         .wants_help = words_value(words, OPTION_HELP),
                         .wants_version = words_value(words, OPTION_VERSION),
                         .baseline = words_value(words, OPTION_BASELINE),
                         .is_diff = words->is_diff,
                         .markdown_path = words_value(words, OPTION_MARKDOWN)};
    return check_values(options, error) ? g_steal_pointer(&options) : NULL;
}

void options_free(Options *options)
{
    if (!options)
        return;
    words_free(options->words);
    g_strfreev(options->source_folders);
    g_strfreev(options->parameters);
    g_strfreev(options->size_names);
    g_free(options->analysis_option);
    g_free(options);
}
