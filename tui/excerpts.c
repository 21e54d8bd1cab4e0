/* Gathers the lines around references into excerpts. */
#include "tui/excerpts.h"

#include "tui/code.h"

/* Bounds on the work for one screen. No more references than this can have 1% each. */
enum { FARTHEST_LOOP = 300, MAX_REFERENCES = 100 };

static int compare_excerpts(const void *left, const void *right)
{
    const Excerpt *a = left;
    const Excerpt *b = right;
    return compare_numbers(place_key(a->file, a->first), place_key(b->file, b->first));
}

void excerpts_normalize(GArray *excerpts, bool fills_gaps)
{
    g_array_sort(excerpts, compare_excerpts);
    uint32_t kept = 0;
    for (uint32_t i = 0; i < excerpts->len; i++) {
        const Excerpt next = g_array_index(excerpts, Excerpt, i);
        Excerpt *last = kept > 0 ? &g_array_index(excerpts, Excerpt, kept - 1) : NULL;
        if (last && last->file == next.file && next.first <= last->last + 1 + fills_gaps)
            last->last = MAX(last->last, next.last);
        else
            g_array_index(excerpts, Excerpt, kept++) = next;
    }
    g_array_set_size(excerpts, kept);
}

static void add_line(GArray *excerpts, const Scene *scene, uint32_t file, uint32_t line,
                     uint32_t context)
{
    const Source *source = report_file(scene->report, file)->source;
    Excerpt excerpt = {file, line, line};
    if (source && line > 0 && line <= source_line_count(source))
        excerpt = (Excerpt){file, line - MIN(line - 1, context),
                            MIN(line + context, source_line_count(source))};
    g_array_append_val(excerpts, excerpt);
}

/* Whether the line's first token is a keyword that begins a loop. Blank lines have no token. */
static bool read_first_token(const Source *source, uint32_t line, bool *begins_loop)
{
    const uint32_t index = source_token_at(source, source_line_start(source, line));
    if (index == source->tokens->len)
        return false;
    const Token token = g_array_index(source->tokens, Token, index);
    const char *word = source->text + token.start;
    *begins_loop = token.kind == TOKEN_KEYWORD &&
                   (g_str_has_prefix(word, "for") || g_str_has_prefix(word, "while") ||
                    g_str_has_prefix(word, "do"));
    return token.start < source_line_end(source, line) && token.kind != TOKEN_COMMENT &&
           token.kind != TOKEN_DIRECTIVE && *word != '{';
}

/* The loops around a line are the loop statements above it with ever less indentation. */
static void add_structure(GArray *excerpts, const Scene *scene, const Reference *reference)
{
    const Source *source = report_file(scene->report, reference->file)->source;
    uint32_t line = reference_shown_line(reference);
    if (!source || reference->function_line == 0 || line == 0 || line > source_line_count(source))
        return;
    add_line(excerpts, scene, reference->file, reference->function_line, 0);
    const uint32_t first = MAX(reference->function_line, line - MIN(line, FARTHEST_LOOP));
    for (int32_t indentation = code_indentation(source, line); line > first && indentation > 0;
         line--) {
        bool begins_loop = false;
        if (code_indentation(source, line) >= indentation ||
            !read_first_token(source, line, &begins_loop))
            continue;
        indentation = code_indentation(source, line);
        if (begins_loop)
            add_line(excerpts, scene, reference->file, line, 0);
    }
}

static void add_reference(GArray *excerpts, const Scene *scene, uint32_t position, Detail detail)
{
    const Reference *reference = &scene->report->references[position];
    add_line(excerpts, scene, reference->file, reference_shown_line(reference), detail.context);
    if (detail.has_structure)
        add_structure(excerpts, scene, reference);
}

static void add_pair(GArray *excerpts, const Scene *scene, uint32_t position, Detail detail)
{
    const Pair *pair = &scene->report->pairs[position];
    add_reference(excerpts, scene, pair->use, detail);
    add_reference(excerpts, scene, pair->reuse, detail);
    const Carrier *carrier = pair_carrier(pair);
    if (detail.has_structure && carrier && carrier->scope.is_loop)
        add_line(excerpts, scene, carrier->scope.file, carrier->scope.line, 0);
}

static void add_selection(GArray *excerpts, const Scene *scene, Detail detail)
{
    if (scene->pair != REPORT_NONE)
        add_pair(excerpts, scene, scene->pair, detail);
    else if (scene->reference != REPORT_NONE)
        add_reference(excerpts, scene, scene->reference, detail);
}

GArray *excerpts_of_advice(const Scene *scene, const Advice *advice, Detail detail)
{
    GArray *excerpts = g_array_new(FALSE, FALSE, sizeof(Excerpt));
    if (advice->line > 0)
        add_line(excerpts, scene, advice->file, advice->line, detail.context);
    add_selection(excerpts, scene, detail);
    excerpts_normalize(excerpts, detail.shows_folds);
    return excerpts;
}

GArray *excerpts_that_matter(const Scene *scene, Detail detail)
{
    const Report *report = scene->report;
    GArray *excerpts = g_array_new(FALSE, FALSE, sizeof(Excerpt));
    for (uint32_t i = 0, count = scene_drawn_pairs(scene); i < count; i++)
        add_pair(excerpts, scene, scene->ranking->pairs[i].pair, detail);
    add_selection(excerpts, scene, detail);
    const uint64_t misses = counts_misses(&report->counts);
    uint32_t room = detail.has_misses ? MAX_REFERENCES : 0;
    for (uint32_t i = 0; room > 0 && i < report->reference_count; i++) {
        const Counts *counts = &report->references[i].counts;
        if (counts_misses(counts) > counts->of[OUTCOME_COLD] &&
            ratio(counts_misses(counts), misses) >= REPORT_DRAWN_SHARE) {
            add_reference(excerpts, scene, i, detail);
            room--;
        }
    }
    excerpts_normalize(excerpts, detail.shows_folds);
    return excerpts;
}
