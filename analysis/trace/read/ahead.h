/* Reads a text trace some blocks ahead, so that other threads can try plain.h on them meanwhile.
 * Each block is then taken either as records or as text. */
#pragma once

#include "trace/read/plain.h"

typedef struct Ahead Ahead;

/* Borrows the input. */
Ahead *ahead_new(Input *input, Dialect dialect, uint32_t jobs);
void ahead_free(Ahead *ahead);

/* Takes the next block if it is plain, and returns the number of its records; else 0. They last
 * until the next call of either kind. */
uint32_t ahead_take_records(Ahead *ahead, const Record **records);

/* An InputRead for the bytes of the next block, or of what is left of it. */
bool ahead_take_text(void *state, char *into, size_t room, size_t *count, GError **error);
