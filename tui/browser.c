/* Passes presses to the views, and does itself what is the same in all of them. */
#include "tui/browser.h"

#include "tui/chrome.h"
#include "tui/phrases.h"
#include "tui/widgets.h"

enum { MAX_INPUT_BYTES = 4096 };

const View *browser_view(ViewId id)
{
    static const View *const views[VIEW_COUNT] = {&source_view,    &overview_view, &stream_view,
                                                  &distances_view, &data_view,     &steps_view,
                                                  &advice_view,    &growth_view};
    return views[id];
}

ViewId browser_view_count(const Browser *browser)
{
    return browser->scene.report->growth ? VIEW_COUNT : VIEW_GROWTH;
}

static void enter_view(Browser *browser, ViewId id)
{
    if (id >= browser_view_count(browser)) {
        scene_notify(&browser->scene, "Only a report of --grow has formulas.");
        return;
    }
    if (id != browser->view)
        browser->previous_view = browser->view;
    browser->view = id;
    if (browser_view(id)->enter)
        browser_view(id)->enter(browser->states[id], &browser->scene);
}

static void open_report(Browser *browser, const Report *report, const Looks *looks)
{
    scene_init(&browser->scene, report, looks);
    for (ViewId id = 0; id < VIEW_COUNT; id++)
        browser->states[id] = g_malloc0(browser_view(id)->state_size);
    enter_view(browser, browser->view);
}

static void close_report(Browser *browser)
{
    for (ViewId id = 0; id < VIEW_COUNT; id++) {
        if (browser_view(id)->clear)
            browser_view(id)->clear(browser->states[id]);
        g_free(browser->states[id]);
    }
    scene_clear(&browser->scene);
    g_clear_pointer(&browser->change, g_free);
}

Browser *browser_new(const Report *report, const Looks *looks)
{
    Browser *browser = g_new0(Browser, 1);
    browser->input = g_string_new(NULL);
    open_report(browser, report, looks);
    return browser;
}

void browser_free(Browser *browser)
{
    if (!browser)
        return;
    close_report(browser);
    g_string_free(browser->input, TRUE);
    g_free(browser);
}

void browser_replace_report(Browser *browser, const Report *report)
{
    const Report *baseline = browser->scene.comparison ? browser->scene.comparison->old : NULL;
    g_autoptr(Comparison) comparison = comparison_new(browser->scene.report, report);
    char *change = phrase_change("Now", comparison);
    close_report(browser);
    open_report(browser, report, browser->scene.looks);
    scene_set_baseline(&browser->scene, baseline);
    browser->change = change;
}

void browser_draw(Browser *browser, Grid *grid)
{
    const Pane body = chrome_draw(browser, grid_pane(grid));
    if (browser->shows_help)
        browser->help_top = help_draw(browser, body, browser->help_top);
    else
        browser_view(browser->view)->draw(browser->states[browser->view], &browser->scene, body);
}

static void open_prompt(Browser *browser, PromptKind prompt)
{
    browser->prompt = prompt;
    g_string_truncate(browser->input, 0);
}

static void find(Browser *browser, int32_t direction)
{
    Scene *scene = &browser->scene;
    if (!scene->search)
        scene_notify(scene, "Type / to search.");
    else if (!browser_view(browser->view)->find(browser->states[browser->view], scene, direction))
        scene_notify(scene, "Not found: %s", scene->search);
}

static void set_width(Browser *browser)
{
    guint64 width = 0;
    if (g_ascii_string_to_unsigned(g_strstrip(browser->input->str), 10, 1, INT32_MAX, &width, NULL))
        stream_view.act(browser->states[VIEW_STREAM], &browser->scene, ACTION_SET_WIDTH,
                        (Press){.x = (int32_t)width});
    else
        scene_notify(&browser->scene, "The width must be a whole number of pixels, 1 or more.");
}

static Request submit(Browser *browser, PromptKind prompt)
{
    GString *input = browser->input;
    if (prompt == PROMPT_SEARCH) {
        if (input->len > 0) {
            g_free(browser->scene.search);
            browser->scene.search = g_strdup(input->str);
        }
        find(browser, 1);
    } else if (prompt == PROMPT_WIDTH) {
        set_width(browser);
    } else {
        if (input->len == 0)
            g_string_assign(input, BROWSER_DEFAULT_FILE);
        if (g_str_has_prefix(input->str, "~/") && g_utf8_validate(g_get_home_dir(), -1, NULL))
            g_string_prepend(g_string_erase(input, 0, 1), g_get_home_dir());
        if (!g_file_test(input->str, G_FILE_TEST_IS_REGULAR))
            return (Request){REQUEST_SAVE, input->str, 0};
        browser->prompt = PROMPT_OVERWRITE;
    }
    return (Request){0};
}

