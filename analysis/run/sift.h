/* Instruments for --sample: in place of the probes, the marks become the code of pace.h. */
#pragma once

#include "engine/geometry.h"
#include "ir/values.h"

/* All the program's modules must get the same geometry. */
void sift_marks(LLVMModuleRef module, Geometry geometry);
