/* How long work talks to whoever started it. */
#pragma once

#include <stdatomic.h>
#include <stdbool.h>

typedef struct Monitor Monitor;
struct Monitor {
    /* Says what is going on. Called often; each call replaces the last. */
    void (*progress)(Monitor *monitor, const char *activity);
    /* Passes on a tool's messages, as the tool wrote them. */
    void (*relay)(Monitor *monitor, const char *text);
    /* The preparations are over: from here on, a stop leaves results. May be NULL. */
    void (*begin)(Monitor *monitor);
    /* Becomes non-zero when the work should stop. */
    const atomic_int *stop_signal;
};

/* For `progress` or `relay`. */
static inline void monitor_ignore(Monitor *monitor, const char *text)
{
    (void)monitor, (void)text;
}

static inline void monitor_begin(Monitor *monitor)
{
    if (monitor->begin)
        monitor->begin(monitor);
}

static inline bool monitor_is_stopped(const Monitor *monitor)
{
    return *monitor->stop_signal != 0;
}
