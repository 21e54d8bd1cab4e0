/* The Steps view: the first accesses one by one, with the LRU stack and the cache's sets. */
#include "tui/code.h"
#include "tui/phrases.h"
#include "tui/replay.h"
#include "tui/view.h"
#include "tui/widgets.h"

#include <inttypes.h>

enum { SHORTEST_ELEMENT = 14 };

typedef struct {
    Replay *replay;
    int32_t step;
    Pane strip;
    int32_t strip_start;
} StepsView;

static const Step *current(const StepsView *view)
{
    return &view->replay->report->steps[view->step];
}

static Style outcome_style(Outcome outcome)
{
    return (outcome == OUTCOME_HIT ? ROLE_TEXT : outcome_role(outcome)) | STYLE_BOLD;
}

/* The steps around this one, a letter each. Those of the selected reference are underlined. */
static void draw_strip(StepsView *view, const Scene *scene, Pane pane)
{
    const int32_t count = (int32_t)scene->report->step_count;
    g_autofree char *title =
        g_strdup_printf("Access %s of the first %s", figure_exact((uint64_t)view->step + 1).text,
                        figure_exact((uint64_t)count).text);
    pane_rule(pane, title);
    Pen pen = pen_at(pane, MAX(text_width(title) + 5, pane.width - 42), 0);
    for (Outcome outcome = OUTCOME_HIT; outcome <= OUTCOME_CONFLICT; outcome++) {
        pen_put(&pen, ROLE_TEXT, ' ');
        pen_put(&pen, outcome == OUTCOME_HIT ? ROLE_FAINT : outcome_role(outcome),
                outcome_letter(outcome, true));
        pen_print(&pen, ROLE_FAINT, " %s", outcome_name(outcome));
    }
    pen_put(&pen, ROLE_TEXT, ' ');
    view->strip = pane_part(pane, 1, 1, pane.width - 2, 1);
    view->strip_start = MAX(0, MIN(view->step - view->strip.width / 2, count - view->strip.width));
    for (int32_t x = 0; x < view->strip.width && view->strip_start + x < count; x++) {
        const Step *step = &scene->report->steps[view->strip_start + x];
        pane_put(view->strip, x, 0, outcome_letter(step->outcome, true),
                 (step->outcome == OUTCOME_HIT ? ROLE_FAINT : outcome_role(step->outcome)) |
                     (step == current(view)                 ? STYLE_REVERSE
                      : step->reference == scene->reference ? STYLE_UNDERLINE
                                                            : 0));
    }
}

/* Underlines the expression, and names what it touches on the side that has more room. */
static void draw_element(const StepsView *view, Pane pane, Columns columns)
{
    const Report *report = view->replay->report;
    const char *verb = report->references[current(view)->reference].is_write ? "writes" : "reads";
    g_autofree char *place =
        g_strdup_printf(", in cache line #%u ", view->replay->line_of[view->step] + 1);
    const int32_t room =
        MAX(columns.start, pane.width - columns.end) - text_width(verb) - text_width(place) - 2;
    g_autofree char *element =
        replay_element(view->replay, (uint32_t)view->step, MAX(SHORTEST_ELEMENT, room));
    g_autofree char *note = g_strdup_printf(" %s %s%s", verb, element, place);
    Pen pen = pen_at(pane, columns.start, 0);
    pen_repeat(&pen, ROLE_SELECTED, U'━', columns.end - columns.start);
    const int32_t needed = text_width(note);
    if (pen.x + needed > pane.width)
        pen.x = needed <= columns.start ? columns.start - needed : MAX(0, pane.width - needed);
    pen_print(&pen, ROLE_SELECTED, "%s", note);
}

