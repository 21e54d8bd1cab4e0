/* Where the parts of a trace file lie, and the message in which a member hands one in:
 * see team.h. */
#pragma once

#include "engine/chunk.h"
#include "trace/team.h"

enum { PART_BYTES = INPUT_CAPACITY };

static inline uint64_t part_count(const Assignment *assignment)
{
    return (assignment->file_size + PART_BYTES - 1) / PART_BYTES;
}

/* A part begins with a line and, where there is one near, with an instruction. The one after the
 * last begins at the file's end. */
bool part_find_start(const Assignment *assignment, int file, uint64_t part, uint64_t *start,
                     GError **error);

/* What a reference of a part stands for. Its id is its position among these. */
typedef struct {
    Record instruction; /* of another kind if there is none */
    bool is_write;
} PartReference;

typedef struct {
    char fault[256];         /* why the member cannot go on, or "" */
    uint64_t records;        /* 0 if the part is not plain */
    bool has_loose_accesses; /* before its first instruction */
    bool lacks_sizes, has_instruction_sizes;
    Record last_instruction; /* of another kind if there is none */
    uint32_t reference_count, chunk_count;
} PartSummary;

/* A message is a PartSummary, its chunks, and its PartReferences; each padded as this does it. */
void message_append(GByteArray *message, const void *bytes, size_t size);
void message_append_chunk(GByteArray *message, const Chunk *chunk, Geometry geometry);

/* These return what lies at `*offset`, which they advance. The chunk points into the message. */
void *message_take(GByteArray *message, size_t *offset, size_t size);
Chunk message_take_chunk(GByteArray *message, size_t *offset, Geometry geometry);
