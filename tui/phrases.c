/* Names places, references and pairs, and explains them in sentences. */
#include "tui/phrases.h"

#include "tui/formulas.h"

#include "tui/code.h"

#include <string.h>

char *phrase_place(const Report *report, uint32_t file, uint32_t line, uint32_t known_file)
{
    const char *path = report_file(report, file)->path;
    const char *slash = strrchr(path, '/');
    const char *name = slash ? slash + 1 : path;
    /* Two files of one name need their folders. */
    for (uint32_t other = 0; file != known_file && slash && other < report->files->len; other++) {
        const char *other_path = report_file(report, other)->path;
        if (other != file &&
            (g_str_has_suffix(other_path, slash) || strcmp(other_path, slash + 1) == 0))
            name = path;
    }
    if (line == 0)
        return g_strdup(name);
    return g_strdup_printf("%s:%u", file == known_file ? "" : name, line);
}

char *phrase_path(const char *path, int32_t width)
{
    const char *rest = path;
    while (text_width(rest) + (rest > path) > width && *rest && strchr(rest + 1, '/'))
        rest = strchr(rest + 1, '/');
    return g_strconcat(rest > path ? "…" : "", rest, NULL);
}

static void cut_to_width(GString *text, int32_t width)
{
    if (text_width(text->str) <= width)
        return;
    const char *end = text->str;
    for (; (width -= character_width(g_utf8_get_char(end))) > 0; end = g_utf8_next_char(end))
        continue;
    g_string_append(g_string_truncate(text, (size_t)(end - text->str)), "…");
}

char *phrase_fit(const char *expression, const char *ending, int32_t width)
{
    enum { SHORTEST_NAME = 5 };
    const int32_t room = MAX(SHORTEST_NAME, width - text_width(ending));
    const char *rest = expression + strspn(expression, "(*");
    rest += strspn(rest, G_CSET_a_2_z G_CSET_A_2_Z G_CSET_DIGITS "_");
    GString *text = g_string_new_len(expression, rest - expression);
    cut_to_width(text, MAX(SHORTEST_NAME, room - text_width(rest)));
    cut_to_width(g_string_append(text, rest), room);
    return g_string_free(g_string_append(text, ending), FALSE);
}

static uint32_t start_column(const Reference *reference)
{
    return reference->span.line == reference->line ? reference->span.column : reference->column;
}

char *phrase_whereabouts(const Scene *scene, uint32_t position, uint32_t known_file, bool is_brief)
{
    const Reference *reference = &scene->report->references[position];
    const uint32_t line = reference_shown_line(reference);
    /* In a trace's listing, an instruction's read and write are neighbours. */
    const uint32_t reach = reference->line == 0 && line > 0;
    const ReferenceRange range =
        scene_references_in(scene, reference->file, line - reach, line + reach);
    bool needs_kind = false;
    bool needs_column = false;
    for (uint32_t place = range.first; place < range.end; place++) {
        const Reference *other = scene_reference_at(scene, place);
        if (strcmp(other->text, reference->text) != 0)
            continue;
        needs_kind |= other->is_write != reference->is_write;
        needs_column |= other->is_write == reference->is_write &&
                        start_column(other) != start_column(reference);
    }
    GString *text = g_string_new(" ");
    if (needs_kind || reference->detail)
        g_string_append_printf(text, "(%.*s%s%s) ",
                               !needs_kind ? 0
                               : is_brief  ? 1
                                           : INT8_MAX,
                               reference->is_write ? "write" : "read",
                               needs_kind && reference->detail ? " " : "",
                               reference->detail ? reference->detail : "");
    /* A trace's instruction has no place but its address. */
    if (reference->line == 0 && line > 0)
        return g_string_free(g_string_truncate(text, text->len - 1), FALSE);
    g_autofree char *place =
        phrase_place(scene->report, reference->file, reference->line, known_file);
    g_string_append(text, place);
    if (needs_column && reference->line > 0)
        g_string_append_printf(text, ":%u", start_column(reference));
    return g_string_free(text, FALSE);
}

char *phrase_reference(const Scene *scene, uint32_t position, uint32_t known_file)
{
    g_autofree char *whereabouts = phrase_whereabouts(scene, position, known_file, false);
    return g_strconcat(scene->report->references[position].text, whereabouts, NULL);
}

char *phrase_pair(const Scene *scene, uint32_t position, uint32_t known_file)
{
    const Pair *pair = &scene->report->pairs[position];
    g_autofree char *use = phrase_reference(scene, pair->use, known_file);
    if (pair->use == pair->reuse)
        return g_strconcat(use, " ↻", NULL);
    g_autofree char *reuse =
        phrase_reference(scene, pair->reuse, scene->report->references[pair->use].file);
    return g_strconcat(use, " → ", reuse, NULL);
}

