/* Puts the kinds' formulas into words. */
#pragma once

#include "grow/attempt.h"
#include "grow/predict.h"

/* Returns ForecastKinds, whose strings lie in `strings`. */
GArray *laws_new(const Subject *subject, const Design *design, const GArray *kinds,
                 const Miniature *miniature, GStringChunk *strings);
