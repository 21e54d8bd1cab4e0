/* Building and printing JSON, for the report and for the other exporters. */
#pragma once

#include "report/json.h"
#include "report/report.h"

cJSON *json_make_count(uint64_t count);
/* The key must be a constant. */
void json_add_count(cJSON *object, const char *key, uint64_t count);
void json_add_fraction(cJSON *object, const char *key, double fraction);
/* Takes over the text. */
void json_add_text(cJSON *object, const char *key, char *text);
/* As "file" and "line". */
void json_add_place(cJSON *object, const Report *report, uint32_t file, uint32_t line);
void json_add_cache(cJSON *object, Geometry geometry);

/* Appends an empty object, and returns it. */
cJSON *json_add_element(cJSON *array);

/* Takes over a small object, and returns it as an item that is printed on one line. */
cJSON *json_on_one_line(cJSON *object);

/* Indented, and without raw control characters but tabs and line feeds. */
GString *json_print(const cJSON *root);
