/* The one result type. The browser and every exporter read nothing else.
 *
 * Its parts refer to each other by their positions in the arrays. The report owns all of them:
 * whoever fills it in takes memory from report_allocate and strings from report_intern. Every
 * string is valid UTF-8, but may hold control characters. docs/report.md describes the JSON. */
#pragma once

#include "common/forecast.h"
#include "debuginfo/catalog.h"
#include "engine/locality.h"

#define REPORT_NONE UINT32_MAX

/* Pairs with at least this share are drawn. */
#define REPORT_DRAWN_SHARE 0.01

/* With fewer misses than this for each access, cold ones aside, there is nothing to advise. */
#define REPORT_FEW_MISSES 0.005

/* Ends the name of the made-up file that lists a trace's references without a source. */
#define REPORT_LISTING " (no source)"

enum { REPORT_MAX_LEVELS = 6, REPORT_MAX_CARRIERS = 4 };
_Static_assert(MAX_DEPARTURES == REPORT_MAX_LEVELS + 1, "one for each level, and for the cache");

/* The distance of a line that was not touched before, or is not touched again. */
#define REPORT_ENDLESS UINT64_MAX

typedef struct {
    uint64_t min, max; /* inclusive, in lines */
    uint64_t count;
    uint64_t mean;
    bool is_open; /* the last one under --max-distance: `mean` is then only its `min` */
} Bin;

/* Ascending, and without empty bins. */
typedef struct {
    Bin *bins;
    uint32_t count;
} Histogram;

typedef struct {
    const char *path;
    Source *source;       /* NULL if the text is not known */
    const char *checksum; /* saved in place of the text, or NULL: see sources.h */
} ReportFile;

/* What a reference's cache hints follow from: see distances.h. */
typedef struct {
    bool is_known;
    uint64_t backward; /* 90% of its accesses come after at most this distance */
    uint64_t forward;  /* 10% of them are followed by a reuse after at most this one */
} Reach;

typedef struct {
    uint32_t file;
    uint32_t line, column; /* as the compiler gave them; 0 if unknown */
    Span span;             /* of its expression, in the file's text */
    const char *text;
    const char *detail; /* ".next" or "#2", if a macro makes others that look the same; or NULL */
    const char *function;
    uint32_t function_line;
    bool is_write;
    Counts counts;
    Reach reach;
    const char *unanalysed; /* why some or all of its accesses are missing, or NULL */
} Reference;

/* A loop, or the calls of a function. */
typedef struct {
    uint32_t file; /* REPORT_NONE if there is none */
    uint32_t line;
    uint32_t end_line; /* of a loop; 0 if unknown */
    const char *function;
    bool is_loop;
} Scope;

#define SCOPE_NONE ((Scope){.file = REPORT_NONE, .function = ""})

typedef struct {
    Scope scope;
    uint64_t long_reuses; /* those of the pair that it carries */
    /* Only if use and reuse lie in one iteration or call: the loops or calls that hold them. */
    Scope from, to;
} Carrier;

/* A data object's estimated part of the lines that enter the cache between a use and its reuse. */
typedef struct {
    uint32_t object;
    double share;
} Filler;

/* What goes on between a pair's use and its reuse. Both lists are empty if that is not known. */
typedef struct {
    Filler *fillers; /* most first */
    uint32_t filler_count;
    uint32_t *references; /* the main ones that fetch those lines */
    uint32_t reference_count;
} Meanwhile;

/* A 95% confidence interval. */
typedef struct {
    double low, high;
} Confidence;

typedef struct {
    Scope carrier;
    Law law;
} PairLaw;

typedef struct {
    uint32_t use, reuse;
    uint64_t long_reuses;
    double utilization; /* meaningless without long reuses */
    Histogram histogram;
    Carrier *carriers; /* the main ones, most first */
    uint32_t carrier_count;
    Meanwhile meanwhile;
    Confidence share; /* only in a sampled report */
    PairLaw *laws;    /* only in a predicted one; most long reuses first */
    uint32_t law_count;
} Pair;

/* A pair of which some reuses follow no formula. */
typedef struct {
    uint32_t use, reuse;
} LeftOut;

/* What --grow has predicted for, and from. */
typedef struct {
    const char *names[MAX_SIZES];
    uint32_t size_count;
    Sizes target;
    Sizes *measured; /* the largest last */
    uint32_t measured_count;
    LeftOut *left_out; /* the weightiest first */
    uint32_t left_out_count;
} Growth;

typedef enum {
    ADVICE_INTERCHANGE,
    ADVICE_TILE,
    ADVICE_FUSE,
    ADVICE_SPLIT_STRUCT,
    ADVICE_REORDER_FIELDS,
    ADVICE_FLATTEN,
    ADVICE_PAD,
    ADVICE_PREFETCH,
    ADVICE_NON_TEMPORAL,
    ADVICE_KIND_COUNT,
} AdviceKind;