/* The source around the step's line, and below that line what it touches. */
static void draw_source(const StepsView *view, const Scene *scene, Pane pane)
{
    enum { NUMBER_WIDTH = 8 };
    const Step *step = current(view);
    const Reference *reference = &scene->report->references[step->reference];
    const Source *source = report_file(scene->report, reference->file)->source;
    const uint32_t line = reference_shown_line(reference);
    const Pane code = pane_part(pane, NUMBER_WIDTH + 1, 0, pane.width, pane.height);
    const int32_t line_y = MAX(0, pane.height - 2 - pane.height / 6);
    Highlight part = {.style = ROLE_SELECTED};
    const bool has_text = code_find_expression(scene->report, reference, line, &part);
    Columns columns =
        has_text ? code_columns(source, line, part) : (Columns){0, text_width(reference->text)};
    const Clip clip =
        has_text ? code_clip_to_show(source, line, columns, columns, code.width) : (Clip){0};
    g_autoptr(GArray) highlights = g_array_append_val(g_array_new(FALSE, FALSE, sizeof part), part);
    for (int32_t y = 0; y < pane.height; y++) {
        const int64_t shown = (int64_t)line + y - line_y - (y > line_y);
        Pen pen = pen_at(pane, 0, y);
        if (y == line_y + 1 ||
            (y != line_y && (!has_text || shown < 1 || shown > source_line_count(source))))
            continue;
        pen_print(&pen, ROLE_FAINT, "%*" PRId64 " │ ", NUMBER_WIDTH - 2, shown);
        if (has_text)
            code_draw(pane_part(code, 0, y, code.width, 1), source, (uint32_t)shown, clip,
                      highlights, true);
        else
            pen_print(&pen, ROLE_SELECTED, "%s", reference->text);
    }

    columns = code_clip_columns(clip, columns);
    draw_element(view, pane_part(code, 0, line_y + 1, code.width, 1),
                 (Columns){columns.start, MIN(columns.end, code.width)});
    pane_put(pane, NUMBER_WIDTH - 1, line_y + 1, U'│', ROLE_FAINT);
}

static void draw_line_name(Pen *pen, const StepsView *view, uint32_t line, int32_t width,
                           Style style)
{
    g_autofree char *number = g_strdup_printf("#%u", line + 1);
    g_autofree char *element = replay_element(
        view->replay, replay_line(view->replay, line)->first_step, width - text_width(number) - 1);
    g_autofree char *full = g_strdup_printf("%s %s", number, element);
    pen_left(pen, style, width,
             text_width(full) <= width || width > SHORTEST_ELEMENT ? full : number);
}

static void draw_stack_row(const StepsView *view, Pen pen, const GArray *stack, uint32_t depth,
                           bool is_reuse)
{
    const Step *step = current(view);
    const uint32_t line = g_array_index(stack, uint32_t, depth);
    const bool is_found = is_reuse && depth == step->distance;
    const bool is_counted = is_reuse && depth < step->distance;
    const bool fits = depth < geometry_lines(view->replay->report->cache);
    const Style style = is_found     ? outcome_style(step->outcome)
                        : is_counted ? ROLE_TEXT
                                     : ROLE_FAINT;
    if (is_counted)
        pen_print(&pen, ROLE_KEY, "%5u ", depth + 1);
    else
        pen_print(&pen, style, "%s", is_found ? "    ▶ " : "      ");
    pen_put(&pen, fits ? ROLE_BAR : ROLE_FAINT, fits ? U'┃' : U'┊');
    pen.x++;
    draw_line_name(&pen, view, line, MIN(28, pen.pane.width - pen.x - 8), style);
    const uint64_t set = replay_line(view->replay, line)->set;
    const bool is_rival = set == replay_line(view->replay, view->replay->line_of[view->step])->set;
    if (geometry_sets(view->replay->report->cache) > 1)
        pen_print(&pen, is_rival && (is_counted || is_found) ? ROLE_WARNING : ROLE_FAINT,
                  " set %" PRIu64, set);
}

