/* Samples a Nest until its figures are tight. The result does not depend on the number
 * of threads. */
#pragma once

#include "common/findings.h"
#include "common/monitor.h"
#include "static/sample/strata.h"

typedef struct {
    GPtrArray *populations; /* by reference */
    GPtrArray *strata;
    GPtrArray *samples;     /* by reference; weighted, and the long ones measured */
    GArray *first_accesses; /* Sample: those that belong to no stratum */
    GArray *witnesses;
    uint64_t lines; /* that the program touches, or 0 if that is not known exactly */
    bool is_solved; /* false if too many accesses were too hard, or it was interrupted */
} Survey;

Survey *survey_new(const Nest *nest, uint32_t jobs, Monitor *monitor);
void survey_free(Survey *survey);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Survey, survey_free)

/* The variance of a weighted sum over all accesses of a function of their verdicts. */
double survey_variance(const Survey *survey,
                       double (*value)(const Sample *sample, const void *context),
                       const void *context);
