/* The one table of keys. It feeds the bindings, the hints at the bottom and the help. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A key is a Unicode character, or one of these. */
enum {
    PRESS_TAB = '\t',
    PRESS_ENTER = '\n',
    PRESS_ESCAPE = 0x1B,
    PRESS_BACKSPACE = 0x7F,
    PRESS_UP = 0x110000,
    PRESS_DOWN,
    PRESS_LEFT,
    PRESS_RIGHT,
    PRESS_PAGE_UP,
    PRESS_PAGE_DOWN,
    PRESS_HOME,
    PRESS_END,
    PRESS_CLICK,
    PRESS_WHEEL_UP,
    PRESS_WHEEL_DOWN,
};

#define PRESS_CONTROL(letter) ((letter)&0x1F)

/* A key, or the mouse at a cell. */
typedef struct {
    uint32_t key;
    int32_t x, y;
} Press;

typedef enum {
    VIEW_SOURCE,
    VIEW_OVERVIEW,
    VIEW_STREAM,
    VIEW_DISTANCES,
    VIEW_DATA,
    VIEW_STEPS,
    VIEW_ADVICE,
    VIEW_GROWTH, /* only for a report that has formulas */
    VIEW_COUNT
} ViewId;

typedef enum {
    ACTION_NONE,
    ACTION_UP,
    ACTION_DOWN,
    ACTION_LEFT,
    ACTION_RIGHT,
    ACTION_PAGE_UP,
    ACTION_PAGE_DOWN,
    ACTION_HOME,
    ACTION_END,
    ACTION_CLICK,
    ACTION_WHEEL_UP,
    ACTION_WHEEL_DOWN,
    ACTION_FOLLOW,
    ACTION_BACK,
    ACTION_OTHER_PANE,
    ACTION_NEXT_VIEW,
    ACTION_VIEW,
    ACTION_LARGER_CACHE,
    ACTION_SMALLER_CACHE,
    ACTION_SEARCH,
    ACTION_NEXT_MATCH,
    ACTION_PREVIOUS_MATCH,
    ACTION_EDIT,
    ACTION_ANALYSE,
    ACTION_SAVE,
    ACTION_HELP,
    ACTION_QUIT,
    ACTION_MISS_COLORS,
    ACTION_LIST,
    ACTION_SORT,
    ACTION_ZOOM_IN,
    ACTION_ZOOM_OUT,
    ACTION_WHOLE_RUN,
    ACTION_NARROWER,
    ACTION_WIDER,
    ACTION_SET_WIDTH,
    /* In the order of Outcome; the capital letter goes backwards. */
    ACTION_NEXT_MISS,
    ACTION_NEXT_COLD,
    ACTION_NEXT_CAPACITY,
    ACTION_NEXT_CONFLICT,
    ACTION_NEXT_OF_SELECTED,
} Action;

enum { BINDING_KEYS = VIEW_COUNT };

typedef struct {
    uint32_t views; /* a bit for each ViewId that it works in */
    Action action;
    uint32_t keys[BINDING_KEYS];
    const char *label; /* of the keys in the help; NULL if the binding before covers it */
    const char *help;
    const char *hint; /* "keys meaning" for the bottom line, or NULL */
} Binding;

enum { ALL_VIEWS = (1 << VIEW_COUNT) - 1 };

/* Ends with a binding whose action is ACTION_NONE. */
extern const Binding bindings[];

Action keys_action(ViewId view, uint32_t key);