/* The lines above the step's own are counted. If they are too many, the middle ones are folded. */
static void draw_stack(const StepsView *view, const GArray *stack, Pane pane)
{
    const Step *step = current(view);
    const bool is_reuse = step->outcome != OUTCOME_COLD && step->distance < stack->len;
    g_autofree char *title = is_reuse ? g_strdup_printf("LRU stack: distance %u", step->distance)
                                      : g_strdup("LRU stack: not in it");
    pane_rule(pane_take_top(&pane, 1), title);
    Pen pen = pen_at(pane_take_bottom(&pane, pane.height > 4), 6, 0);
    pen_put(&pen, ROLE_BAR, U'┃');
    pen_print(&pen, ROLE_FAINT, " the cache's size: %s lines",
              figure_exact(geometry_lines(view->replay->report->cache)).text);
    const uint32_t rows = (uint32_t)pane.height;
    const uint32_t folded = is_reuse && step->distance >= rows ? step->distance + 1 - rows : 0;
    const uint32_t fold_row = (rows - 1) / 2;
    for (uint32_t y = 0; y < rows && y < stack->len; y++) {
        pen = pen_at(pane, 0, (int32_t)y);
        if (folded > 0 && y == fold_row && y + 1 < rows)
            pen_print(&pen, ROLE_FAINT, "      ⋮ %u more", folded + 1);
        else
            draw_stack_row(view, pen, stack, y >= fold_row ? y + folded : y, is_reuse);
    }
}

static void draw_set(const StepsView *view, const GArray *stack, Pen pen, uint64_t set,
                     int32_t way_width)
{
    const uint32_t own = view->replay->line_of[view->step];
    const bool is_own = set == replay_line(view->replay, own)->set;
    g_autoptr(GArray) lines = replay_set(view->replay, stack, set);
    pen_print(&pen, is_own ? ROLE_TITLE : ROLE_FAINT, "%s%4" PRIu64 " ", is_own ? "▶" : " ", set);
    for (uint32_t way = 0; way < view->replay->report->cache.ways && pen.x < pen.pane.width;
         way++) {
        pen_put(&pen, ROLE_RULE, U'│');
        const bool is_last = way + 1 == view->replay->report->cache.ways;
        if (pen.x + way_width - 1 + (is_last ? 0 : 2) > pen.pane.width) {
            pen_put(&pen, ROLE_FAINT, U'…');
            return;
        }
        const uint32_t line = way < lines->len ? g_array_index(lines, uint32_t, way) : REPORT_NONE;
        if (line == REPORT_NONE)
            pen_left(&pen, ROLE_FAINT, way_width - 1, "·");
        else
            draw_line_name(&pen, view, line, way_width - 1,
                           line == own ? outcome_style(current(view)->outcome)
                           : is_own    ? ROLE_TEXT
                                       : ROLE_FAINT);
    }
}

static void draw_sets(const StepsView *view, const GArray *before, Pane pane)
{
    const Geometry cache = view->replay->report->cache;
    const uint64_t own = replay_line(view->replay, view->replay->line_of[view->step])->set;
    pane_rule(pane_take_top(&pane, 1), "Sets afterwards, newest first");
    Pen pen = pen_at(pane_take_bottom(&pane, pane.height > 4), 6, 0);
    g_autoptr(GArray) old = replay_set(view->replay, before, own);
    if (current(view)->outcome != OUTCOME_HIT && old->len == cache.ways) {
        pen_print(&pen, ROLE_WARNING, "evicted ");
        draw_line_name(&pen, view, g_array_index(old, uint32_t, old->len - 1), pane.width - pen.x,
                       ROLE_WARNING);
    }
    g_autoptr(GArray) after = replay_stack(view->replay, (uint32_t)view->step + 1);
    const uint64_t rows = (uint64_t)MAX(1, pane.height);
    const uint64_t first = own / rows * rows;
    g_autofree char *widest = g_strdup_printf("│#%u", after->len);
    const int32_t way_width =
        CLAMP((pane.width - 6) / (int32_t)MIN(cache.ways, 1000), text_width(widest), 26);
    for (uint64_t y = 0; y < rows && first + y < geometry_sets(cache); y++)
        draw_set(view, after, pen_at(pane, 0, (int32_t)y), first + y, way_width);
}