char *phrase_cache(Geometry cache)
{
    g_autofree char *ways = cache.ways == 1             ? g_strdup("direct-mapped")
                            : geometry_sets(cache) == 1 ? g_strdup("fully associative")
                                                        : g_strdup_printf("%u-way", cache.ways);
    return g_strdup_printf("%s %s %u B", figure_bytes((double)cache.size).text, ways,
                           cache.line_size);
}

char *phrase_misses(const Counts *counts)
{
    GString *text = g_string_new(NULL);
    for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++)
        if (counts->of[outcome] > 0)
            g_string_append_printf(text, "%s%s %s", text->len > 0 ? ", " : "",
                                   figure_count(counts->of[outcome]).text, outcome_name(outcome));
    return g_string_free(text->len > 0 ? text : g_string_append(text, "no misses"), FALSE);
}

static void explain_carrier(GString *text, const Scene *scene, const Pair *pair)
{
    const Carrier *carrier = pair_carrier(pair);
    if (!carrier)
        return;
    g_string_append(text, carrier->long_reuses < pair->long_reuses ? " Mostly carried by "
                                                                   : " Carried by ");
    g_autofree char *place =
        phrase_place(scene->report, carrier->scope.file, carrier->scope.line, REPORT_NONE);
    if (!carrier->scope.is_loop)
        g_string_append_printf(text, "one call of %s.", carrier->scope.function);
    else if (carrier->scope.file == scene->report->references[pair->reuse].file)
        g_string_append_printf(text, "the loop at line %u.", carrier->scope.line);
    else
        g_string_append_printf(text, "the loop at %s.", place);
}

/* " (B ≈89%, A ≈11%)", or nothing. */
static void append_fillers(GString *text, const Scene *scene, const Meanwhile *meanwhile)
{
    enum { MAX_NAMED = 3 };
    const uint32_t count =
        scene->ranking->is_measured ? MIN(meanwhile->filler_count, MAX_NAMED) : 0;
    double named = 0;
    for (uint32_t i = 0; i < count; i++) {
        const DataObject *object = &scene->report->objects[meanwhile->fillers[i].object];
        if (object->kind == OBJECT_OTHER && count == 1)
            return;
        named += meanwhile->fillers[i].share;
        g_string_append_printf(text, "%s%s ≈%s", i == 0 ? " (" : ", ",
                               object->kind == OBJECT_OTHER ? "other" : object->name,
                               figure_whole_percent(meanwhile->fillers[i].share).text);
    }
    if (count > 0)
        g_string_append(text, named < 0.9 ? " and more)" : ")");
}

Figure phrase_distance(const Scene *scene, const RankedPair *ranked)
{
    Figure figure;
    g_snprintf(figure.text, sizeof figure.text, "%s%s",
               histogram_is_open(&scene->report->pairs[ranked->pair].histogram) ? "≥" : "",
               figure_bytes(scene_bytes(scene, ranked->mean_distance)).text);
    return figure;
}

char *phrase_explain_pair(const Scene *scene, const RankedPair *ranked)
{
    const Report *report = scene->report;
    const Pair *pair = &report->pairs[ranked->pair];
    GString *text = g_string_new(NULL);
    g_autofree char *formula =
        pair->law_count > 0 ? formulas_distance(scene, &pair->laws->law, true) : NULL;
    if (formula)
        g_string_append_printf(text, "D%s. ", formula + 1);
    g_string_append_printf(text, "%s reuses a line after %s of other data",
                           report->references[pair->reuse].text,
                           phrase_distance(scene, ranked).text);
    append_fillers(text, scene, &pair->meanwhile);
    g_string_append_printf(text, ", %s time%s.", figure_count(ranked->long_reuses).text,
                           plural(ranked->long_reuses));
    if (report->lacks_sizes)
        return g_string_free(g_string_append(text, " Line use is unknown: the trace has no sizes."),
                             FALSE);
    if (!scene->ranking->is_measured) {
        g_string_append_printf(text, " Line use was measured for %s only.",
                               figure_bytes((double)report->cache.size).text);
        return g_string_free(text, FALSE);
    }
    if (pair->utilization < 1)
        g_string_append_printf(text, " %s%s of each fetched line is used.",
                               pair->utilization <= 0.5 ? "Only " : "",
                               figure_whole_percent(pair->utilization).text);
    else
        g_string_append(text, " All of each fetched line is used.");
    if (report->samples > 0)
        g_string_append_printf(text, " Its share is %s to %s.",
                               figure_percent(pair->share.low).text,
                               figure_percent(pair->share.high).text);
    explain_carrier(text, scene, pair);
    return g_string_free(text, FALSE);
}

