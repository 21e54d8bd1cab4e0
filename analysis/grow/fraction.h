/* Exact rational arithmetic in 128 bits. A result that does not fit is invalid, as is all that is
 * computed from it. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

__extension__ typedef __int128 Wide;

/* In lowest terms. The denominator is positive, or 0 if the fraction is invalid. */
typedef struct {
    Wide numerator, denominator;
} Fraction;

static inline Fraction fraction_whole(int64_t number)
{
    return (Fraction){number, 1};
}

static inline long double fraction_value(Fraction fraction)
{
    return (long double)fraction.numerator / (long double)fraction.denominator;
}

/* `a + factor * b` */
Fraction fraction_add_multiple(Fraction a, int64_t factor, Fraction b);
Fraction fraction_divide(Fraction fraction, int64_t divisor);
