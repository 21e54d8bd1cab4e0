/* The Distances view: the histogram of reuse distances over the miss-ratio curve, on one axis of
 * sizes. Heights grow with the square root, so that a few percent still show. */
#include "tui/baseline.h"
#include "tui/phrases.h"
#include "tui/view.h"
#include "tui/widgets.h"

#include <math.h>
#include <stdlib.h>

enum { AXIS_WIDTH = 7, MAX_SLOTS = 64, WIDEST_SLOT = 9, LEVELS_ROWS = 4 };

/* Slot 0 holds distance 0, and slot s the distances from 2^(s-1) lines up to twice that. */
typedef struct {
    const Scene *scene;
    int32_t slots;
    int32_t slot_width;
} Axis;

static int32_t slot_of(uint64_t lines)
{
    return lines == 0 ? 0 : 64 - __builtin_clzll(lines);
}

static Axis make_axis(const Scene *scene, int32_t width)
{
    const Report *report = scene->report;
    uint64_t largest = MAX(report->longest_distance, scene->ranking->cache_lines);
    for (uint32_t i = 0; i < report->level_count; i++)
        largest = MAX(largest, geometry_lines(report->levels[i]));
    if (scene->comparison)
        largest = MAX(largest, scene->comparison->old->longest_distance);
    const int32_t slots = slot_of(largest) + 1;
    return (Axis){scene, slots, CLAMP((width - AXIS_WIDTH - 1) / slots, 1, WIDEST_SLOT)};
}

static int32_t column_of(const Axis *axis, uint64_t lines)
{
    return AXIS_WIDTH + (int32_t)lround((1 + log2((double)lines)) * axis->slot_width);
}

static void sum_slots(const Histogram *histogram, uint64_t *counts)
{
    for (uint32_t i = 0; i < histogram->count; i++)
        counts[slot_of(histogram->bins[i].mean)] += histogram->bins[i].count;
}

/* A column of blocks on the pane's floor, whose lowest `marked` part is in the selected style. */
static int32_t draw_column(Pane pane, int32_t x, double height, double marked, bool marks_by_glyph)
{
    static const gunichar eighths[] = U" ▁▂▃▄▅▆▇█";
    const int32_t total = MAX((int32_t)lround(height * pane.height * 8), height > 0);
    const int32_t cells = (total + 7) / 8;
    const int32_t marked_total = MAX((int32_t)lround(marked * total), marked > 0);
    for (int32_t cell = 0; cell < cells; cell++) {
        const int32_t filled = MIN(8, total - 8 * cell);
        const int32_t part = CLAMP(marked_total - 8 * cell, 0, filled);
        /* A cell has two colours at most, so only a full one can show both parts. */
        const bool is_split = part > 0 && part < 8 && filled == 8 && !marks_by_glyph;
        const bool is_marked = is_split || (part > 0 && (cell == 0 || 2 * part >= filled));
        Cell *drawn =
            pane_put(pane, x, pane.height - 1 - cell,
                     is_marked && marks_by_glyph ? U'▓' : eighths[is_split ? part : filled],
                     is_marked ? ROLE_SELECTED | STYLE_SWATCH : ROLE_BAR);
        if (drawn && is_split) {
            drawn->has_background = true;
            drawn->background = ROLE_BAR;
        }
    }
    return cells;
}

/* The baseline's columns have a colour of their own or, failing that, a shade. */
static int32_t draw_old_column(Pane pane, int32_t x, double height, double marked,
                               bool marks_by_glyph)
{
    const int32_t cells = draw_column(pane, x, height, marks_by_glyph ? 0 : marked, false);
    for (int32_t y = pane.height - cells; y < pane.height; y++) {
        Cell *cell = pane_cell(pane, x, y);
        if (!cell)
            continue;
        cell->glyph = marks_by_glyph ? U'░' : cell->glyph;
        cell->style = cell->style == ROLE_BAR ? ROLE_FAINT | STYLE_SWATCH : ROLE_WASTED;
        cell->background = ROLE_FAINT;
    }
    return cells;
}

static bool is_blank(Pane pane, int32_t x, int32_t y, int32_t width)
{
    for (int32_t i = -1; i <= width; i++)
        if (pane_cell(pane, x + i, y) && pane_cell(pane, x + i, y)->glyph != ' ' &&
            pane_cell(pane, x + i, y)->glyph != U'┊')
            return false;
    return true;
}

