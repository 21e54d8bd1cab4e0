/* From the bytes of a file that came from anywhere to a JSON document. */
#pragma once

#include <cJSON.h>
#include <glib.h>

G_DEFINE_AUTOPTR_CLEANUP_FUNC(cJSON, cJSON_Delete)

/* Reads a file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. Its size, its depth
 * and the number of its values are limited. */
cJSON *json_read_file(const char *path, GError **error);

/* Which of those limits a text passes, as a clause; or NULL. */
const char *json_find_excess(const GString *text);
