/* The one list of reuseview's options. The parser, --help, the manual page and the shells'
 * completions are all made from it. */
#pragma once

#include <glib.h>
#include <stdbool.h>

#define DEFAULT_CACHE "32K:8:64"
#define DEFAULT_LEVELS "32K,1M,32M"

/* In the order of the help. */
typedef enum {
    OPTION_CACHE,
    OPTION_FUNCTION,
    OPTION_SAMPLE,
    OPTION_STATIC,
    OPTION_PARAM,
    OPTION_GROW,
    OPTION_HISTOGRAM,
    OPTION_MAX_DISTANCE,
    OPTION_LEVELS,
    OPTION_SOURCE_DIR,
    OPTION_JOBS,
    OPTION_TRACE,
    OPTION_BINARY,
    OPTION_TRACE_FORMAT,
    OPTION_TEXT,
    OPTION_JSON,
    OPTION_NO_SOURCES,
    OPTION_SARIF,
    OPTION_PNG,
    OPTION_BASELINE,
    OPTION_MARKDOWN,
    OPTION_FAIL_ABOVE,
    OPTION_THEME,
    OPTION_ASCII,
    OPTION_HELP,
    OPTION_VERSION,
    OPTION_COUNT
} OptionId;

/* An option's traits. */
enum {
    FOR_ANALYSIS = 1 << 0, /* only a fresh analysis can honour it */
    FOR_REPORT = 1 << 1,   /* it applies to any report, fresh or saved */
    FOR_DIFF = 1 << 2,
    VALUE_IS_ATTACHED = 1 << 3, /* the value is optional, so it can only follow an = */
    VALUE_IS_FILE = 1 << 4,
    VALUE_IS_FOLDER = 1 << 5,
    FOR_MAIN = FOR_ANALYSIS | FOR_REPORT,
};

typedef struct {
    const char *name;
    const char *value; /* what stands for it in the help; NULL if it takes none */
    unsigned traits;
    char letter; /* of its short form, or 0 */
    const char *help;
    const char *choices; /* words that a shell offers for the value, or NULL */
    const char *heading; /* of the group that it begins, or NULL */
} Option;

extern const Option option_table[OPTION_COUNT];

/* "--cache SIZE[:WAYS[:LINE]]", for the caller to free. */
char *option_synopsis(const Option *option);