static void label_if_room(Pane pane, int32_t x, int32_t y, Style style, const char *text)
{
    Pen pen = pen_at(pane, x, y);
    if (is_blank(pane, x, y, text_width(text)) && x + text_width(text) <= pane.width)
        pen_print(&pen, style, "%s", text);
}

static void draw_line(Pane pane, int32_t x, gunichar glyph, Style style)
{
    for (int32_t y = 0; y < pane.height; y++)
        if (pane_cell(pane, x, y) &&
            (pane_cell(pane, x, y)->glyph == ' ' || pane_cell(pane, x, y)->glyph == U'┊'))
            pane_put(pane, x, y, glyph, style);
}

/* A report's reuses in each slot, and those of its selected pair. */
typedef struct {
    uint64_t all[MAX_SLOTS], selected[MAX_SLOTS];
    uint64_t tallest, total;
} Slots;

static Slots fill_slots(const Report *report, const Pair *pair)
{
    Slots slots = {0};
    sum_slots(&report->histogram, slots.all);
    if (pair)
        sum_slots(&pair->histogram, slots.selected);
    for (int32_t slot = 0; slot < MAX_SLOTS; slot++) {
        slots.tallest = MAX(slots.tallest, slots.all[slot]);
        slots.total += slots.all[slot];
    }
    return slots;
}

static void draw_legend(const Scene *scene, Pane rule, bool marks_by_glyph)
{
    pane_rule(rule, "Reuses by distance");
    Pen pen = pen_at(rule, 24, 0);
    if (scene->comparison) {
        pen_print(&pen, ROLE_FAINT | STYLE_SWATCH, " %s", marks_by_glyph ? "░" : "█");
        pen_print(&pen, ROLE_WASTED, "%s", marks_by_glyph || scene->pair == REPORT_NONE ? "" : "█");
        pen_print(&pen, ROLE_TEXT, " before ");
        pen_print(&pen, ROLE_BAR, "█");
        pen_print(&pen, ROLE_TEXT, " now ");
    }
    if (scene->pair == REPORT_NONE)
        return;
    g_autofree char *name = phrase_pair(scene, scene->pair, phrase_only_file(scene));
    pen_print(&pen, ROLE_SELECTED, " %s %s ", marks_by_glyph ? "▓" : "█", name);
}

/* With a baseline, its column takes the left half of each slot, and both are on one scale. */
static void draw_histogram(const Axis *axis, Pane pane)
{
    const Scene *scene = axis->scene;
    const bool marks_by_glyph = scene->looks->is_ascii || !looks_show_kinds(scene->looks);
    const Slots now = fill_slots(
        scene->report, scene->pair == REPORT_NONE ? NULL : &scene->report->pairs[scene->pair]);
    const Slots old = scene->comparison
                          ? fill_slots(scene->comparison->old, baseline_pair(scene, scene->pair))
                          : (Slots){0};
    const uint64_t tallest = MAX(now.tallest, old.tallest);
    draw_legend(scene, pane_take_top(&pane, 1), marks_by_glyph);

    const Pane bars = pane_part(pane, 0, 1, pane.width, pane.height);
    int32_t heights[MAX_SLOTS] = {0};
    const int32_t gap = axis->slot_width > (scene->comparison ? 2 : 1);
    const int32_t half = scene->comparison ? (axis->slot_width - gap) / 2 : 0;
    for (int32_t slot = 0; slot < axis->slots; slot++) {
        const int32_t left = AXIS_WIDTH + slot * axis->slot_width + gap;
        for (int32_t x = 0; x < MAX(half, 1); x++)
            heights[slot] =
                draw_old_column(bars, left + x, sqrt(ratio(old.all[slot], tallest)),
                                ratio(old.selected[slot], old.all[slot]), marks_by_glyph);
        int32_t height = 0;
        for (int32_t x = half; x < (half > 0 ? 2 * half : axis->slot_width - gap); x++)
            height = draw_column(bars, left + x, sqrt(ratio(now.all[slot], tallest)),
                                 ratio(now.selected[slot], now.all[slot]), marks_by_glyph);
        heights[slot] = MAX(heights[slot], height);
    }
    draw_line(pane, column_of(axis, scene->ranking->cache_lines), U'┊', ROLE_KEY);
    for (int32_t slot = axis->slots - 1; slot >= 0; slot--)
        if (now.all[slot] > 0 || old.all[slot] > 0)
            label_if_room(
                pane, AXIS_WIDTH + slot * axis->slot_width + gap, pane.height - 1 - heights[slot],
                now.selected[slot] > 0 ? ROLE_SELECTED : ROLE_FAINT,
                scene->comparison ? figure_change(old.all[slot], now.all[slot]).text
                                  : figure_whole_percent(ratio(now.all[slot], now.total)).text);
}

