/* One analysis of the program at given sizes, by a run or by enumeration. */
#pragma once

#include "grow/grow.h"
#include "static/static.h"

/* What all analyses of one request share. */
typedef struct {
    const GrowRequest *request;
    uint32_t size_count;
    bool is_parameter[MAX_SIZES]; /* or else it is a macro */
    char *input;                  /* the file that each run reads as its standard input */
    Monitor *monitor;
} Subject;

/* "N=64", "NI=16,NJ=24". The caller frees it. */
char *subject_name_sizes(const Subject *subject, Sizes sizes);

/* The user's compiler flags, with the macros defined as `values` have them. The caller
 * frees them. */
GPtrArray *subject_flags(const Subject *subject, char *const *values);

typedef struct {
    GPtrArray *flags;
    GPtrArray *parameters;
    StaticRequest static_request;
    Run *run;
    StaticAnalysis *enumeration;
    const Findings *findings;
} Attempt;

/* An analysis that is cut short is an error. `error` must not be NULL. */
Attempt *attempt_new(const Subject *subject, Sizes sizes, Question question, Monitor *monitor,
                     GError **error);
void attempt_free(Attempt *attempt);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Attempt, attempt_free)
