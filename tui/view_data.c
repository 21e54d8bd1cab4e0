/* The Data view: misses by data object, and for a struct the bytes that are fetched for nothing. */
#include "tui/phrases.h"
#include "tui/tables.h"
#include "tui/view.h"
#include "tui/widgets.h"

enum { MAX_MISSERS = 6 };

typedef struct {
    Scroller objects;
    bool details_have_focus;
    int32_t details_top;
    Pane details;
} DataView;

/* The rows of the details, as they are drawn one after the other. Those above the pane are lost. */
typedef struct {
    const Scene *scene;
    Pane pane;
    int32_t y;
} Sheet;

/* Objects without misses come last, and are in the report only for the steps. */
static int32_t count_objects(const Report *report)
{
    uint32_t count = report->object_count;
    while (count > 0 && counts_misses(&report->objects[count - 1].counts) == 0)
        count--;
    return (int32_t)count;
}

/* Goes to the object on which the selected reference misses most. */
static void enter(void *state, Scene *scene)
{
    DataView *view = state;
    uint64_t most = 0;
    for (int32_t i = 0, count = count_objects(scene->report); i < count; i++) {
        const DataObject *object = &scene->report->objects[i];
        for (uint32_t m = 0; m < object->misser_count; m++) {
            if (object->missers[m].reference == scene->reference &&
                object->missers[m].misses > most) {
                most = object->missers[m].misses;
                view->objects.cursor = i;
            }
        }
    }
}

static char *name_object(const DataObject *object, int32_t width)
{
    g_autoptr(GString) extents = g_string_new(NULL);
    for (uint32_t i = 0; i < object->shape.rank; i++)
        g_string_append_printf(extents, "[%" G_GUINT64_FORMAT "]", object->shape.extents[i]);
    return phrase_fit(object->name, extents->str, width);
}

static char *place_object(const Scene *scene, const DataObject *object, int32_t width)
{
    if (object->file == REPORT_NONE || object->kind == OBJECT_STACK)
        return g_strdup(object->function);
    g_autofree char *place =
        phrase_place(scene->report, object->file, object->line,
                     *object->function ? phrase_only_file(scene) : REPORT_NONE);
    g_autofree char *ending = g_strconcat(*object->function ? " " : "", place, NULL);
    return phrase_fit(object->function, ending, width);
}

static void draw_objects(const DataView *view, const Scene *scene, Pane pane)
{
    enum { KIND = 8, MISSES = 8, SHARE = 7, WORD = 9 };
    const Report *report = scene->report;
    const int32_t bar = pane.width >= 100 ? 20 : 8;
    const int32_t room = MIN(90, pane.width - 4 - KIND - MISSES - SHARE - bar - WORD);
    const TableView rows = {view->objects.top, view->objects.cursor, !view->details_have_focus};
    g_autofree char *title =
        table_title("Data objects", rows, pane.height - 1, view->objects.count);
    pane_rule(pane, title);
    Pen pen = pen_at(pane, 2 + room + KIND, 0);
    widget_heading(&pen, ROLE_FAINT, MISSES, "misses");
    widget_heading(&pen, ROLE_FAINT, SHARE, "share");
    widget_heading(&pen, ROLE_FAINT, bar + 8, "mostly");
    for (int32_t y = 1, index = rows.top; y < pane.height && index < view->objects.count;
         y++, index++) {
        const DataObject *object = &report->objects[index];
        const double share = ratio(counts_misses(&object->counts), counts_misses(&report->counts));
        g_autofree char *name = name_object(object, room / 2);
        g_autofree char *place = place_object(scene, object, room - room / 2);
        pen = pen_at(pane, 0, y);
        const Style style = table_start_row(&pen, rows, index);
        pen_left(&pen, style, room / 2, name);
        pen_print(&pen, ROLE_FAINT, " %-*s", KIND - 1,
                  object->kind == OBJECT_OTHER ? "" : object_kind_name(object->kind));
        pen_left(&pen, ROLE_FAINT, room - room / 2, place);
        pen_right(&pen, style, MISSES, figure_count(counts_misses(&object->counts)).text);
        pen_right(&pen, style, SHARE, figure_percent(share).text);
        pen.x++;
        widget_miss_bar(&pen, scene->looks, &object->counts, bar, share);
        pen_print(&pen, outcome_role(main_miss(&object->counts)), " %s",
                  outcome_name(main_miss(&object->counts)));
    }
}

static Pen next_row(Sheet *sheet)
{
    return pen_at(sheet->pane, 1, sheet->y++);
}

