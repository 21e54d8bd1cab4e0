/* What the computation of an address tells about the expression that it came from. */
#pragma once

#include "ir/values.h"

/* Larger structs are containers more than records, and get no layout. */
enum { ADDRESSING_MAX_RECORD_SIZE = 4096 };

/* The struct that an access is a part of. */
typedef struct {
    LLVMTypeRef type; /* NULL if there is none */
    uint64_t offset;
    LLVMValueRef start; /* the struct's address, given only if the offset varies */
} Membership;

/* For `a[i].position.x` that is the element of `a`: the outermost struct since the last subscript.
 * `is_whole` says that the access may be a copy of a whole struct. */
Membership addressing_membership(LLVMTargetDataRef layout, LLVMValueRef address, bool is_whole);

/* A struct's name in the source, for the caller to free; "" if it has none. */
char *addressing_struct_name(LLVMTypeRef type);

/* See ExpressionHint. */
uint32_t addressing_later_subscripts(LLVMValueRef load);
