/* Whole statements, for positions that tell no more than their line: Fortran, and #pragma lines. */
#pragma once

#include "debuginfo/expression.h"

bool statement_is_pragma(const Source *source, uint32_t line);

/* The statement that the line is a part of. Returns false if it holds no code. */
bool statement_find(const Source *source, uint32_t line, Expression *expression);