static void draw_missers(Sheet *sheet, const DataObject *object, uint32_t most)
{
    const Scene *scene = sheet->scene;
    for (uint32_t i = 0; i < MIN(most, object->misser_count); i++) {
        const Misser *misser = &object->missers[i];
        g_autofree char *name = phrase_reference(scene, misser->reference, phrase_only_file(scene));
        Pen pen = next_row(sheet);
        pen_print(&pen, ROLE_FAINT, "%-10s", i == 0 ? "Missed by" : "");
        pen_right(&pen, ROLE_TEXT, 6,
                  figure_percent(ratio(misser->misses, counts_misses(&object->counts))).text);
        pen_print(&pen, misser->reference == scene->reference ? ROLE_SELECTED : ROLE_TEXT, "  %s",
                  name);
    }
}

/* The struct's bytes from left to right, as far as they are used when they are fetched. */
static void draw_strip(Sheet *sheet, const StructUse *use)
{
    Pen pen = next_row(sheet);
    const int32_t room = MAX(1, sheet->pane.width - 2);
    const double cells_per_byte = (int32_t)use->size <= room
                                      ? MIN(2, room / MAX(1, (int32_t)use->size))
                                      : (double)room / use->size;
    Pen names = next_row(sheet);
    pen_repeat(&pen, ROLE_FAINT, U'·', (int32_t)(use->size * cells_per_byte));
    for (const FieldUse *field = use->fields; field < use->fields + use->field_count; field++) {
        const int32_t start = 1 + (int32_t)(field->offset * cells_per_byte);
        const int32_t width =
            MAX(1, 1 + (int32_t)((field->offset + field->size) * cells_per_byte) - start);
        const bool is_used = 2 * field->used >= field->fetched && field->used > 0;
        pen.x = names.x = start;
        pen_repeat(&pen,
                   field->fetched == 0 ? ROLE_FAINT
                   : is_used           ? ROLE_USED
                                       : ROLE_WASTED,
                   field->fetched == 0 ? U'·'
                   : is_used           ? U'█'
                   : field->used > 0   ? U'▒'
                                       : U'░',
                   width);
        if (width > 2 || text_width(field->name) < width)
            pen_left(&names, is_used ? ROLE_USED : ROLE_FAINT, width - 1, field->name);
    }
}

static void draw_field(Sheet *sheet, const FieldUse *field, bool is_padding)
{
    enum { BAR = 10 };
    const int32_t name = CLAMP((sheet->pane.width - 48) / 2, 6, 28);
    const double part = ratio(field->used, field->fetched);
    Pen pen = next_row(sheet);
    pen_print(&pen, ROLE_FAINT, "%6u %5u  ", field->offset, field->size);
    pen_left(&pen,
             is_padding        ? ROLE_FAINT
             : field->used > 0 ? ROLE_TITLE
                               : ROLE_TEXT,
             name - 1, field->name);
    pen.x++;
    pen_left(&pen, ROLE_TYPE, name - 1, field->type);
    pen.x++;
    if (is_padding || field->fetched == 0) {
        pen_print(&pen, ROLE_FAINT, "%s", is_padding ? "" : " never fetched");
        return;
    }
    const int32_t used = MAX(field->used > 0, (int32_t)(part * BAR + 0.5));
    pen_repeat(&pen, ROLE_USED, U'█', used);
    pen_repeat(&pen, ROLE_WASTED, U'░', BAR - used);
    pen_right(&pen, ROLE_TEXT, 5, figure_whole_percent(part).text);
    pen_right(&pen, field->fetched > field->used ? ROLE_WASTED : ROLE_FAINT, 13,
              figure_bytes((double)(field->fetched - field->used)).text);
}

static void draw_padding(Sheet *sheet, uint32_t start, uint32_t end)
{
    if (start < end)
        draw_field(sheet, &(FieldUse){"(padding)", "", start, end - start, 0, 0}, true);
}

static void draw_struct(Sheet *sheet, const StructUse *use)
{
    Pen pen = next_row(sheet);
    pen_print(&pen, ROLE_TITLE, "struct %s", *use->name ? use->name : "(unnamed)");
    pen_print(&pen, ROLE_TEXT, ", %u B: of %s fetched, ", use->size,
              figure_bytes((double)use->fetched).text);
    pen_print(&pen, ROLE_USED, "█ %s used",
              figure_whole_percent(ratio(use->used, use->fetched)).text);
    pen_print(&pen, ROLE_WASTED, "  ░ %s for nothing",
              figure_bytes((double)(use->fetched - use->used)).text);
    draw_strip(sheet, use);
    pen = next_row(sheet);
    const int32_t name = CLAMP((sheet->pane.width - 48) / 2, 6, 28);
    pen_print(&pen, ROLE_FAINT, "offset  size  %-*s%-*s%15s%13s", name, "field", name, "type",
              "used", "for nothing");
    uint32_t end = 0;
    for (const FieldUse *field = use->fields; field < use->fields + use->field_count; field++) {
        draw_padding(sheet, end, field->offset);
        draw_field(sheet, field, false);
        end = MAX(end, field->offset + field->size);
    }
    draw_padding(sheet, end, use->size);
    sheet->y++;
}

