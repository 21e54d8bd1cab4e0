/* Colours by role, and the JSON files that give them. docs/themes.md describes the format. */
#pragma once

#include "engine/geometry.h"

#include <glib.h>
#include <stdbool.h>

/* X(constant, key in a theme file) */
/* clang-format off */
#define FOR_EACH_ROLE(X) \
    X(TEXT, "text") X(FAINT, "faint") X(RULE, "rule") X(TITLE, "title") X(KEY, "key") \
    X(SELECTED, "selected") X(USE, "use") X(ARROW, "arrow") X(BAR, "bar") X(WARNING, "warning") \
    X(MATCH, "match") X(KEYWORD, "keyword") X(TYPE, "type") X(NUMBER, "number") \
    X(STRING, "string") X(COMMENT, "comment") X(DIRECTIVE, "directive") \
    X(HIT, "hit") X(COLD, "cold") X(CAPACITY, "capacity") X(CONFLICT, "conflict") \
    X(USED, "used") X(WASTED, "wasted")
/* clang-format on */

#define ROLE_CONSTANT(name, key) ROLE_##name,
typedef enum { FOR_EACH_ROLE(ROLE_CONSTANT) ROLE_COUNT } Role;

/* A Role, plus any of the attributes. */
typedef uint32_t Style;
enum {
    STYLE_ROLE = 0xFF,
    STYLE_BOLD = 1 << 8,
    STYLE_DIM = 1 << 9,
    STYLE_UNDERLINE = 1 << 10,
    STYLE_REVERSE = 1 << 11,
    STYLE_SWATCH = 1 << 12, /* only the colour of the role counts, not its attributes */
};

/* 0xRRGGBB with RGB_IS_SET, or 0 for none. */
typedef uint32_t Rgb;
enum { RGB_IS_SET = 1 << 24, ANSI_NONE = -1 };

typedef struct {
    Rgb color;    /* for terminals with 256 colours or more */
    int32_t ansi; /* 0 to 15 for the others, or ANSI_NONE */
    Style attributes;
} Ink;

typedef struct {
    Ink inks[ROLE_COUNT];
} Theme;

/* How things are to be drawn: a theme, on a terminal. */
typedef struct {
    Theme theme;
    uint32_t colors; /* 0, 8, 16, 256 or 1 << 24 */
    bool is_ascii;
} Looks;

/* `choice` is a path, or the name of a theme in the user's configuration folder or in
 * `builtin_folder`. Roles that it leaves out come from the theme that it names as its base. */
bool theme_load(Theme *theme, const char *choice, const char *builtin_folder, GError **error);

static inline Role outcome_role(Outcome outcome)
{
    return (Role)(ROLE_HIT + outcome);
}

static inline uint32_t rgb_part(Rgb color, uint32_t channel)
{
    return color >> (16 - 8 * channel) & 0xFF;
}

/* Whether colour can tell the kinds of miss apart; if not, glyphs must. */
bool looks_show_kinds(const Looks *looks);

/* The glyph that fills a bar for an outcome. */
gunichar looks_outcome_glyph(const Looks *looks, Outcome outcome);

/* A letter for an outcome, in a weak and a strong form. */
gunichar outcome_letter(Outcome outcome, bool is_strong);

/* The colours of the kinds of miss, mixed by their counts; 0 if there is no miss. */
Rgb theme_mix_misses(const Theme *theme, const Counts *counts);

/* That mix, laid over the colour of hits. A single miss among any number of hits still shows. */
Rgb theme_blend(const Theme *theme, const Counts *counts);

/* The commonest kind of miss, or OUTCOME_HIT if there is none. */
Outcome main_miss(const Counts *counts);
