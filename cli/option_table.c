/* Describes the options. */
#include "cli/option_table.h"

const Option option_table[OPTION_COUNT] = {
    [OPTION_CACHE] = {"cache", "SIZE[:WAYS[:LINE]]", FOR_ANALYSIS,
                      .help = "the cache to simulate; default " DEFAULT_CACHE
                              ". WAYS may be 'full'; 'host' is this machine's L1",
                      .choices = "host", .heading = "Analysis"},
    [OPTION_FUNCTION] = {"function", "NAME", FOR_ANALYSIS,
                         .help = "count only accesses made during calls of NAME"},
    [OPTION_SAMPLE] = {"sample", NULL, FOR_ANALYSIS,
                       .help = "estimate; several times as fast as an exact run"},
    [OPTION_STATIC] = {"static", "exact|sample", FOR_ANALYSIS | VALUE_IS_ATTACHED,
                       .help = "analyse without running: enumerate, or sample",
                       .choices = "exact sample"},
    [OPTION_PARAM] = {"param", "NAME=VALUE", FOR_ANALYSIS,
                      .help = "static: the value of an argument or a global"},
    [OPTION_GROW] = {"grow", "MACRO=VALUE,...", FOR_ANALYSIS,
                     .help = "predict for these sizes from small ones"},
    [OPTION_HISTOGRAM] = {"histogram", "exact", FOR_ANALYSIS,
                          .help = "give each distance a bin of its own", .choices = "exact"},
    [OPTION_MAX_DISTANCE] = {"max-distance", "LINES", FOR_ANALYSIS,
                             .help = "put longer distances into one bin, to save memory"},
    [OPTION_LEVELS] = {"levels", "SIZE[:WAYS],...", FOR_REPORT,
                       .help = "caches to estimate hit rates for; " DEFAULT_LEVELS},
    [OPTION_SOURCE_DIR] = {"source-dir", "FOLDER", FOR_REPORT | FOR_DIFF | VALUE_IS_FOLDER,
                           .help = "where sources are that have moved"},
    [OPTION_JOBS] = {"jobs", "N", FOR_REPORT, .help = "threads to use; default all cores"},

    [OPTION_TRACE] = {"trace", "FILE", FOR_ANALYSIS | VALUE_IS_FILE,
                      .help = "an address trace: plain, gzip or zstd", .heading = "Traces"},
    [OPTION_BINARY] = {"binary", "PROGRAM", FOR_ANALYSIS | VALUE_IS_FILE,
                       .help = "the traced program, for its source positions"},
    [OPTION_TRACE_FORMAT] = {"trace-format", "FORMAT", FOR_ANALYSIS,
                             .help = "lackey, din, hex, dec or u64, if it is ambiguous",
                             .choices = "lackey din hex dec u64"},

    [OPTION_TEXT] = {"text", NULL, FOR_REPORT | FOR_DIFF,
                     .help = "advice, ranking and arrows; the default in a pipe",
                     .heading = "Output, instead of the browser (- is standard output)"},
    [OPTION_JSON] = {"json", "FILE", FOR_REPORT | FOR_DIFF | VALUE_IS_FILE,
                     .help = "the whole report, or the whole diff"},
    [OPTION_NO_SOURCES] = {"no-sources", NULL, FOR_REPORT,
                           .help = "leave the source text out of the report"},
    [OPTION_SARIF] = {"sarif", "FILE", FOR_REPORT | VALUE_IS_FILE,
                      .help = "the advice, for a code-scanning service"},
    [OPTION_PNG] = {"png", "FILE", FOR_REPORT | VALUE_IS_FILE,
                    .help = "the map of hits and misses"},

    [OPTION_BASELINE] = {"baseline", "OLD.json", FOR_REPORT | VALUE_IS_FILE,
                         .help = "show each pair and the histogram before and after",
                         .heading = "Comparing"},
    [OPTION_MARKDOWN] = {"markdown", "[FILE]", FOR_DIFF | VALUE_IS_FILE,
                         .help = "diff: a comment for a pull request"},
    [OPTION_FAIL_ABOVE] = {"fail-above", "PERCENT", FOR_DIFF,
                           .help = "diff: exit 1 if misses grew by more than that"},

    [OPTION_THEME] = {"theme", "NAME|FILE", FOR_REPORT | VALUE_IS_FILE,
                      .help = "dark, light, colour-blind-safe or monochrome",
                      .choices = "dark light colour-blind-safe monochrome", .heading = "Other"},
    [OPTION_ASCII] = {"ascii", NULL, FOR_REPORT | FOR_DIFF, .help = "draw with ASCII only"},
    [OPTION_HELP] = {"help", NULL, FOR_REPORT | FOR_DIFF, .help = "list the commands and options",
                     .letter = 'h'},
    [OPTION_VERSION] = {"version", NULL, FOR_REPORT | FOR_DIFF,
                        .help = "name the versions of reuseview and its LLVM"},
};

char *option_synopsis(const Option *option)
{
    GString *text = g_string_new(NULL);
    if (option->letter)
        g_string_append_printf(text, "-%c, ", option->letter);
    g_string_append_printf(text, "--%s", option->name);
    if (option->value)
        g_string_append_printf(text, option->traits & VALUE_IS_ATTACHED ? "[=%s]" : " %s",
                               option->value);
    return g_string_free(text, FALSE);
}