typedef struct {
    AdviceKind kind;
    uint32_t file, line;
    const char *message;
    uint64_t misses; /* at stake */
    uint32_t *pairs; /* most at stake first; there may be none */
    uint32_t pair_count;
} Advice;

/* Bytes, over all the stays that accesses to the struct began. */
typedef struct {
    const char *name;
    const char *type;
    uint32_t offset, size;
    uint64_t fetched, used;
} FieldUse;

typedef struct {
    const char *name;
    uint32_t size;
    uint64_t fetched, used; /* padding included */
    FieldUse *fields;
    uint32_t field_count;
} StructUse;

typedef struct {
    uint32_t reference;
    uint64_t misses;
} Misser;

typedef struct {
    ObjectKind kind;
    const char *name;
    const char *function;
    uint32_t file; /* or REPORT_NONE */
    uint32_t line;
    Shape shape;
    Counts counts;   /* misses only */
    Misser *missers; /* most first */
    uint32_t misser_count;
    StructUse *structs; /* most fetched first */
    uint32_t struct_count;
} DataObject;

typedef struct {
    Counts counts;
    uint32_t leaders[TIMELINE_LEADERS]; /* its main references, then REPORT_NONE */
} StreamBucket;

/* The access stream: see engine/timeline.h. If the windows hold all of it, there are no buckets. */
typedef struct {
    uint64_t bucket_length;
    StreamBucket *buckets;
    uint32_t bucket_count;
    uint64_t window_spacing;
    uint32_t window_length;
    uint32_t *symbols; /* timeline_symbol */
    uint32_t symbol_count;
} Stream;

typedef struct Evidence Evidence;

typedef struct {
    const char *method;
    bool is_exact;
    bool is_complete;
    bool lacks_sizes; /* a trace gave none for its accesses, so utilization is a lower bound */
    uint32_t local_warnings; /* the last so many are about this machine, and are not saved */
    GPtrArray *warnings;
    const char *program;  /* its name, if it was given as a built one; or NULL */
    const char *function; /* the one that --function chose, or NULL */
    Growth *growth;       /* NULL unless it is predicted */
    Geometry cache;
    Geometry levels[REPORT_MAX_LEVELS];
    uint32_t level_count;

    Counts counts;
    uint64_t cold;
    uint64_t long_reuses;
    uint64_t longest_distance;
    uint64_t max_distance; /* 0 unless --max-distance was given */
    uint32_t thread_count;
    uint64_t samples; /* 0 unless it was sampled; only then are there intervals */
    Confidence long_reuses_interval, miss_ratio_interval;
    Histogram histogram;

    Advice *advice; /* most misses at stake first */
    uint32_t advice_count;
    Pair *pairs; /* most long reuses first */
    uint32_t pair_count;
    Reference *references; /* in source order */
    uint32_t reference_count;
    DataObject *objects; /* most misses first */
    uint32_t object_count;
    Step *steps; /* with positions here in place of ids */
    uint32_t step_count;
    Stream stream;
    const Evidence *evidence; /* see evidence.h; NULL once it has been saved and loaded */

    GArray *files; /* ReportFile */
    GHashTable *file_positions;
    GStringChunk *strings;
    GPtrArray *allocations;
} Report;

Report *report_new(void);
void report_free(Report *report);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Report, report_free)

/* Zeroed items that live as long as the report. */
void *report_allocate(Report *report, size_t count, size_t item_size);

/* Takes over the items of an array, which may be NULL; sorted, unless `compare` is NULL. */
void *report_adopt(Report *report, GArray *array, GCompareFunc compare, uint32_t *count);

/* A copy that lives as long as the report, made valid UTF-8. Equal strings get the same copy. */
const char *report_intern(Report *report, const char *string);

void report_warn(Report *report, const char *format, ...) G_GNUC_PRINTF(2, 3);

/* The position of the file with that path. A new one is added, without text. */
uint32_t report_need_file(Report *report, const char *path);

static inline ReportFile *report_file(const Report *report, uint32_t file)
{
    return &g_array_index(report->files, ReportFile, file);
}

/* A line of a file without the white space around it, and shortened if it is very long. For the
 * caller to free; NULL if the report does not have it. */
char *report_quote_line(const Report *report, uint32_t file, uint32_t line);

/* The words for these in the JSON and on the screen. */
const char *outcome_name(Outcome outcome);
const char *object_kind_name(ObjectKind kind);
const char *advice_kind_name(AdviceKind kind);

/* The pair's main carrier, or NULL. */
static inline const Carrier *pair_carrier(const Pair *pair)
{
    return pair->carrier_count > 0 ? pair->carriers : NULL;
}

/* `part / whole`, or 0 if there is no whole. */
static inline double ratio(uint64_t part, uint64_t whole)
{
    return whole > 0 ? (double)part / (double)whole : 0;
}

/* For qsort: -1, 0 or 1. */
static inline int compare_numbers(uint64_t a, uint64_t b)
{
    return (a > b) - (a < b);
}
