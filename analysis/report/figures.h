/* Numbers as people read them. A Figure is a value: use `figure_bytes(n).text` within the call. */
#pragma once

#include <stdint.h>

typedef struct {
    char text[32];
} Figure;

/* "7.6 MiB", "32 KiB", "40 B" */
Figure figure_bytes(double bytes);

/* "412M", "1.2M", "9041" */
Figure figure_count(uint64_t count);

/* "4,297,064,448" */
Figure figure_exact(uint64_t count);

/* "61.2%", "<0.1%". Only all is "100%", and only nothing is "0%". */
Figure figure_percent(double fraction);

/* "12%", "<1%", with the same ends. */
Figure figure_whole_percent(double fraction);

/* "+12.5%", "-100%", "+340%", "×15"; "new" from nothing, and "same" without a change. */
Figure figure_change(uint64_t before, uint64_t after);

/* "" for 1, else "s". */
const char *plural(uint64_t count);
