/* Finds the source expression of a reference from the one position that debug info gives it.
 *
 * Clang places a subscript at the start of its array, a member at its name, a dereference at the
 * star, an assignment or increment at the operator, a struct copy at its source, and whatever comes
 * from a macro at the macro's name. The expression's ends are found from there, over tokens. */
#pragma once

#include "debuginfo/source.h"

typedef enum {
    POSITION_CLANG,
    /* gcc places a subscript at its last bracket, a member at the dot or arrow, and a call at its
     * name or a bracket. It gives a plain variable, or an access that it has moved, the position of
     * some operator, at which no expression is found. */
    POSITION_GCC,
    POSITION_STATEMENT, /* gfortran's: only the line counts */
    POSITION_CALL,      /* either compiler's, of a call that stands for the accesses inside it */
} PositionStyle;

/* What the code tells about a reference, beyond its position. */
typedef struct {
    /* How many subscripts are applied to the loaded value: in `a[i][j]` through row pointers, both
     * loads are placed at `a`, and this is 1 for `a[i]`. */
    uint32_t later_subscripts;
    bool is_write;
    bool is_copy;        /* a struct copy, memcpy or memset */
    bool is_instruction; /* in which a load may be folded into an operator, and have its position */
    PositionStyle style;
} ExpressionHint;

typedef struct {
    Span span;
    char *text; /* on one line and without comments; the caller frees it */
} Expression;

/* Returns false if no code stands at the position. */
bool expression_find(const Source *source, uint32_t line, uint32_t column, ExpressionHint hint,
                     Expression *expression);

/* Names the result of the call at a position: what it is assigned to, or else the call's text.
 * Returns NULL if no code stands there. */
char *expression_name_result(const Source *source, uint32_t line, uint32_t column);
