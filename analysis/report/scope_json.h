/* A loop or call in the JSON. */
#pragma once

#include "report/writing.h"

cJSON *scope_to_json(const Report *report, const Scope *scope);
Scope scope_from_json(Report *report, const Json *item);
