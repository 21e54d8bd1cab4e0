/* Computes with constants, expressions and unknowns as LLVM's instructions would. */
#include "static/execute/value.h"

#include "static/symbolic/evaluate.h"

#include <math.h>
#include <string.h>

Value value_of_expr(const Expr *expr)
{
    return expr_is_constant(expr) ? value_constant(expr->constant)
                                  : (Value){.kind = VALUE_SYMBOLIC, .expr = expr};
}

const Expr *value_expr(Algebra *algebra, Value value)
{
    return value.kind == VALUE_CONSTANT ? expr_constant(algebra, value.number) : value.expr;
}

Value value_of_real(double real)
{
    Value value = value_constant(0);
    memcpy(&value.number, &real, sizeof real);
    return value;
}

double value_real(Value value)
{
    double real = 0;
    memcpy(&real, &value.number, sizeof real);
    return real;
}

Value value_merge_unknown(Value a, Value b)
{
    const Value worse = a.kind >= b.kind ? a : b;
    if (a.kind == VALUE_GATED || b.kind == VALUE_GATED)
        return value_unknown(VALUE_DATA);
    return value_is_known(worse) ? value_unknown(VALUE_OPAQUE) : worse;
}

static bool are_constant(Value a, Value b)
{
    return a.kind == VALUE_CONSTANT && b.kind == VALUE_CONSTANT;
}

Value value_add(Algebra *algebra, Value a, int64_t factor, Value b)
{
    if (are_constant(a, b))
        return value_constant(
            (int64_t)((uint64_t)a.number + (uint64_t)factor * (uint64_t)b.number));
    if (!value_is_known(a) || !value_is_known(b))
        return value_merge_unknown(a, b);
    return value_of_expr(expr_add(algebra, value_expr(algebra, a), factor, value_expr(algebra, b)));
}

Value value_apply(Algebra *algebra, AtomKind kind, Value a, Value b)
{
    if (are_constant(a, b))
        return value_constant(operation_value(kind, a.number, b.number, 0));
    if (!value_is_known(a) || !value_is_known(b))
        return value_merge_unknown(a, b);
    const bool is_unary = kind == ATOM_NONNEGATIVE || kind == ATOM_ZERO;
    return value_of_expr(expr_apply(algebra, kind, value_expr(algebra, a),
                                    is_unary ? NULL : value_expr(algebra, b), NULL));
}

Value value_not(Algebra *algebra, Value condition)
{
    if (condition.kind == VALUE_SYMBOLIC)
        return value_of_expr(expr_not(algebra, condition.expr));
    condition.number = !condition.number;
    return condition;
}

Value value_select(Algebra *algebra, Value condition, Value a, Value b)
{
    if (condition.kind == VALUE_CONSTANT || value_equals(a, b))
        return value_is(condition, 0) ? b : a;
    if (!value_is_known(condition) || !value_is_known(a) || !value_is_known(b))
        return value_merge_unknown(value_merge_unknown(condition, a), b);
    return value_of_expr(expr_apply(algebra, ATOM_SELECT, condition.expr, value_expr(algebra, a),
                                    value_expr(algebra, b)));
}

/* A placeholder has no range yet, and is taken not to overflow until it has one. */
static bool lies_within(Value value, int64_t low, int64_t high)
{
    if (value.kind == VALUE_CONSTANT)
        return value.number >= low && value.number <= high;
    return value.kind == VALUE_SYMBOLIC &&
           (value.expr->levels & LEVEL_PLACEHOLDER ||
            (value.expr->range.low >= low && value.expr->range.high <= high));
}

Value value_truncate(Algebra *algebra, Value value, uint32_t bits)
{
    if (value.kind == VALUE_CONSTANT)
        return value_constant(number_wrapped(value.number, bits));
    if (bits == 1)
        return value_apply(algebra, ATOM_MODULO, value, value_constant(2));
    const int64_t half = bits < 63 ? INT64_C(1) << (bits - 1) : 0;
    if (half == 0 || lies_within(value, -half, half - 1))
        return value;
    const Value shifted =
        value_apply(algebra, ATOM_MODULO, value_add(algebra, value, 1, value_constant(half)),
                    value_constant(2 * half));
    return value_add(algebra, shifted, -1, value_constant(half));
}

Value value_zero_extend(Algebra *algebra, Value value, uint32_t from_bits)
{
    if (from_bits >= 63 || lies_within(value, 0, INT64_MAX))
        return value;
    return value_apply(algebra, ATOM_MODULO, value, value_constant(INT64_C(1) << from_bits));
}

