/* Drives the terminal with ncurses. */
#include "tui/terminal.h"

#include "debuginfo/failure.h"
#include "tui/palette.h"

#include <curses.h>
#include <poll.h>
#include <signal.h>
#include <string.h>
#include <unistd.h>
#include <wchar.h>

enum { ESCAPE_MILLISECONDS = 25, WAIT_MILLISECONDS = 200 };

static const int fatal_signals[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGABRT, SIGQUIT};

struct Terminal {
    SCREEN *screen;
    FILE *input;
    const Looks *looks;
    GHashTable *colors;           /* palette_color's answers */
    struct sigaction stop_action; /* ncurses's for Ctrl-Z, while the terminal is another's */
    bool is_lent;
    struct sigaction earlier_actions[G_N_ELEMENTS(fatal_signals)];
};

void terminal_restore(void)
{
    if (stdscr && !isendwin())
        endwin();
}

/* endwin is not safe in a handler, but nothing is left to lose. */
static void restore_and_die(int number)
{
    terminal_restore();
    (void)raise(number);
}

/* ncurses knows true colour only from a "-direct" description, which TERM seldom names. */
static SCREEN *open_screen(FILE *input)
{
    const char *depth = g_getenv("COLORTERM");
    const char *name = g_getenv("TERM");
    SCREEN *screen = NULL;
    if (name && (g_strcmp0(depth, "truecolor") == 0 || g_strcmp0(depth, "24bit") == 0)) {
        const char *family = g_str_has_prefix(name, "screen") ? "tmux" : name;
        g_autofree char *direct = g_strdup_printf("%.*s-direct", (int)strcspn(family, "-"), family);
        screen = newterm(direct, stdout, input);
    }
    return screen ? screen : newterm(NULL, stdout, input);
}

static uint32_t start_colors(void)
{
    if (!has_colors() || start_color() == ERR || COLORS < 8)
        return 0;
    use_default_colors();
    return COLORS >= PALETTE_DIRECT_COLORS ? PALETTE_DIRECT_COLORS
           : COLORS >= 256                 ? 256
           : COLORS >= 16                  ? 16
                                           : 8;
}

static void start_input(void)
{
    cbreak();
    noecho();
    curs_set(0);
    keypad(stdscr, TRUE);
    timeout(WAIT_MILLISECONDS);
    set_escdelay(ESCAPE_MILLISECONDS);
    mouseinterval(0);
    mousemask(BUTTON1_PRESSED | BUTTON4_PRESSED | BUTTON5_PRESSED, NULL);
    /* Terminals disagree on these two keys, and often with their own description. */
    static const char *const homes_and_ends[] = {"\033[1~", "\033[4~", "\033[H",
                                                 "\033[F",  "\033OH",  "\033OF"};
    for (size_t i = 0; i < G_N_ELEMENTS(homes_and_ends); i++)
        define_key(homes_and_ends[i], i % 2 ? KEY_END : KEY_HOME);
}

Terminal *terminal_open(Looks *looks, bool may_use_color, GError **error)
{
    g_autoptr(Terminal) terminal = g_new0(Terminal, 1);
    terminal->looks = looks;
    terminal->colors = g_hash_table_new(NULL, NULL);
    terminal->input = isatty(STDIN_FILENO) ? stdin : fopen("/dev/tty", "re");
    if (!terminal->input) {
        (void)FAIL(error, "there is no terminal to read keys from");
        return NULL;
    }
    const struct sigaction action = {.sa_handler = restore_and_die, .sa_flags = (int)SA_RESETHAND};
    terminal->screen = open_screen(terminal->input);
    for (size_t i = 0; terminal->screen && i < G_N_ELEMENTS(fatal_signals); i++)
        sigaction(fatal_signals[i], &action, &terminal->earlier_actions[i]);
    if (!terminal->screen || !tigetstr("cup")) {
        (void)FAIL(error, "a terminal of type '%s' cannot show the browser; check TERM",
                   g_getenv("TERM") ? g_getenv("TERM") : "");
        return NULL;
    }
    looks->colors = may_use_color ? start_colors() : 0;
    start_input();
    return g_steal_pointer(&terminal);
}

void terminal_close(Terminal *terminal)
{
    if (!terminal)
        return;
    if (terminal->screen) {
        terminal_suspend(terminal);
        delscreen(terminal->screen);
        for (size_t i = 0; i < G_N_ELEMENTS(fatal_signals); i++)
            sigaction(fatal_signals[i], &terminal->earlier_actions[i], NULL);
    }
    if (terminal->input && terminal->input != stdin)
        (void)fclose(terminal->input);
    g_hash_table_unref(terminal->colors);
    g_free(terminal);
}

void terminal_suspend(Terminal *terminal)
{
    set_term(terminal->screen);
    terminal_restore();
    /* After Ctrl-Z and fg, ncurses would draw over whoever has the terminal. */
    if (!terminal->is_lent)
        sigaction(SIGTSTP, &(struct sigaction){.sa_handler = SIG_DFL}, &terminal->stop_action);
    terminal->is_lent = true;
}

Grid *terminal_new_grid(Terminal *terminal)
{
    set_term(terminal->screen);
    if (terminal->is_lent)
        sigaction(SIGTSTP, &terminal->stop_action, NULL);
    terminal->is_lent = false;
    /* The size may have changed while another program had the terminal. */
    if (isendwin())
        refresh();
    return grid_new(MAX(1, COLS), MAX(1, LINES));
}

