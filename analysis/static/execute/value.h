/* What is known of one of the program's values, and arithmetic on that.
 *
 * Integers are kept sign-extended, except that an i1 is 0 or 1. Pointers are addresses, and
 * floating-point numbers the bits of a double. */
#pragma once

#include "static/symbolic/expr.h"

#include <llvm-c/Core.h>

/* Of two unknown operands, the later kind here decides what the result is. */
typedef enum {
    VALUE_CONSTANT,
    VALUE_SYMBOLIC,
    VALUE_GATED,   /* a condition that is `number` unless `expr` holds, and else data */
    VALUE_OPAQUE,  /* it could be computed, but has no formula in the counters */
    VALUE_MISSING, /* --param `name` would give it */
    VALUE_INPUT,   /* from a library or the outside; `name` may be its variable */
    VALUE_DATA,    /* from an array, or from what depends on one */
} ValueKind;

typedef struct {
    ValueKind kind;
    int64_t number;
    union {
        const Expr *expr;
        const char *name;
    };
} Value;

static inline Value value_constant(int64_t number)
{
    return (Value){.kind = VALUE_CONSTANT, .number = number};
}

static inline Value value_unknown(ValueKind kind)
{
    return (Value){.kind = kind};
}

static inline bool value_is_known(Value value)
{
    return value.kind <= VALUE_SYMBOLIC;
}

static inline bool value_is(Value value, int64_t number)
{
    return value.kind == VALUE_CONSTANT && value.number == number;
}

/* Whether both are known, and the same. */
static inline bool value_equals(Value a, Value b)
{
    return a.kind == b.kind &&
           (a.kind == VALUE_CONSTANT ? a.number == b.number
                                     : a.kind == VALUE_SYMBOLIC && a.expr == b.expr);
}

static inline int64_t number_wrapped(int64_t number, uint32_t bits)
{
    return bits == 1 ? number & 1 : (int64_t)((uint64_t)number << (64 - bits)) >> (64 - bits);
}

Value value_of_expr(const Expr *expr);
/* The value must be known. */
const Expr *value_expr(Algebra *algebra, Value value);

Value value_of_real(double real);
double value_real(Value value);

/* The result of anything that is computed from the two and has no formula. */
Value value_merge_unknown(Value a, Value b);

/* a + factor * b, in 64 bits. */
Value value_add(Algebra *algebra, Value a, int64_t factor, Value b);
Value value_apply(Algebra *algebra, AtomKind kind, Value a, Value b);
Value value_not(Algebra *algebra, Value condition);
Value value_select(Algebra *algebra, Value condition, Value a, Value b);

Value value_truncate(Algebra *algebra, Value value, uint32_t bits);
Value value_zero_extend(Algebra *algebra, Value value, uint32_t from_bits);

/* LLVM's binary operations, on integers of that width or on reals. */
Value value_compute(Algebra *algebra, LLVMOpcode opcode, uint32_t bits, Value a, Value b);
Value value_compare(Algebra *algebra, LLVMIntPredicate predicate, uint32_t bits, Value a, Value b);
Value value_compute_real(LLVMOpcode opcode, uint32_t bits, Value a, Value b);
Value value_compare_real(LLVMRealPredicate predicate, Value a, Value b);