static void draw_sizes(const Axis *axis, Pane pane)
{
    static const char *const units[] = {"", "K", "M", "G", "T", "P"};
    Pen pen = pen_at(pane, 0, 0);
    pen_right(&pen, ROLE_FAINT, AXIS_WIDTH - 1, "bytes");
    label_if_room(pane, AXIS_WIDTH + 1, 0, ROLE_FAINT, "0");
    const uint32_t line_bits = (uint32_t)__builtin_ctz(axis->scene->report->cache.line_size);
    const uint32_t every = axis->slot_width >= 5 ? 1 : axis->slot_width >= 3 ? 2 : 5;
    for (uint32_t octave = 0; (int32_t)octave + 1 < axis->slots; octave++) {
        const uint32_t bits = line_bits + octave;
        g_autofree char *label = g_strdup_printf("%u%s", 1U << bits % 10, units[bits / 10]);
        if (bits % every == 0)
            label_if_room(pane, column_of(axis, UINT64_C(1) << octave), 0, ROLE_FAINT, label);
    }
}

/* A cell that a column only partly fills stays as it is: there the two curves meet. */
static void draw_dot(Pane pane, int32_t x, double height)
{
    const int32_t y = pane.height - (int32_t)ceil(height * pane.height);
    const gunichar under = pane_cell(pane, x, y) ? pane_cell(pane, x, y)->glyph : 0;
    Cell *cell = under == ' ' || under == U'█' ? pane_put(pane, x, y, U'·', ROLE_TITLE) : NULL;
    if (cell && under == U'█') {
        cell->has_background = true;
        cell->background = ROLE_BAR;
    }
}

static void draw_curve(const Axis *axis, Pane pane)
{
    const Scene *scene = axis->scene;
    const Report *report = scene->report;
    pane_rule(pane_take_top(&pane, 1), scene->comparison
                                           ? "Miss ratio by cache size, fully associative; · before"
                                           : "Miss ratio by cache size, fully associative");
    const Pane labels = pane_take_top(&pane, 1);
    const Report *old = scene->comparison ? scene->comparison->old : NULL;
    const double highest =
        fmax(distances_miss_ratio(report, 1), old ? distances_miss_ratio(old, 1) : 0);
    for (int32_t x = axis->slot_width; highest > 0 && x < axis->slots * axis->slot_width; x++) {
        const uint64_t lines = (uint64_t)llround(exp2((double)x / axis->slot_width - 1));
        if (distances_tell(report, lines))
            draw_column(pane, AXIS_WIDTH + x, sqrt(distances_miss_ratio(report, lines) / highest),
                        0, false);
        if (old && x % 2 == 0 && distances_tell(old, lines))
            draw_dot(pane, AXIS_WIDTH + x, sqrt(distances_miss_ratio(old, lines) / highest));
    }
    for (int32_t y = 0; y < pane.height; y += 2) {
        Pen pen = pen_at(pane, 0, y);
        pen_right(&pen, ROLE_FAINT, AXIS_WIDTH - 1,
                  figure_percent(highest * pow((double)(pane.height - y) / pane.height, 2)).text);
    }
    for (uint32_t i = 0; i < report->level_count; i++) {
        const int32_t x = column_of(axis, geometry_lines(report->levels[i]));
        Pen pen = pen_at(labels, x, 0);
        pen_print(&pen, ROLE_TITLE, "L%u", i + 1);
        draw_line(pane, x, U'┊', ROLE_FAINT);
    }
    const int32_t x = column_of(axis, scene->ranking->cache_lines);
    draw_line(pane, x, U'┊', ROLE_KEY);
    label_if_room(labels, x, 0, ROLE_KEY, "▼");
}

