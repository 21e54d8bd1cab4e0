/* Finds what a call of one of gcc's hooks stands for, from the debug info at its return address.
 *
 * All the copies that the optimizer has made of one load or store become one reference. */
#pragma once

#include "debuginfo/binary.h"
#include "runtime/channel.h"

/* Enters the site in the catalog, and sets `answer` as QUESTION_SITE describes. `function` is that
 * of --function, or NULL. Returns false if there is no debug info for the address. */
bool sites_identify(Catalog *catalog, const Binary *binary, uint64_t return_address, SiteKind kind,
                    const char *function, uint32_t *answer);
