/* Standard error and the signals that stop work. Nothing here sends a user's control characters to
 * the terminal. */
#pragma once

#include "common/monitor.h"

#include <glib.h>
#include <stdint.h>

/* A Monitor that shows progress, if standard error is a terminal. */
typedef struct {
    Monitor monitor;
    int64_t next_update;
    int32_t shown_width;
} Console;

/* Also makes SIGINT, SIGTERM and SIGHUP ask for a stop instead of killing. Work that has no
 * results yet, and does not stop within two seconds, is abandoned. */
void console_init(Console *console);

/* From here on, a stop waits for the work. */
void console_keep_results(void);

/* Ends the process with an error. It is safe in a signal handler, and needs no memory. */
_Noreturn void console_abandon(const char *reason);

/* Takes the progress off the screen. The next appears only if the work takes a while. */
void console_end_progress(Console *console);

/* Goes to a new line if the program has left one unfinished on the terminal. */
void console_end_line(void);

/* The width of a terminal; 0 for anything else. */
int32_t console_columns(int descriptor);

/* Whether standard output goes where standard error does. */
bool console_shares_output(void);

/* One line, after "reuseview: ". */
void console_say(const char *format, ...) G_GNUC_PRINTF(1, 2);

/* The signal that has asked for a stop, or 0. */
int console_stop_signal(void);

/* Forgets a Ctrl-C that has had its effect. Other signals stand. */
void console_forget_interrupt(void);