/* Returns the number of rows. */
static int32_t draw_details(const Scene *scene, const DataObject *object, Pane pane, int32_t top)
{
    Sheet sheet = {scene, pane, -top};
    for (uint32_t i = 0; i < object->struct_count; i++)
        draw_struct(&sheet, &object->structs[i]);
    g_autofree char *misses = phrase_misses(&object->counts);
    Pen pen = next_row(&sheet);
    pen_print(&pen, ROLE_FAINT, "%-10s", "Misses");
    pen_print(&pen, ROLE_TEXT, "%s", misses);
    draw_missers(&sheet, object, (uint32_t)MAX(MAX_MISSERS, pane.height - 1));
    if (object->kind == OBJECT_OTHER) {
        sheet.y++;
        pen = next_row(&sheet);
        pen_print(&pen, ROLE_FAINT, "%s",
                  g_str_equal(scene->report->method, "trace")
                      ? "A trace names only global variables, and only with debug info."
                      : "Literals, thread-local variables, and what libraries allocate or define.");
    }
    return sheet.y + top;
}

static void draw(void *state, Scene *scene, Pane pane)
{
    DataView *view = state;
    const int32_t count = count_objects(scene->report);
    if (count == 0) {
        pane_paragraph(pane_part(pane, 1, 1, pane.width - 2, pane.height), ROLE_TEXT,
                       "This report has no data object with a miss.");
        return;
    }
    const Pane table = pane_take_top(&pane, 1 + MIN(count, MAX(1, pane.height / 4)));
    scroller_fit(&view->objects, count, pane_part(table, 0, 1, table.width, table.height));
    draw_objects(view, scene, table);

    const DataObject *object = &scene->report->objects[view->objects.cursor];
    const Pane rule = pane_take_top(&pane, 1);
    view->details = pane;
    const int32_t rows = draw_details(scene, object, pane_part(pane, 0, 0, pane.width, 0), 0);
    view->details_top = MAX(0, MIN(view->details_top, rows - pane.height));
    draw_details(scene, object, pane, view->details_top);
    g_autofree char *title = g_strconcat(view->details_have_focus ? "▸ " : "", object->name, NULL);
    pane_rule(rule, title);
    Pen pen = pen_at(rule, rule.width - 2, 0);
    if (view->details_top + pane.height < rows)
        widget_heading(&pen, ROLE_KEY, 0, "↓ more");
}

/* Selects the reference that misses most on the object under the cursor. */
static void select_object(DataView *view, Scene *scene)
{
    const DataObject *object = &scene->report->objects[view->objects.cursor];
    view->details_top = 0;
    if (object->misser_count > 0)
        scene_select_reference(scene, object->missers[0].reference);
}

static bool is_missed_by(const DataObject *object, uint32_t reference)
{
    for (uint32_t i = 0; i < object->misser_count; i++)
        if (object->missers[i].reference == reference)
            return true;
    return false;
}

static bool act(void *state, Scene *scene, Action action, Press press)
{
    DataView *view = state;
    const bool is_wheel = action == ACTION_WHEEL_UP || action == ACTION_WHEEL_DOWN;
    const int32_t distance = action_distance(action, view->details.height - 1);
    if (action == ACTION_OTHER_PANE || (action == ACTION_BACK && view->details_have_focus)) {
        view->details_have_focus = !view->details_have_focus;
    } else if (distance != 0 &&
               (is_wheel ? press.y >= view->details.y : view->details_have_focus)) {
        view->details_top = scrolled_top(view->details_top, distance);
    } else if (scroller_act(&view->objects, action, press)) {
        view->details_have_focus = false;
        select_object(view, scene);
    } else if (action == ACTION_CLICK && pane_holds(view->details, press.x, press.y)) {
        view->details_have_focus = true;
    } else {
        if (action == ACTION_FOLLOW && view->objects.count > 0 &&
            !is_missed_by(&scene->report->objects[view->objects.cursor], scene->reference))
            select_object(view, scene);
        return false;
    }
    return true;
}

static bool object_matches(const void *context, int64_t index)
{
    const Scene *scene = context;
    const DataObject *object = &scene->report->objects[index];
    return search_matches(object->name, scene->search) ||
           search_matches(object->function, scene->search);
}

static bool find(void *state, Scene *scene, int32_t direction)
{
    DataView *view = state;
    const int64_t found =
        search_around(view->objects.count, view->objects.cursor, direction, object_matches, scene);
    if (found < 0)
        return false;
    view->objects.cursor = (int32_t)found;
    select_object(view, scene);
    return true;
}

static void locate(const void *state, const Scene *scene, uint32_t *file, uint32_t *line)
{
    const DataView *view = state;
    const DataObject *object =
        view->objects.count > 0 ? &scene->report->objects[view->objects.cursor] : NULL;
    if (object && object->file != REPORT_NONE) {
        *file = object->file;
        *line = object->line;
    }
}

const View data_view = {"Data", sizeof(DataView), enter, draw, act, find, locate, NULL};
