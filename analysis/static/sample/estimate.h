/* A survey's samples, added up into the engine's own form of result. */
#pragma once

#include "common/findings.h"
#include "static/sample/survey.h"

typedef struct {
    Locality locality;
    Margins margins;
    Memory memory;
} Estimate;

/* `opening` is the engine's result for the program's first accesses, which gives the steps and the
 * one window of the stream. Returns NULL if memory runs out. */
Estimate *estimate_new(const Survey *survey, const Nest *nest, const Locality *opening);
void estimate_free(Estimate *estimate);