static Request press_in_prompt(Browser *browser, uint32_t key)
{
    GString *input = browser->input;
    const PromptKind prompt = browser->prompt;
    if (prompt == PROMPT_OVERWRITE || key == PRESS_ENTER || key == PRESS_ESCAPE)
        browser->prompt = PROMPT_NONE;
    if (prompt == PROMPT_OVERWRITE)
        return (Request){key == 'y' || key == 'Y' ? REQUEST_SAVE : REQUEST_NONE, input->str, 0};
    if (key == PRESS_ENTER)
        return submit(browser, prompt);
    if (key == PRESS_BACKSPACE && input->len > 0)
        g_string_truncate(input, (size_t)(g_utf8_prev_char(input->str + input->len) - input->str));
    else if (key == PRESS_CONTROL('u'))
        g_string_truncate(input, 0);
    else if (key < PRESS_UP && g_unichar_isprint(key) && input->len < MAX_INPUT_BYTES)
        g_string_append_unichar(input, key);
    return (Request){0};
}

static void press_in_help(Browser *browser, Action action)
{
    enum { PAGE_ROWS = 10 };
    const int32_t distance = action_distance(action, PAGE_ROWS);
    browser->help_top = scrolled_top(browser->help_top, distance);
    browser->shows_help = distance != 0;
}

static Request request_edit(Browser *browser)
{
    Scene *scene = &browser->scene;
    const Reference *selected =
        scene->reference != REPORT_NONE ? &scene->report->references[scene->reference] : NULL;
    uint32_t file = selected ? selected->file : REPORT_NONE;
    uint32_t line = selected ? selected->line : 0;
    if (browser_view(browser->view)->locate)
        browser_view(browser->view)->locate(browser->states[browser->view], scene, &file, &line);
    if (file != REPORT_NONE &&
        !g_str_has_suffix(report_file(scene->report, file)->path, REPORT_LISTING))
        return (Request){REQUEST_EDIT, report_file(scene->report, file)->path, MAX(1, line)};
    scene_notify(scene, "There is no source line to edit here.");
    return (Request){0};
}

static Request act(Browser *browser, Action action, Press press)
{
    switch (action) {
    case ACTION_VIEW:
        enter_view(browser, (ViewId)(press.key - '1'));
        break;
    case ACTION_NEXT_VIEW:
        enter_view(browser, (browser->view + 1) % browser_view_count(browser));
        break;
    case ACTION_FOLLOW:
        enter_view(browser, VIEW_SOURCE);
        break;
    case ACTION_BACK:
        enter_view(browser, browser->previous_view);
        browser->previous_view = VIEW_SOURCE;
        g_clear_pointer(&browser->scene.search, g_free);
        break;
    case ACTION_LARGER_CACHE:
    case ACTION_SMALLER_CACHE:
        if (scene_resize_cache(&browser->scene, action == ACTION_LARGER_CACHE ? 1 : -1))
            enter_view(browser, browser->view);
        break;
    case ACTION_SEARCH:
        open_prompt(browser, PROMPT_SEARCH);
        break;
    case ACTION_NEXT_MATCH:
    case ACTION_PREVIOUS_MATCH:
        find(browser, action == ACTION_NEXT_MATCH ? 1 : -1);
        break;
    case ACTION_SET_WIDTH:
        open_prompt(browser, PROMPT_WIDTH);
        break;
    case ACTION_SAVE:
        open_prompt(browser, PROMPT_SAVE);
        break;
    case ACTION_HELP:
        browser->shows_help = true;
        browser->help_top = 0;
        break;
    case ACTION_EDIT:
        return request_edit(browser);
    case ACTION_ANALYSE:
        return (Request){.kind = REQUEST_ANALYSE};
    case ACTION_QUIT:
        return (Request){.kind = REQUEST_QUIT};
    default:
        break;
    }
    return (Request){0};
}

Request browser_press(Browser *browser, Press press)
{
    g_clear_pointer(&browser->scene.notice, g_free);
    if (browser->prompt != PROMPT_NONE)
        return press_in_prompt(browser, press.key);
    if (press.key == PRESS_CLICK &&
        chrome_tab_at(browser, press.x, press.y) != browser_view_count(browser))
        press.key = '1' + chrome_tab_at(browser, press.x, press.y);
    const Action action = keys_action(browser->view, press.key);
    if (browser->shows_help) {
        press_in_help(browser, action);
        if (action != ACTION_VIEW && action != ACTION_QUIT)
            return (Request){0};
    } else if (action != ACTION_NONE && action != ACTION_SET_WIDTH &&
               browser_view(browser->view)
                   ->act(browser->states[browser->view], &browser->scene, action, press)) {
        return (Request){0};
    }
    return act(browser, action, press);
}
