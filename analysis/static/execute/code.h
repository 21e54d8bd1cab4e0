/* A function in the form that is executed: only what its addresses and branches depend on, with
 * numbered registers, and its blocks arranged by loop. */
#pragma once

#include "ir/loops.h"
#include "static/execute/value.h"

#define NO_REGISTER UINT32_MAX

/* Small structs are passed in registers, one for each member. */
enum { MAX_MEMBERS = 4 };

typedef enum {
    DO_MOVE,
    DO_INDEX, /* a + immediate * b */
    DO_COMPUTE,
    DO_COMPARE,
    DO_COMPUTE_REAL,
    DO_COMPARE_REAL,
    DO_CONVERT,
    DO_SELECT,
    DO_ALLOCA, /* a elements of `immediate` bytes */
    DO_LOAD,
    DO_STORE, /* b to a */
    DO_MARK,  /* address a, size b, id `immediate` */
    DO_CALL,  /* of a */
} Operation;

typedef struct {
    Operation operation;
    uint32_t
        variant; /* an LLVM opcode or predicate, an EventKind, or whether memory holds a pointer */
    uint32_t bits, operand_bits;
    uint32_t result; /* or NO_REGISTER */
    uint32_t a, b, c;
    int64_t immediate;
    GArray *arguments; /* the registers of a call */
    LLVMValueRef origin;
} Instruction;

typedef struct CodeBlock CodeBlock;
typedef struct CodeLoop CodeLoop;

typedef struct {
    uint32_t index;
    CodeBlock *from, *to;
    bool is_back;
    uint32_t *moves; /* the register that each phi of `to` takes along it */
} Edge;

/* What is done at a branch whose condition is data. */
typedef struct {
    uint32_t successor;
    bool others_may_happen; /* then what they would compute differently becomes data */
    bool matters;           /* to the accesses */
} Assumption;

struct CodeBlock {
    uint32_t index;
    GArray *phis; /* their registers */
    GArray *instructions;
    GPtrArray *entries, *exits; /* Edge; the exits in LLVM's order of successors */
    LLVMValueRef terminator;
    uint32_t condition; /* or the value returned, or NO_REGISTER */
    GArray *cases;      /* of a switch: the int64_t for each exit after the first */
    CodeBlock *dominator;
    CodeLoop *loop;
    bool rejoins;   /* whenever its dominator runs, so does it */
    bool is_doomed; /* it can only lead to exit or abort */
    bool leaves_loop;
    Assumption assumption;
};

/* A loop, or a function's whole body. */
struct CodeLoop {
    const Loop *source; /* NULL for the body */
    CodeBlock *header;
    CodeLoop *parent;
    GPtrArray
        *members;     /* its own blocks and its inner loops' headers, in an order to run them in */
    GPtrArray *exits; /* Edge */
    uint32_t scope;   /* in the catalog */
    uint32_t futile_lifts; /* in a row */
};

typedef struct {
    LLVMValueRef function;
    Flow *flow;
    GPtrArray *blocks, *edges, *loops; /* the first loop is the body */
    GArray *registers;                 /* their first Values; the parameters come first */
    GHashTable *real_registers;
    uint32_t scope;
    uint32_t result_members;
    bool is_irreducible; /* a goto leads into a loop */
    uint32_t active_calls;
    bool is_searched, calls_chosen; /* for a way to the function that --function chose */
} Routine;

/* Gives the value of a constant, for which the globals must have their places. */
typedef struct ConstantReader ConstantReader;
struct ConstantReader {
    Value (*read)(ConstantReader *reader, LLVMValueRef constant);
};

Routine *routine_new(LLVMValueRef function, ConstantReader *constants);
void routine_free(void *data);

/* For routine_new: makes the blocks, edges and loops, and later decides the assumptions. */
void routine_shape(Routine *routine);
void routine_assume(Routine *routine);

/* The bits of an integer, pointer, float or double; else 0. */
uint32_t type_bits(LLVMTypeRef type);
bool type_is_real(LLVMTypeRef type);

/* Calls `add` with each index of a getelementptr and what it is multiplied by, and returns the
 * constant offset of the struct members that it selects. */
int64_t address_parts(LLVMTargetDataRef layout, LLVMValueRef address,
                      void (*add)(void *context, LLVMValueRef index, int64_t scale), void *context);
