/* Ranks names by their edit distance. */
#include "debuginfo/spelling.h"

#include <glib.h>
#include <stdbool.h>
#include <string.h>

static bool is_same(char a, char b)
{
    return g_ascii_tolower(a) == g_ascii_tolower(b);
}

/* Swapping two neighbours is one edit. Only the table's last three rows are kept. */
static size_t edit_distance(const char *from, const char *to)
{
    const size_t width = strlen(to) + 1;
    g_autofree size_t *rows = g_new0(size_t, 3 * width);
    size_t *row = rows;
    for (size_t j = 0; j < width; j++)
        row[j] = j;
    for (size_t i = 1; from[i - 1]; i++) {
        const size_t *last = row;
        const size_t *before_last = rows + (i + 1) % 3 * width;
        row = rows + i % 3 * width;
        row[0] = i;
        for (size_t j = 1; j < width; j++) {
            const size_t replaced = last[j - 1] + !is_same(from[i - 1], to[j - 1]);
            row[j] = MIN(replaced, MIN(last[j], row[j - 1]) + 1);
            if (i > 1 && j > 1 && is_same(from[i - 1], to[j - 2]) &&
                is_same(from[i - 2], to[j - 1]))
                row[j] = MIN(row[j], before_last[j - 2] + 1);
        }
    }
    return row[width - 1];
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
