/* A loop that is being lifted, and the formulas for the values that it carries. */
#pragma once

#include "static/execute/machine.h"
#include "static/execute/trips.h"

typedef enum {
    FORM_NONE,
    FORM_COUNTS,     /* by `step` in each iteration */
    FORM_ALTERNATES, /* there and back, as swapped buffers do */
    FORM_GROWS,      /* by a step that itself counts by `growth`, as in a packed triangle */
} Form;

/* A phi of the header, or a stretch of memory that the loop writes. */
typedef struct {
    uint32_t phi; /* its index, or NO_REGISTER */
    Object *object;
    uint64_t offset, size;
    Value first;
    Value unknown; /* what it is taken as if it has no formula; else a constant */
    const Expr *placeholder;
    Value next;
    Form form;
    Value step, growth;
} Carried;

typedef struct {
    Machine *machine;
    Algebra *algebra;
    Frame *frame;
    CodeLoop *loop;
    GArray *carried;
    uint32_t journal_start;
    uint32_t note_count;
    uint64_t node_count;
    const Expr *iteration; /* a placeholder */
    const Expr *goes_on;   /* in that placeholder */
    Value exit_cause;
    Trips trips;
    Node *node;
} Lift;

#define FOR_EACH_CARRIED(value, lift)                                                              \
    for (Carried *value = (void *)(lift)->carried->data, *end = value + (lift)->carried->len;      \
         value != end; value++)

static inline bool has_formula(const Carried *carried)
{
    return value_is_known(carried->unknown);
}

/* After a rehearsal, and after the real pass. Both return false if a formula had to be given up. */
bool formulas_find(const Lift *lift);
bool formulas_confirm(const Lift *lift, Value counter);

/* At the start of an iteration. */
Value formula_value(const Lift *lift, const Carried *carried, Value iteration);
