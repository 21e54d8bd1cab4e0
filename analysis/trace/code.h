/* What the instructions of a trace are: places in a program's source, or else only addresses. */
#pragma once

#include "trace/placement.h"

/* A program with debug info. */
typedef struct {
    const Binary *binary;
    ElfLayout layout;
} TracedProgram;

typedef struct {
    uint64_t address;
    CodePlace place;   /* its line is 0 if it has none */
    const char *owner; /* the function that it is in after inlining; NULL outside the debug info */
    bool is_watched;   /* it is code of --function's function, inlined or not */
    bool is_owner_watched;
    uint32_t references[2][2]; /* 1 + id, by whether a library makes them, and whether they write */
} Instruction;

typedef struct Code Code;

/* `listing` names the file of the references that have no source. `program` and `function` may be
 * NULL. All must outlive the code. */
Code *code_new(Catalog *catalog, const char *listing, const TracedProgram *program,
               const char *function);
void code_free(Code *code);

/* Until this is called, no instruction lies in the program. */
void code_place(Code *code, uint64_t bias);
/* How well those that were asked for have fitted the program. */
PlacementFit code_fit(const Code *code);

/* It lives as long as the code. */
Instruction *code_instruction(Code *code, uint64_t address, uint32_t size);

/* Enters the reference of an access in the catalog. `instruction` is NULL if the trace names none.
 * What a library does counts for `call`, the program's instruction that has called it, or NULL. */
uint32_t code_reference(Code *code, Instruction *instruction, Instruction *call, bool is_write);