/* Conflict misses are not in the curve, so it can lie far below what was simulated. */
static void draw_simulated(const Report *report, Pane pane)
{
    const Counts *counts = &report->counts;
    g_autofree char *cache = phrase_cache(report->cache);
    Pen pen = pen_at(pane, 1, 0);
    pen_print(&pen, ROLE_TEXT, "Simulated, %s: %s miss, ", cache,
              figure_percent(ratio(counts_misses(counts), counts_accesses(counts))).text);
    pen_print(&pen, ROLE_CONFLICT, "%s by conflict.",
              figure_count(counts->of[OUTCOME_CONFLICT]).text);
}

static void draw_levels(const Scene *scene, Pane pane)
{
    const Report *report = scene->report;
    const uint64_t lines = scene->ranking->cache_lines;
    pane_rule(pane_take_top(&pane, 1), NULL);
    if (pane.height >= LEVELS_ROWS)
        draw_simulated(report, pane_take_top(&pane, 1));
    Pen pen = pen_at(pane, 1, 0);
    pen_print(&pen, ROLE_KEY, "┊ %s", figure_bytes(scene_bytes(scene, (double)lines)).text);
    pen_print(&pen, ROLE_TEXT, ", fully associative: %s miss, %s long reuses and %s cold.",
              figure_percent(ratio(scene->ranking->long_reuses + report->cold,
                                   counts_accesses(&report->counts)))
                  .text,
              figure_count(scene->ranking->long_reuses).text, figure_count(report->cold).text);
    pen = pen_at(pane, 1, 1);
    pen_print(&pen, ROLE_FAINT, "%s",
              report->level_count > 0 ? "Estimated hit rates if lines fell into sets at random:"
                                      : "");
    pen = pen_at(pane, 1, 2);
    for (uint32_t i = 0; i < report->level_count; i++) {
        const Geometry level = report->levels[i];
        pen_print(&pen, ROLE_TITLE, "L%u ", i + 1);
        pen_print(&pen, ROLE_FAINT, "%s %u-way ", figure_bytes((double)level.size).text,
                  level.ways);
        if (distances_tell_hit_rate(report, level))
            pen_print(&pen, ROLE_TEXT, "≈%s  ",
                      figure_percent(distances_hit_rate(report, level)).text);
        else
            pen_print(&pen, ROLE_TEXT, "?  ");
    }
}

static void draw(void *state, Scene *scene, Pane pane)
{
    Axis *axis = state;
    *axis = make_axis(scene, pane.width);
    if (counts_accesses(&scene->report->counts) == 0) {
        pane_paragraph(pane_part(pane, 1, 1, pane.width - 2, pane.height), ROLE_TEXT,
                       "This report has no accesses, and so no distances.");
        return;
    }
    const int32_t rows = LEVELS_ROWS + scene_has_many_conflicts(scene);
    draw_levels(scene, pane_take_bottom(&pane, pane.height >= 14 ? rows : 0));
    const bool has_two_axes = pane.height >= 24;
    draw_sizes(axis, pane_take_bottom(&pane, has_two_axes));
    draw_histogram(axis, pane_take_top(&pane, pane.height / 2));
    draw_sizes(axis, pane_take_top(&pane, 1));
    draw_curve(axis, pane);
}

/* Sideways, and a click, move the line that stands for the cache's size. */
static bool act(void *state, Scene *scene, Action action, Press press)
{
    const Axis *axis = state;
    if (action == ACTION_LEFT || action == ACTION_RIGHT) {
        scene_resize_cache(scene, action == ACTION_LEFT ? -1 : 1);
    } else if (action == ACTION_CLICK) {
        const int32_t target = MIN(press.x, AXIS_WIDTH + axis->slots * axis->slot_width);
        const int32_t steps = (int32_t)lround(
            (double)(target - column_of(axis, scene->ranking->cache_lines)) / axis->slot_width);
        for (int32_t i = 0; i < abs(steps); i++)
            scene_resize_cache(scene, steps > 0 ? 1 : -1);
    } else {
        return view_step_through_pairs(scene, action_distance(action, 10), scene->ranking->count);
    }
    return true;
}

const View distances_view = {"Distances", sizeof(Axis),   NULL, draw,
                             act,         view_find_pair, NULL, NULL};
