/* Sets formulas as a textbook would, where the terminal has the signs. */
#include "tui/formulas.h"

#include "tui/phrases.h"

#include <string.h>

enum { MAX_NAMED = 5 };

static void append_formula(GString *text, const Scene *scene, const char *formula)
{
    static const char *const raised[] = {"²", "³", "⁴", "⁵", "⁶", "⁷", "⁸", "⁹"};
    bool is_in_number = false;
    for (const char *at = formula; *at; at++) {
        const bool begins_word = at == formula || strchr(" (-", at[-1]);
        is_in_number = begins_word ? g_ascii_isdigit(*at) : is_in_number && at[-1] != '*';
        if (scene->looks->is_ascii || (*at != '*' && *at != '^'))
            g_string_append_c(text, *at);
        else if (*at == '*')
            g_string_append(text, is_in_number && at[1] != 'l' ? "" : "·");
        else
            g_string_append(text, at[1] >= '2' && at[1] <= '9' ? raised[*++at - '2'] : "^");
    }
}

/* "N = 4000", "NI = 300, NJ = 200" */
static char *list_sizes(const Growth *growth, Sizes sizes)
{
    GString *text = g_string_new(NULL);
    for (uint32_t i = 0; i < growth->size_count; i++)
        g_string_append_printf(text, "%s%s = %" G_GINT64_FORMAT, i > 0 ? ", " : "",
                               growth->names[i], sizes.of[i]);
    return g_string_free(text, FALSE);
}

char *formulas_origin(const Report *report)
{
    const Growth *growth = report->growth;
    g_autofree char *target = list_sizes(growth, growth->target);
    g_autofree char *largest =
        list_sizes(growth, growth->measured_count > 0 ? growth->measured[growth->measured_count - 1]
                                                      : (Sizes){0});
    return g_strdup_printf("Predicted for %s, from %u sizes up to %s. Conflict misses are "
                           "estimated, as if lines fell into sets at random.",
                           target, growth->measured_count, largest);
}

char *formulas_distance(const Scene *scene, const Law *law, bool is_brief)
{
    const Report *report = scene->report;
    GString *text =
        g_string_new(law->has_exact_distance && !law->least ? "distance = " : "distance ≈ ");
    append_formula(text, scene, law->distance);
    g_string_append(text, " lines");
    if (law->least && !is_brief) {
        append_formula(g_string_append(text, " (the median of "), scene, law->least);
        append_formula(g_string_append(text, " to "), scene, law->longest);
        g_string_append_c(text, ')');
    }
    for (uint32_t i = 0; i < MIN(law->departure_count, is_brief ? 1U : UINT32_MAX); i++) {
        const Departure *departure = &law->departures[i];
        const char *level = level_of_size(report, departure->cache_size);
        const Figure size = figure_bytes((double)departure->cache_size);
        g_autofree char *sizes = list_sizes(report->growth, departure->from);
        g_string_append_printf(text, "; %s%s from %s", i == 0 ? "leaves " : "",
                               level ? level : size.text, sizes);
    }
    return g_string_free(text, FALSE);
}

char *formulas_reuses(const Scene *scene, const PairLaw *law)
{
    GString *text = g_string_new(law->law.has_exact_count ? "reuses = " : "reuses ≈ ");
    append_formula(text, scene, law->law.reuses);
    g_string_append_printf(text, ", here %s", figure_count(law->law.count).text);
    g_autofree char *place = law->carrier.file != REPORT_NONE
                                 ? phrase_place(scene->report, law->carrier.file, law->carrier.line,
                                                phrase_only_file(scene))
                                 : NULL;
    if (place && law->carrier.is_loop)
        g_string_append_printf(text, "; carried by the loop at %s%s", *place == ':' ? "line " : "",
                               place + (*place == ':'));
    else if (place)
        g_string_append_printf(text, "; carried by a call of %s", law->carrier.function);
    if (!law->law.has_exact_count || !law->law.has_exact_distance)
        g_string_append_printf(text, "; approximate, %s off at the check",
                               figure_percent(law->law.error).text);
    return g_string_free(text, FALSE);
}

bool formulas_matter(const Scene *scene, const Law *law)
{
    return law->departure_count > 0 ||
           g_ascii_strtod(law->distance, NULL) >= (double)scene->ranking->cache_lines;
}

static void list_if_it_matters(GArray *pairs, const Scene *scene, uint32_t position)
{
    const Pair *pair = &scene->report->pairs[position];
    for (uint32_t i = 0; i < pair->law_count; i++) {
        if (formulas_matter(scene, &pair->laws[i].law)) {
            g_array_append_val(pairs, position);
            return;
        }
    }
}

GArray *formulas_list_pairs(const Scene *scene)
{
    GArray *pairs = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    g_autofree bool *is_ranked = g_new0(bool, scene->report->pair_count + 1);
    for (uint32_t i = 0; i < scene->ranking->count; i++) {
        is_ranked[scene->ranking->pairs[i].pair] = true;
        list_if_it_matters(pairs, scene, scene->ranking->pairs[i].pair);
    }
    for (uint32_t position = 0; position < scene->report->pair_count; position++)
        if (!is_ranked[position])
            list_if_it_matters(pairs, scene, position);
    return pairs;
}

char *formulas_left_out(const Scene *scene)
{
    const Growth *growth = scene->report->growth;
    if (growth->left_out_count == 0)
        return NULL;
    GString *text = g_string_new("Left out, as they follow no formula: some reuses of ");
    for (uint32_t i = 0; i < MIN(growth->left_out_count, MAX_NAMED); i++) {
        g_autofree char *use =
            phrase_reference(scene, growth->left_out[i].use, phrase_only_file(scene));
        g_autofree char *reuse =
            phrase_reference(scene, growth->left_out[i].reuse, phrase_only_file(scene));
        g_string_append_printf(text, "%s%s → %s", i > 0 ? "; " : "", use, reuse);
    }
    if (growth->left_out_count > MAX_NAMED)
        g_string_append_printf(text, "; and of %u more", growth->left_out_count - MAX_NAMED);
    return g_string_free(g_string_append_c(text, '.'), FALSE);
}
