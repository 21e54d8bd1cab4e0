/* Ranks names by their edit distance. */
#include "debuginfo/spelling.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

static size_t edit_distance(const char *from, const char *to)
{
    const size_t length = strlen(to);
    size_t *row = g_new(size_t, length + 1);
    for (size_t j = 0; j <= length; j++)
        row[j] = j;
    for (; *from; from++) {
        size_t diagonal = row[0]++;
        for (size_t j = 1; j <= length; j++) {
            const size_t replaced =
                diagonal + (g_ascii_tolower(*from) != g_ascii_tolower(to[j - 1]));
            diagonal = row[j];
            row[j] = MIN(replaced, MIN(row[j], row[j - 1]) + 1);
        }
    }
    const size_t distance = row[length];
    g_free(row);
    return distance;
}

void suggestion_consider(Suggestion *suggestion, const char *candidate)
{
    const size_t length = strlen(suggestion->typed);
    const size_t distance = edit_distance(suggestion->typed, candidate);
    const bool is_close =
        distance <= (length + 2) / 3 || (length > 2 && strstr(candidate, suggestion->typed));
    if (is_close && (!suggestion->best || distance < suggestion->distance)) {
        suggestion->best = candidate;
        suggestion->distance = distance;
    }
}
