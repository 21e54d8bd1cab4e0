/* Recognizes what clang makes of OpenMP: it cuts regions and tasks out into functions. */
#pragma once

#include "ir/values.h"

/* Whether the function is the body of a parallel region. */
bool openmp_is_region(LLVMValueRef function);

/* The user's function that this one was cut out of, or else itself. */
LLVMValueRef openmp_home(LLVMValueRef function);

/* Whether it is one of clang's variables for a thread's number or its share of a loop. */
bool openmp_is_bookkeeping(LLVMValueRef variable);
