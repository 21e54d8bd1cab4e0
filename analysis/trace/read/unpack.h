/* Turns what is stored into what is meant: undoes gzip or zstd, and UTF-16.
 *
 * Both functions look at the input's start and replace it, if need be, by one that owns it. */
#pragma once

#include "trace/read/input.h"

bool unpack_compression(Input **input, GError **error);
bool unpack_utf16(Input **input, GError **error);

/* Whether the bytes at hand are little-endian words that a 64-bit machine has as addresses. Text
 * and compressed data never are, whatever their first bytes. */
bool unpack_holds_addresses(const Input *input);
