/* Checks every product and sum for overflow. */
#include "grow/fraction.h"

static Wide common_divisor(Wide a, Wide b)
{
    while (b != 0) {
        const Wide rest = a % b;
        a = b;
        b = rest;
    }
    return a < 0 ? -a : a;
}

static Fraction reduce(Wide numerator, Wide denominator)
{
    const Wide divisor = common_divisor(numerator, denominator) * (denominator < 0 ? -1 : 1);
    return (Fraction){numerator / divisor, denominator / divisor};
}

Fraction fraction_add_multiple(Fraction a, int64_t factor, Fraction b)
{
    if (a.denominator == 0 || b.denominator == 0)
        return (Fraction){0};
    const Wide shared = common_divisor(a.denominator, b.denominator);
    Wide left = 0;
    Wide right = 0;
    Wide denominator = 0;
    if (__builtin_mul_overflow(a.numerator, b.denominator / shared, &left) ||
        __builtin_mul_overflow(b.numerator, a.denominator / shared, &right) ||
        __builtin_mul_overflow(right, (Wide)factor, &right) ||
        __builtin_add_overflow(left, right, &left) ||
        __builtin_mul_overflow(a.denominator, b.denominator / shared, &denominator))
        return (Fraction){0};
    return reduce(left, denominator);
}

Fraction fraction_divide(Fraction fraction, int64_t divisor)
{
    Wide denominator = 0;
    if (__builtin_mul_overflow(fraction.denominator, (Wide)divisor, &denominator) ||
        denominator == 0)
        return (Fraction){0};
    return reduce(fraction.numerator, denominator);
}