static Value compute_unsigned(Algebra *algebra, LLVMOpcode opcode, uint32_t bits, Value a, Value b)
{
    a = value_zero_extend(algebra, a, bits);
    b = value_zero_extend(algebra, b, bits);
    const uint64_t x = (uint64_t)a.number;
    const uint64_t y = (uint64_t)b.number;
    if (are_constant(a, b))
        return value_constant((int64_t)(opcode == LLVMLShr   ? x >> (y & 63)
                                        : y == 0             ? 0
                                        : opcode == LLVMUDiv ? x / y
                                                             : x % y));
    if (!lies_within(a, 0, INT64_MAX) || !lies_within(b, 0, INT64_MAX))
        return value_merge_unknown(a, b);
    return value_apply(algebra,
                       opcode == LLVMLShr   ? ATOM_SHIFT_RIGHT
                       : opcode == LLVMUDiv ? ATOM_QUOTIENT
                                            : ATOM_REMAINDER,
                       a, b);
}

Value value_compute(Algebra *algebra, LLVMOpcode opcode, uint32_t bits, Value a, Value b)
{
    static const AtomKind kinds[] = {
        [LLVMMul] = ATOM_PRODUCT,    [LLVMSDiv] = ATOM_QUOTIENT,    [LLVMSRem] = ATOM_REMAINDER,
        [LLVMShl] = ATOM_SHIFT_LEFT, [LLVMAShr] = ATOM_SHIFT_RIGHT, [LLVMAnd] = ATOM_AND,
        [LLVMOr] = ATOM_OR,          [LLVMXor] = ATOM_XOR};
    Value result;
    if (opcode == LLVMXor && bits == 1 && value_is(b, 1))
        return value_not(algebra, a);
    if (opcode == LLVMAdd || opcode == LLVMSub)
        result = value_add(algebra, a, opcode == LLVMAdd ? 1 : -1, b);
    else if (opcode == LLVMUDiv || opcode == LLVMURem || opcode == LLVMLShr)
        result = compute_unsigned(algebra, opcode, bits, a, b);
    else
        result = value_apply(algebra, kinds[opcode], a, b);
    return value_truncate(algebra, result, bits);
}

/* a >= b */
static Value is_at_least(Algebra *algebra, bool is_unsigned, Value a, Value b)
{
    const int64_t safe = INT64_MAX / 2;
    if (are_constant(a, b))
        return value_constant(is_unsigned ? (uint64_t)a.number >= (uint64_t)b.number
                                          : a.number >= b.number);
    if (!lies_within(a, is_unsigned ? 0 : -safe, safe) ||
        !lies_within(b, is_unsigned ? 0 : -safe, safe))
        return value_merge_unknown(a, b);
    return value_apply(algebra, ATOM_NONNEGATIVE, value_add(algebra, a, -1, b), value_constant(0));
}

Value value_compare(Algebra *algebra, LLVMIntPredicate predicate, uint32_t bits, Value a, Value b)
{
    if (predicate == LLVMIntEQ || predicate == LLVMIntNE) {
        const Value is_equal =
            value_apply(algebra, ATOM_ZERO, value_add(algebra, a, -1, b), value_constant(0));
        return predicate == LLVMIntEQ ? is_equal : value_not(algebra, is_equal);
    }
    const bool is_unsigned = predicate < LLVMIntSGT;
    if (is_unsigned) {
        a = value_zero_extend(algebra, a, bits);
        b = value_zero_extend(algebra, b, bits);
    }
    switch (is_unsigned ? predicate + (LLVMIntSGT - LLVMIntUGT) : predicate) {
    case LLVMIntSGE:
        return is_at_least(algebra, is_unsigned, a, b);
    case LLVMIntSLE:
        return is_at_least(algebra, is_unsigned, b, a);
    case LLVMIntSLT:
        return value_not(algebra, is_at_least(algebra, is_unsigned, a, b));
    default:
        return value_not(algebra, is_at_least(algebra, is_unsigned, b, a));
    }
}

Value value_compute_real(LLVMOpcode opcode, uint32_t bits, Value a, Value b)
{
    if (!are_constant(a, b))
        return value_merge_unknown(a, b);
    const double x = value_real(a);
    const double y = value_real(b);
    const double result = opcode == LLVMFAdd   ? x + y
                          : opcode == LLVMFSub ? x - y
                          : opcode == LLVMFMul ? x * y
                          : opcode == LLVMFDiv ? x / y
                                               : fmod(x, y);
    return value_of_real(bits == 32 ? (double)(float)result : result);
}

/* The predicate's bits stand for equal, greater, less and unordered. */
Value value_compare_real(LLVMRealPredicate predicate, Value a, Value b)
{
    if (!are_constant(a, b))
        return value_merge_unknown(a, b);
    const double x = value_real(a);
    const double y = value_real(b);
    return value_constant((predicate & (x == y ? 1U : x > y ? 2U : x < y ? 4U : 8U)) != 0);
}
