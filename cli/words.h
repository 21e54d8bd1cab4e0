/* Splits the command line into reuseview's options, compiler flags, inputs and arguments. */
#pragma once

#include "cli/option_table.h"

/* Each list owns its strings. */
typedef struct {
    bool is_diff;
    /* NULL for an option that was not given. One without a value has an empty string. */
    GPtrArray *values[OPTION_COUNT];
    GPtrArray *inputs;
    GPtrArray *compiler_flags;
    GPtrArray *arguments;
} Words;

/* Refuses an option that is unknown, belongs to the other command, or lacks its value. */
Words *words_sort(char **line, GError **error);
void words_free(Words *words);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Words, words_free)

/* The last value that was given, or NULL. */
const char *words_value(const Words *words, OptionId id);

/* All of them, for the caller to free; or NULL. */
char **words_values(const Words *words, OptionId id);
