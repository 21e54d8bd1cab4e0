/* Finds the name that a user probably meant. */
#pragma once

#include <stddef.h>

/* Set `typed` and leave the rest zero. */
typedef struct {
    const char *typed;
    const char *best; /* NULL while no candidate has come close */
    size_t distance;
} Suggestion;

/* The suggestion borrows the candidate. */
void suggestion_consider(Suggestion *suggestion, const char *candidate);