static int32_t find_color(Terminal *terminal, Role role, Rgb tint, bool is_swatch)
{
    void *key = GSIZE_TO_POINTER((size_t)tint << 16 | (size_t)role << 1 | is_swatch);
    void *color = NULL;
    if (!g_hash_table_lookup_extended(terminal->colors, key, NULL, &color)) {
        color = GINT_TO_POINTER(palette_color(terminal->looks, role, tint, is_swatch));
        g_hash_table_insert(terminal->colors, key, color);
    }
    return GPOINTER_TO_INT(color);
}

static void show_cell(Terminal *terminal, const Cell *cell, int32_t x, int32_t y)
{
    const Looks *looks = terminal->looks;
    const Role role = cell->style & STYLE_ROLE;
    const bool is_swatch =
        (cell->style & STYLE_SWATCH) || (role == ROLE_HIT && cell->glyph == U'█');
    const Style style = cell->style | (is_swatch ? 0 : palette_attributes(looks, role));
    const attr_t attributes = (style & STYLE_BOLD ? A_BOLD : 0) | (style & STYLE_DIM ? A_DIM : 0) |
                              (style & STYLE_UNDERLINE ? A_UNDERLINE : 0) |
                              (style & STYLE_REVERSE ? A_REVERSE : 0);
    int pair = 0;
    if (looks->colors > 0)
        pair = alloc_pair(find_color(terminal, role, cell->tint, is_swatch),
                          cell->has_background
                              ? find_color(terminal, cell->background, cell->background_tint, true)
                              : PALETTE_DEFAULT);
    pair = MAX(0, pair);

    /* Where the C library's idea of a width differs from the layout's, the screen would slip. */
    wchar_t text[] = {(wchar_t)cell->glyph, (wchar_t)cell->accent, 0};
    if (looks->is_ascii || wcwidth(text[0]) != character_width(cell->glyph))
        text[0] = (wchar_t)glyph_in_ascii(cell->glyph);
    if (looks->is_ascii || wcwidth(text[1]) != 0)
        text[1] = 0;
    cchar_t character;
    setcchar(&character, text, attributes, 0, &pair);
    mvadd_wch(y, x, &character);
}

void terminal_show(Terminal *terminal, const Grid *grid)
{
    erase();
    for (int32_t y = 0; y < grid->height; y++) {
        for (int32_t x = 0; x < grid->width; x++) {
            const Cell *cell = &grid->cells[(ptrdiff_t)y * grid->width + x];
            if (cell->glyph != 0 && (cell->glyph != ' ' || cell->style & ~(Style)STYLE_ROLE ||
                                     cell->style == ROLE_MATCH))
                show_cell(terminal, cell, x, y);
        }
    }
    refresh();
}

static bool read_mouse(Press *press)
{
    MEVENT event;
    if (getmouse(&event) != OK)
        return false;
    const uint32_t key = event.bstate & BUTTON4_PRESSED   ? PRESS_WHEEL_UP
                         : event.bstate & BUTTON5_PRESSED ? PRESS_WHEEL_DOWN
                         : event.bstate & BUTTON1_PRESSED ? PRESS_CLICK
                                                          : 0;
    *press = (Press){key, event.x, event.y};
    return key != 0;
}

static bool translate(wint_t code, Press *press)
{
    static const uint32_t keys[][2] = {{KEY_UP, PRESS_UP},
                                       {KEY_DOWN, PRESS_DOWN},
                                       {KEY_LEFT, PRESS_LEFT},
                                       {KEY_RIGHT, PRESS_RIGHT},
                                       {KEY_PPAGE, PRESS_PAGE_UP},
                                       {KEY_NPAGE, PRESS_PAGE_DOWN},
                                       {KEY_HOME, PRESS_HOME},
                                       {KEY_END, PRESS_END},
                                       {KEY_ENTER, PRESS_ENTER},
                                       {KEY_BTAB, PRESS_TAB},
                                       {KEY_BACKSPACE, PRESS_BACKSPACE}};
    for (size_t i = 0; i < G_N_ELEMENTS(keys); i++)
        if (keys[i][0] == code)
            press->key = keys[i][1];
    return code == KEY_MOUSE ? read_mouse(press) : press->key != 0;
}

static int16_t poll_input(const Terminal *terminal)
{
    struct pollfd input = {terminal_input_file(terminal), POLLIN, 0};
    return (int16_t)(poll(&input, 1, 0) > 0 ? input.revents : 0);
}

KeyInput terminal_read(Terminal *terminal, Press *press)
{
    wint_t code = 0;
    const int kind = get_wch(&code);
    *press = (Press){0};
    if (kind == ERR)
        return poll_input(terminal) & (POLLHUP | POLLERR | POLLNVAL) ? INPUT_CLOSED : INPUT_NONE;
    if (kind == KEY_CODE_YES)
        return code == KEY_RESIZE || !translate(code, press) ? INPUT_REDRAW : INPUT_PRESS;
    if (code == PRESS_CONTROL('l'))
        clearok(curscr, TRUE);
    press->key = code == '\r' ? PRESS_ENTER : code == '\b' ? PRESS_BACKSPACE : code;
    return INPUT_PRESS;
}

int terminal_input_file(const Terminal *terminal)
{
    return fileno(terminal->input);
}

void terminal_await_enter(Terminal *terminal)
{
    char byte = 0;
    while (read(terminal_input_file(terminal), &byte, 1) == 1 && byte != '\n')
        continue;
}
