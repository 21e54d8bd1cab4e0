/* A figure as a function of the sizes: a sum of terms. */
#pragma once

#include "common/forecast.h"
#include "grow/fraction.h"

#include <glib.h>

enum { NO_LOGARITHM = -1 };

typedef struct {
    uint8_t of[MAX_SIZES];
} Powers;

uint32_t powers_degree(Powers powers);

typedef struct {
    Powers powers;
    int32_t logarithm; /* the size whose log2 is a further factor, or NO_LOGARITHM */
    long double coefficient;
    Fraction exact; /* the same if it was interpolated, and else invalid */
} FormulaTerm;

/* Without the coefficient. */
long double term_at(const FormulaTerm *term, Sizes sizes);

typedef enum {
    FIT_NONE,        /* no formula was found, and it has no terms */
    FIT_APPROXIMATE, /* it came close at a size that it was not made from */
    FIT_EXACT,       /* it is a polynomial that gives every measured value */
} Fit;

typedef struct {
    Fit fit;
    double error; /* at that size, as a part of the value */
    FormulaTerm *terms;
    uint32_t term_count;
} Formula;

void formula_clear(Formula *formula);
G_DEFINE_AUTO_CLEANUP_CLEAR_FUNC(Formula, formula_clear)

void formula_add(Formula *formula, FormulaTerm term);
long double formula_at(const Formula *formula, Sizes sizes);
uint32_t formula_degree(const Formula *formula);

/* "(N^2 + N)/2 - 1", "9*NI*NK/8", "0.31*N*log2(N)". The caller frees it. */
char *formula_text(const Formula *formula, char *const *names);
