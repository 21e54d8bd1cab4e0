/* Shares out the cold accesses.
 *
 * They can be too rare among a reference's accesses for samples to meet them. They are
 * found from the other side: draw lines, and solve for the first access to each. */
#pragma once

#include "static/sample/survey.h"

/* Counts the survey's lines, and replaces the cold samples of references that have few. */
void cold_resample(Survey *survey, const Nest *nest);
