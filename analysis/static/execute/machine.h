/* The interpreter's state, shared by the files of this folder. */
#pragma once

#include "ir/places.h"
#include "static/execute/code.h"
#include "static/execute/execute.h"
#include "static/execute/store.h"

/* Why interpreting has stopped. Every function returns at once while it is not HALT_NONE. */
typedef enum {
    HALT_NONE,
    HALT_LIFT_FAILED,
    HALT_EXITED,
    HALT_TOO_LARGE,
    HALT_INTERRUPTED,
    HALT_ERROR
} Halt;

typedef enum {
    NOTE_ADDRESS,  /* of reference `number` is unknown */
    NOTE_ASSUMED,  /* the branch takes its `number`th way */
    NOTE_ENDLESS,  /* the loop's end cannot be found */
    NOTE_SKIPPED,  /* function `subject` is called in a way that cannot be followed */
    NOTE_INDIRECT, /* the call's target is unknown */
    NOTE_EXIT,     /* the program ends with an error */
    NOTE_GAVE_UP,  /* nothing from here on is analysed */
} NoteKind;

typedef struct {
    NoteKind kind;
    LLVMValueRef where; /* an instruction */
    LLVMValueRef subject;
    int64_t number;
    Value cause;
    const char *reason; /* for giving up */
} Note;

/* Whether control passes somewhere. */
typedef struct {
    Value guard;     /* a constant, or an expression in the counters */
    bool may_happen; /* it does not by the assumptions made, but other data would lead there */
} Passage;

typedef struct {
    Routine *routine;
    Value *registers;
    Passage *edges;
    Value *block_guards;
    Value results[MAX_MEMBERS];
    bool has_returned;
    bool has_assumed;
    /* Of the current iteration of the innermost loop: */
    bool has_tested_exit;
    Value exit_cause; /* the unknown that it was assumed to go on for, else a constant */
} Frame;

struct Machine {
    ConstantReader constants; /* first, so that it leads here */
    ExecutionRequest request;
    Catalog *catalog;
    Places places;
    Algebra *algebra;
    Store store;
    GHashTable *definitions; /* an external name -> its function or variable */
    GHashTable *addresses;   /* a function or variable -> its address */
    GHashTable *functions;   /* an address -> its function */
    GHashTable *routines;    /* a function -> its Routine */
    GHashTable *idle; /* the names of the parameters that have not been given to anything yet */
    GHashTable *parameters; /* a name -> its value, a double */
    LLVMValueRef entry;
    bool has_main;
    GArray *entry_arguments;
    GArray *opening_events; /* those that announce the globals */
    uint64_t errno_address;

    Halt halt;
    GError *error;
    uint64_t steps, idle_steps;
    uint32_t call_depth;

    EventSink *sink;
    GPtrArray *model;
    GPtrArray *body; /* where new nodes go */
    uint64_t node_count;
    uint32_t level;      /* how many lifted loops are open */
    uint32_t rehearsals; /* how many of the open passes only look for a loop's formulas */
    int64_t innermost_count;
    GPtrArray *facts; /* conditions that are known to hold */
    const Activation *activation;
    uint64_t iteration; /* of the innermost loop, if that is being unrolled */
    GPtrArray *activations;
    bool is_watched;

    GArray *notes;
    GHashTable *noted;
};

static inline bool passage_is_open(Passage passage)
{
    return !value_is(passage.guard, 0);
}

/* control.c */
void machine_call(Machine *machine, LLVMValueRef function, const Value *arguments, uint32_t count,
                  Value guard, Value *results);
/* One pass over a loop's blocks. Returns whether the back edges are taken. */
Value machine_run_iteration(Machine *machine, Frame *frame, CodeLoop *loop, Value guard);
/* What the phis of a block become along its forward edges, or along its back edges. */
Passage machine_join(Machine *machine, const Frame *frame, const CodeBlock *block,
                     bool by_back_edges, Value *phis);
/* The condition, or a constant if the facts decide it. */
Value machine_decide(const Machine *machine, Value condition);
/* Stops for an unknown that must be known. Returns false if it is one that can be assumed. */
bool machine_insist(Machine *machine, Value unknown, LLVMValueRef where);
/* The reason is a constant clause, to follow "where". */
void machine_give_up(Machine *machine, LLVMValueRef where, const char *reason);

/* repeat.c and lift.c. The header's phis hold their first values. */
void machine_run_loop(Machine *machine, Frame *frame, CodeLoop *loop, Value guard);
void machine_run_endless(Machine *machine, Frame *frame, CodeLoop *loop, Value guard, Value cause);
bool machine_lift(Machine *machine, Frame *frame, CodeLoop *loop, Value guard);

/* instructions.c, memory.c and library.c */
void machine_execute(Machine *machine, Frame *frame, const Instruction *instruction, Value guard);
Value machine_load(Machine *machine, Value address, uint64_t size, bool is_pointer);
void machine_store(Machine *machine, Value address, uint64_t size, bool is_pointer, Value value,
                   Value guard);
/* memcpy from `source`, or memset to it if `fills`. */
void machine_copy(Machine *machine, Value address, Value source, Value size, bool fills,
                  Value guard);
Value machine_call_library(Machine *machine, const Instruction *instruction, LLVMValueRef function,
                           const Value *arguments, Value guard);

/* globals.c and entry.c */
void machine_place_globals(Machine *machine);
Value machine_read_constant(ConstantReader *reader, LLVMValueRef constant);
/* The function or variable that has the body or the initializer. */
LLVMValueRef machine_definition(const Machine *machine, LLVMValueRef global);
/* Whether --param gives the name a value, for that type. */
bool machine_parameter(Machine *machine, const char *name, LLVMTypeRef type, Value *value);
/* Makes --param the lasting value of a variable, if it names it. */
void machine_pin(Machine *machine, Object *object, LLVMTypeRef type);
/* An array of any length, for a pointer that comes from outside the program. */
Value machine_outside_array(Machine *machine, const char *name, LLVMValueRef function);

/* output.c and notes.c */
void machine_emit(Machine *machine, EventKind kind, uint32_t id, Value address, Value size,
                  Value guard);
/* Takes over a finished loop. */
void machine_emit_node(Machine *machine, Node *node);
/* Drops old expressions where nothing can refer to them any more. */
void machine_tidy(Machine *machine);
/* Returns the activation to go back to. */
const Activation *machine_activate(Machine *machine, uint32_t scope);
void machine_note(Machine *machine, Note note);
void machine_take_back_notes(Machine *machine, uint32_t count);
