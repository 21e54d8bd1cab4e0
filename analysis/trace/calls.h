/* Follows one thread's calls and returns through a trace of x86-64 code with instruction sizes.
 *
 * A call is an instruction that stores a word and jumps; a return loads that word and
 * jumps back. */
#pragma once

#include "trace/code.h"

/* Starts zeroed. */
typedef struct {
    GArray *frames;
    Record instruction; /* the latest; its size is 0 before the first */
    Record access;      /* that instruction's last; its size is 0 if it has made none */
} Calls;

void calls_clear(Calls *calls);

/* Takes each instruction and each access of the thread, in order. */
void calls_follow(Calls *calls, Code *code, Record record);

/* The program's innermost instruction whose call is active, or NULL. */
Instruction *calls_latest(const Calls *calls);

/* Whether a call of --function's function is active, apart from inlined code at its top. */
bool calls_are_watched(const Calls *calls);
