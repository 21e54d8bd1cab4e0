/* Invents reports. */
#include "tests/support/scenes.h"

#include "tests/support/streams.h"

#define CODE "a[i] = b[j];"

static Source *invent_source(GRand *random, uint32_t lines)
{
    static const char *const tails[] = {
        "", " /* 行列の積 é\xCC\x81 */",
        "\t// \033[2J\033]0;title\007 \xC2\x9B\xE2\x80\xAE\xE2\x80\xAC"};
    g_autoptr(GString) text = g_string_new(NULL);
    for (uint32_t line = 0; line < lines; line++) {
        g_string_append_printf(text, "\t" CODE "%s",
                               tails[g_rand_int(random) % G_N_ELEMENTS(tails)]);
        for (uint32_t i = line % 97 == 5 ? 300 : 0; i > 0; i--)
            g_string_append(text, " x++;");
        g_string_append_c(text, '\n');
    }
    return source_new(text->str, text->len);
}

/* Every other one lies near the one before, as in real code. */
static Reference invent_reference(Report *report, GRand *random, Invention invention,
                                  const Reference *previous)
{
    g_assert(invention.files > 0 && invention.lines > 0);
    const bool is_near = previous && g_rand_boolean(random);
    const uint32_t line =
        1 + (is_near ? previous->line - 1 + g_rand_int(random) % 3 : g_rand_int(random)) %
                invention.lines;
    const bool is_write = g_rand_boolean(random);
    const uint32_t column = is_write ? 2 : 9;
    return (Reference){.file = is_near ? previous->file : 1 + g_rand_int(random) % invention.files,
                       .line = line,
                       .column = column,
                       .span = {line, column, line, column + 4},
                       .text = is_write ? "a[i]" : "b[j]",
                       .function = report_intern(report, line % 2 ? "odd" : "even\033[1m"),
                       .function_line = 1,
                       .is_write = is_write,
                       .counts = {{g_rand_int(random) % 9999, 1, g_rand_int(random) % 999,
                                   g_rand_int(random) % 99}}};
}

/* The stream, steps and objects are those of a real report; the rest is replaced. */
Report *scenes_invent(Invention invention)
{
    g_autoptr(GArray) events = stream_random(invention.seed, 3000, 16, 60);
    Report *report = stream_report(events, (Geometry){256, 2, 16});
    g_autoptr(GRand) random = g_rand_new_with_seed(invention.seed);
    for (uint32_t i = 0; i < invention.files; i++) {
        g_autofree char *path = g_strdup_printf("src/file%u.c", i);
        const uint32_t file = report_need_file(report, path);
        report_file(report, file)->source = invent_source(random, invention.lines);
    }
    report->reference_count = 2 * invention.pairs + STREAM_REFERENCES;
    report->references = report_allocate(report, report->reference_count, sizeof(Reference));
    for (uint32_t i = 0; i < report->reference_count; i++)
        report->references[i] =
            invent_reference(report, random, invention, i > 0 ? &report->references[i - 1] : NULL);

    report->pair_count = invention.pairs;
    report->pairs = report_allocate(report, invention.pairs, sizeof(Pair));
    report->long_reuses = 0;
    for (uint32_t i = 0; i < invention.pairs; i++) {
        const uint64_t count = i < 40 ? 100000 / (i + 8) : 1;
        Bin *bin = report_allocate(report, 1, sizeof(Bin));
        *bin = (Bin){32, 63, count, 40, false};
        Carrier *carrier = report_allocate(report, 1, sizeof(Carrier));
        *carrier = (Carrier){{1, 1, 3, "odd", true}, count, SCOPE_NONE, SCOPE_NONE};
        report->pairs[i] = (Pair){.use = 2 * i,
                                  .reuse = 2 * i + (i % 7 != 3),
                                  .long_reuses = count,
                                  .utilization = 0.5,
                                  .histogram = {bin, 1},
                                  .carriers = carrier,
                                  .carrier_count = 1};
        report->long_reuses += count;
    }
    return report;
}

Looks scenes_looks(const char *theme, uint32_t colors)
{
    Looks looks = {.colors = colors};
    g_autofree char *path = g_strdup_printf(PROJECT_ROOT "/themes/%s.json", theme);
    g_autoptr(GError) error = NULL;
    if (!theme_load(&looks.theme, path, PROJECT_ROOT "/themes", &error))
        g_error("%s", error->message);
    return looks;
}

char *scenes_screen(Browser *browser, int32_t width, int32_t height)
{
    g_autoptr(Grid) grid = grid_new(width, height);
    browser_draw(browser, grid);
    GString *text = g_string_new(NULL);
    grid_append_text(grid, browser->scene.looks->is_ascii, text);
    return g_string_free(text, FALSE);
}