static void draw(void *state, Scene *scene, Pane pane)
{
    StepsView *view = state;
    if (scene->report->step_count == 0) {
        pane_paragraph(pane_part(pane, 1, 1, pane.width - 2, pane.height), ROLE_TEXT,
                       "This report has no steps.");
        return;
    }
    if (!view->replay)
        view->replay = replay_new(scene->report);
    draw_strip(view, scene, pane_take_top(&pane, 2));
    draw_source(view, scene, pane_take_top(&pane, CLAMP(pane.height / 4 - 1, 2, 9)));
    const Pane sentence = pane_take_top(&pane, pane.width >= 160 ? 1 : 2);
    g_autofree char *text = replay_explain(view->replay, (uint32_t)view->step);
    pane_paragraph(pane_part(sentence, 1, 0, sentence.width - 2, sentence.height),
                   outcome_style(current(view)->outcome), text);

    g_autoptr(GArray) stack = replay_stack(view->replay, (uint32_t)view->step);
    const int32_t left = MIN(48, pane.width * 9 / 20);
    draw_stack(view, stack, pane_part(pane, 0, 0, left, pane.height));
    draw_sets(view, stack, pane_part(pane, left + 1, 0, pane.width, pane.height));
}

static void jump(StepsView *view, Scene *scene, Action action, int32_t direction)
{
    for (int32_t i = view->step + direction; i >= 0 && i < (int32_t)scene->report->step_count;
         i += direction) {
        const Step *step = &scene->report->steps[i];
        Counts counts = {0};
        counts.of[step->outcome] = 1;
        if (action == ACTION_NEXT_OF_SELECTED ? step->reference == scene->reference
                                              : view_jump_stops_at(action, &counts)) {
            view->step = i;
            return;
        }
    }
    view_notify_no_jump(scene, action, direction);
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    enum { PAGE_STEPS = 50 };
    StepsView *view = state;
    if (!view->replay)
        return false;
    int32_t distance = action == ACTION_LEFT    ? -1
                       : action == ACTION_RIGHT ? 1
                                                : action_distance(action, PAGE_STEPS);
    if (action == ACTION_CLICK && pane_holds(view->strip, press.x, press.y))
        distance = view->strip_start + press.x - view->strip.x - view->step;
    view->step = CLAMP(view->step + distance, 0, (int32_t)scene->report->step_count - 1);
    if (action >= ACTION_NEXT_MISS)
        jump(view, scene, action, view_jump_direction(press));
    if (action == ACTION_FOLLOW)
        scene_select_reference(scene, current(view)->reference);
    return distance != 0 || action >= ACTION_NEXT_MISS;
}

typedef struct {
    const Scene *scene;
    const Replay *replay;
} Query;

static bool step_matches(const void *context, int64_t step)
{
    const Query *query = context;
    const Report *report = query->scene->report;
    g_autofree char *element = replay_element(query->replay, (uint32_t)step, INT32_MAX);
    return search_matches(element, query->scene->search) ||
           search_matches(report->references[report->steps[step].reference].text,
                          query->scene->search);
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    StepsView *view = state;
    const int64_t found = search_around(scene->report->step_count, view->step, direction,
                                        step_matches, &(Query){scene, view->replay});
    view->step = found >= 0 ? (int32_t)found : view->step;
    return found >= 0;
}

static void locate(const void *state, const Scene *scene, uint32_t *file, uint32_t *line)
{
    const StepsView *view = state;
    if (!view->replay)
        return;
    *file = scene->report->references[current(view)->reference].file;
    *line = scene->report->references[current(view)->reference].line;
}

static void clear(void *state)
{
    replay_free(((StepsView *)state)->replay);
}

const View steps_view = {"Steps", sizeof(StepsView), NULL, draw, act, find, locate, clear};
