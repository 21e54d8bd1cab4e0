/* Finds which bytes of a line hold the struct that an access is for. Its neighbours count too: in
 * an array of that struct, or in blocks of their own from the same allocation site. */
#pragma once

#include "engine/blocks.h"
#include "engine/stays.h"

/* An access to a struct of `size` bytes at `start`, which lies in `block`. */
typedef struct {
    uint64_t address;
    uint64_t start, size;
    Block block;
} RecordAccess;

/* Fills in the stay's bytes. Returns false if the access lies outside the struct. */
bool records_place(const Blocks *blocks, uint64_t line_size, const RecordAccess *access,
                   Stay *stay);
