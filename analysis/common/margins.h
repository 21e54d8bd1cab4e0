/* The confidence intervals of a run that was sampled. */
#pragma once

#include "common/findings.h"

/* From the variances of the references' long reuses. The caller frees `shares`. */
Margins margins_of_sampling(const Locality *locality);

/* Why the estimates are less certain than --sample aims at, or NULL. The caller frees it. */
char *margins_doubt(const Locality *locality, const Margins *margins);
