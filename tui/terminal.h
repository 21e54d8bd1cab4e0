/* The only code that calls ncurses: shows a grid, and reads presses.
 *
 * The terminal is restored when it is closed, suspended, or when the program crashes. */
#pragma once

#include "tui/grid.h"
#include "tui/keys.h"

typedef struct Terminal Terminal;

/* Takes over standard output, and reads from the controlling terminal, so that standard input stays
 * the analysed program's. Sets `looks->colors`, and borrows the looks. */
Terminal *terminal_open(Looks *looks, bool may_use_color, GError **error);
void terminal_close(Terminal *terminal);
G_DEFINE_AUTOPTR_CLEANUP_FUNC(Terminal, terminal_close)

/* Gives the terminal back, until the next terminal_show. */
void terminal_suspend(Terminal *terminal);

/* For a process that is about to end abruptly, whether or not it has the terminal open. */
void terminal_restore(void);

/* An empty grid of the terminal's size. */
Grid *terminal_new_grid(Terminal *terminal);
void terminal_show(Terminal *terminal, const Grid *grid);

typedef enum { INPUT_PRESS, INPUT_NONE, INPUT_REDRAW, INPUT_CLOSED } KeyInput;

/* Waits briefly for a press. */
KeyInput terminal_read(Terminal *terminal, Press *press);

/* The descriptor that keys come from, for a program that is to use the terminal meanwhile. */
int terminal_input_file(const Terminal *terminal);

/* While it is suspended: waits for a line to be typed. */
void terminal_await_enter(Terminal *terminal);
