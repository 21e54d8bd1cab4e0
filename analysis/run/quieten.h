/* Makes the loops of strides.h fall silent after some iterations, as channel.h describes. */
#pragma once

#include "run/emitter.h"

/* `mark` is the module's mark function. */
void quieten_loops(const Emitter *emitter, LLVMValueRef mark);
