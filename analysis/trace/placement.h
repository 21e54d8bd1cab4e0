/* Finds where a traced program lay in memory, and whether it is the traced program at all.
 *
 * The evidence is its line table: each row starts an instruction, so under the right load bias the
 * trace's instructions begin at rows and never run across one. */
#pragma once

#include "debuginfo/binary.h"
#include "debuginfo/section.h"
#include "trace/read/record.h"

typedef struct {
    uint64_t agreeing, crossing; /* distinct instructions */
} PlacementFit;

/* `address` is the file's. */
void placement_judge(PlacementFit *fit, const Binary *binary, uint64_t address, uint32_t size);
bool placement_is_refuted(PlacementFit fit);

/* Returns false if these records do not tell the bias of the position-independent program. */
bool placement_find(const Binary *binary, const ElfLayout *layout, const GArray *records,
                    uint64_t *bias);
