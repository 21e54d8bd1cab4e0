/* Saves and loads what only a report of --grow has. Each does nothing for other reports. */
#pragma once

#include "report/writing.h"

void growth_save(cJSON *root, const Report *report);
void growth_save_laws(cJSON *item, const Report *report, const Pair *pair);

/* After the references, which `find_reference` looks up by id; and before the pairs. */
typedef uint32_t FindReference(const void *context, const Json *object, const char *key);
void growth_load(Report *report, const Json *root, FindReference *find_reference,
                 const void *context);
void growth_load_laws(Report *report, const Json *item, Pair *pair);