char *phrase_selection(const Scene *scene)
{
    const RankedPair *ranked = scene_selected_pair(scene);
    if (ranked)
        return phrase_explain_pair(scene, ranked);
    if (scene->reference == REPORT_NONE)
        return g_strdup("");
    const Reference *reference = &scene->report->references[scene->reference];
    if (reference->unanalysed)
        return g_strdup_printf("%s is not analysed, because %s.", reference->text,
                               reference->unanalysed);
    g_autofree char *misses = phrase_misses(&reference->counts);
    const uint64_t accesses = counts_accesses(&reference->counts);
    return g_strdup_printf(
        "%s%s%s %s %s time%s, with no long reuse. Its misses in the %s cache: %s.", reference->text,
        *reference->function ? " in " : "", reference->function,
        reference->is_write ? "writes" : "reads", figure_count(accesses).text, plural(accesses),
        figure_bytes((double)scene->report->cache.size).text,
        counts_misses(&reference->counts) > 0 ? misses : "none");
}

const char *phrase_no_advice(const Report *report)
{
    enum { FEWEST_TO_JUDGE = 1000 };
    const uint64_t avoidable = counts_misses(&report->counts) - report->counts.of[OUTCOME_COLD];
    if (counts_accesses(&report->counts) < FEWEST_TO_JUDGE)
        return "No advice: there are too few accesses to judge by.";
    if (!report->is_complete)
        return "No advice for the part that was analysed. The report is partial.";
    if (report->max_distance == 0 && report->reference_count > 0 &&
        !report->references[0].reach.is_known && !report->references[0].unanalysed)
        return "No advice: the report was saved without any. Analyse the program again to get "
               "some.";
    return ratio(avoidable, counts_accesses(&report->counts)) < REPORT_FEW_MISSES
               ? "No advice: the program uses the cache well. Hardly any access misses but the "
                 "first to each line."
               : "No advice: the misses have no main cause that reuseview knows a change for.";
}

char *phrase_conflicts(const Scene *scene)
{
    const Counts *counts = &scene->report->counts;
    if (!scene_has_many_conflicts(scene))
        return NULL;
    return g_strdup_printf(
        "%s of the misses are conflict misses, which no arrow shows.",
        figure_whole_percent(ratio(counts->of[OUTCOME_CONFLICT], counts_misses(counts))).text);
}

char *phrase_no_long_reuse(const Scene *scene)
{
    const Report *report = scene->report;
    if (!report->is_complete && scene->ranking->long_reuses == 0 &&
        !scene_has_many_conflicts(scene))
        return g_strdup("No long reuses in the part that was analysed. The rest may have some.");
    if (counts_accesses(&report->counts) == 0)
        return g_strdup(
            "No long reuses: no memory was accessed. Local scalars live in registers, and "
            "what library code touches is not seen.");
    if (scene->ranking->long_reuses > 0)
        return g_strdup(
            "The long reuses at this size are spread over pairs too small to be in the report.");
    GString *text = g_string_new(NULL);
    const Figure size = figure_bytes(scene_bytes(scene, (double)scene->ranking->cache_lines));
    if (scene_has_many_conflicts(scene) && scene->ranking->is_measured)
        g_string_printf(text, "Lines compete for sets: %s conflict misses. No long reuses in %s.",
                        figure_count(report->counts.of[OUTCOME_CONFLICT]).text, size.text);
    else
        g_string_printf(text, "No long reuses: all that is reused is still in a cache of %s.",
                        size.text);
    const uint64_t longest = report->longest_distance;
    if (longest > 0)
        g_string_append_printf(text, " There would be some in a cache of %s (%s line%s) or less.",
                               figure_bytes(scene_bytes(scene, (double)longest)).text,
                               figure_exact(longest).text, plural(longest));
    else
        g_string_append(text,
                        " No cache size would have any, as no line is come back to after another.");
    return g_string_free(text, FALSE);
}

static void append_change(GString *text, const char *what, Change change)
{
    g_string_append_printf(text, "%s %s", what, figure_count(change.before).text);
    if (change.kind != CHANGE_NONE)
        g_string_append_printf(text, " → %s", figure_count(change.after).text);
    g_string_append_printf(text, " (%s)", phrase_percent_change(change).text);
}

Figure phrase_percent_change(Change change)
{
    return change.kind == CHANGE_UNCERTAIN ? (Figure){"≈same"}
                                           : figure_change(change.before, change.after);
}

char *phrase_change(const char *opening, const Comparison *comparison)
{
    GString *text = g_string_new(opening);
    append_change(text, ": misses", comparison->misses);
    append_change(text, ", long reuses", comparison->long_reuses);
    append_change(text, ", accesses", comparison->accesses);
    if (comparison->obstacle)
        g_string_append_printf(text, "; but %s", comparison->obstacle);
    return g_string_free(text, FALSE);
}

uint32_t phrase_only_file(const Scene *scene)
{
    const Report *report = scene->report;
    for (uint32_t i = 1; i < report->reference_count; i++)
        if (report->references[i].file != report->references[0].file)
            return REPORT_NONE;
    return report->reference_count > 0 ? report->references[0].file : REPORT_NONE;
}
