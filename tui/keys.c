/* Binds keys to actions. */
#include "tui/keys.h"

enum {
    SOURCE = 1 << VIEW_SOURCE,
    OVERVIEW = 1 << VIEW_OVERVIEW,
    STREAM = 1 << VIEW_STREAM,
    DISTANCES = 1 << VIEW_DISTANCES,
    DATA = 1 << VIEW_DATA,
    STEPS = 1 << VIEW_STEPS,
    ADVICE = 1 << VIEW_ADVICE,
    GROWTH = 1 << VIEW_GROWTH,
};

/* clang-format off */
const Binding bindings[] = {
    {SOURCE, ACTION_FOLLOW, {PRESS_ENTER}, "Enter", "go to the other end of the arrow", "enter follow"},
    {SOURCE, ACTION_OTHER_PANE, {PRESS_TAB}, "Tab", "switch between the list and the code", "tab code"},
    {SOURCE, ACTION_MISS_COLORS, {'m'}, "m", "colour references by their misses", "m misses"},
    {SOURCE, ACTION_LIST, {'l'}, "l", "list pairs, references or functions", "l list"},
    {SOURCE, ACTION_SORT, {'s'}, "s", "sort the list by its next column", NULL},
    {STREAM, ACTION_ZOOM_IN, {'z'}, "z  Z", "zoom in, zoom out", "z/Z zoom"},
    {STREAM, ACTION_ZOOM_OUT, {'Z'}, NULL, NULL, NULL},
    {STREAM, ACTION_WHOLE_RUN, {'0'}, "0", "show the whole run", NULL},
    {STREAM, ACTION_NARROWER, {'['}, "[  ]", "make the rows narrower, wider", "[/] row width"},
    {STREAM, ACTION_WIDER, {']'}, NULL, NULL, NULL},
    {STREAM, ACTION_SET_WIDTH, {'W'}, "W", "type the width of a row", NULL},
    {STREAM | STEPS, ACTION_NEXT_MISS, {'m', 'M'}, "m  M", "next miss, previous miss", "m miss"},
    {STREAM | STEPS, ACTION_NEXT_COLD, {'c', 'C'}, "c  C", "next, previous cold miss", "c cold"},
    {STREAM | STEPS, ACTION_NEXT_CAPACITY, {'a', 'A'}, "a  A", "next, previous capacity miss", "a capacity"},
    {STREAM | STEPS, ACTION_NEXT_CONFLICT, {'x', 'X'}, "x  X", "next, previous conflict miss", "x conflict"},
    {STREAM | STEPS, ACTION_NEXT_OF_SELECTED, {'.', ','}, ".  ,", "next, previous of the selected reference", NULL},
    {DATA, ACTION_OTHER_PANE, {PRESS_TAB}, "Tab", "switch between the list and the details", "tab details"},
    {ALL_VIEWS & ~SOURCE, ACTION_FOLLOW, {PRESS_ENTER}, "Enter", "show it in the Source view", "enter source"},
    {OVERVIEW | STREAM | DISTANCES | STEPS | ADVICE | GROWTH, ACTION_NEXT_VIEW, {PRESS_TAB}, "Tab", "next view", NULL},

    {ALL_VIEWS, ACTION_VIEW, {'1', '2', '3', '4', '5', '6', '7', '8'}, "1 to 8", "choose a view; 8 is for --grow", NULL},
    {ALL_VIEWS, ACTION_UP, {PRESS_UP, 'k'}, "↑ ↓  k j", "move up, down", NULL},
    {ALL_VIEWS, ACTION_DOWN, {PRESS_DOWN, 'j'}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_LEFT, {PRESS_LEFT}, "← →", "move or scroll sideways", NULL},
    {ALL_VIEWS, ACTION_RIGHT, {PRESS_RIGHT}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_PAGE_UP, {PRESS_PAGE_UP, PRESS_CONTROL('b')}, "PgUp PgDn", "move by a page", NULL},
    {ALL_VIEWS, ACTION_PAGE_DOWN, {PRESS_PAGE_DOWN, ' ', PRESS_CONTROL('f')}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_HOME, {PRESS_HOME, 'g'}, "Home End", "go to the first, the last", NULL},
    {ALL_VIEWS, ACTION_END, {PRESS_END, 'G'}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_CLICK, {PRESS_CLICK}, "mouse", "click to select, wheel to scroll", NULL},
    {ALL_VIEWS, ACTION_WHEEL_UP, {PRESS_WHEEL_UP}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_WHEEL_DOWN, {PRESS_WHEEL_DOWN}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_BACK, {PRESS_ESCAPE}, "Esc", "go back", NULL},
    {ALL_VIEWS, ACTION_LARGER_CACHE, {'+', '='}, "+  -", "double, halve the cache size", "+/- cache size"},
    {ALL_VIEWS, ACTION_SMALLER_CACHE, {'-', '_'}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_SEARCH, {'/'}, "/", "search", "/ search"},
    {ALL_VIEWS, ACTION_NEXT_MATCH, {'n'}, "n  N", "next match, previous match", NULL},
    {ALL_VIEWS, ACTION_PREVIOUS_MATCH, {'N'}, NULL, NULL, NULL},
    {ALL_VIEWS, ACTION_EDIT, {'e'}, "e", "edit the source at this line", "e edit"},
    {ALL_VIEWS, ACTION_ANALYSE, {'r'}, "r", "analyse again, and show the change", "r rerun"},
    {ALL_VIEWS, ACTION_SAVE, {'w'}, "w", "save the report as JSON", "w save"},
    {ALL_VIEWS, ACTION_HELP, {'?'}, "?", "show this help", "? help"},
    {ALL_VIEWS, ACTION_QUIT, {'q'}, "q", "quit", "q quit"},
    {0, ACTION_NONE, {0}, NULL, NULL, NULL},
};
/* clang-format on */

Action keys_action(ViewId view, uint32_t key)
{
    for (const Binding *binding = bindings; key && binding->action != ACTION_NONE; binding++)
        for (size_t i = 0; i < BINDING_KEYS; i++)
            if (binding->keys[i] == key && binding->views & 1U << view)
                return binding->action;
    return ACTION_NONE;
}
