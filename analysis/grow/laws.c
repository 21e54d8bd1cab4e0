/* Writes the formulas, and solves them for the sizes at which a cache is outgrown. */
#include "grow/laws.h"

#include <math.h>

/* Distances are spread if the longest is this many times the least. */
#define SPREAD 1.2

typedef struct {
    const GrowRequest *request;
    const Design *design;
    GStringChunk *strings;
} Writer;

static const char *write_formula(const Writer *writer, const Formula *formula)
{
    g_autofree char *text = formula_text(formula, writer->request->names);
    return g_string_chunk_insert_const(writer->strings, text);
}

/* The first with a fit, from that quantile on in that direction. More than half have one. */
static const Formula *find_quantile(const Kind *kind, int32_t place, int32_t direction)
{
    while (kind->quantiles[place].fit == FIT_NONE)
        place += direction;
    return &kind->quantiles[place];
}

/* Sizes in the target's proportions, of which the largest is `largest`. */
static Sizes in_proportion(const Design *design, int64_t largest)
{
    Sizes sizes = {0};
    for (uint32_t i = 0; i < design->size_count; i++)
        sizes.of[i] =
            (int64_t)fmaxl(1, roundl((long double)design->target.of[i] * (long double)largest /
                                     (long double)sizes_largest(design->target)));
    return sizes;
}

static bool reaches(const Design *design, const Formula *distance, int64_t largest, uint64_t lines)
{
    return formula_at(distance, in_proportion(design, largest)) >= (long double)lines - 1e-6L;
}

static void add_departure(const Design *design, const Formula *distance, Geometry cache, Law *law)
{
    const uint64_t lines = geometry_lines(cache);
    int64_t low = sizes_largest(design->nodes[0]);
    int64_t high = LARGEST_SIZE;
    if (reaches(design, distance, low, lines)) {
        high = low;
        low = 0;
    }
    if (formula_degree(distance) == 0 || !reaches(design, distance, high, lines))
        return;
    while (high - low > 1) {
        const int64_t middle = low + (high - low) / 2;
        *(reaches(design, distance, middle, lines) ? &high : &low) = middle;
    }
    law->departures[law->departure_count++] = (Departure){cache.size, in_proportion(design, high)};
}

static Law write_law(const Writer *writer, const Kind *kind)
{
    const GrowRequest *request = writer->request;
    const Formula *median = find_quantile(kind, MEDIAN, 1);
    Law law = {.reuses = write_formula(writer, &kind->count),
               .distance = write_formula(writer, median),
               .count = (uint64_t)kind->target_count,
               .has_exact_count = kind->count.fit == FIT_EXACT,
               .has_exact_distance = median->fit == FIT_EXACT,
               .error = fmin(1, fmax(kind->count.error, median->error))};
    if (round(kind->target_distances[QUANTILES - 1]) > SPREAD * round(kind->target_distances[0])) {
        law.least = write_formula(writer, find_quantile(kind, 0, 1));
        law.longest = write_formula(writer, find_quantile(kind, QUANTILES - 1, -1));
    }
    bool has_own = false;
    for (uint32_t i = 0; i < request->level_count; i++)
        has_own |= request->levels[i].size == request->program.question.geometry.size;
    if (!has_own)
        add_departure(writer->design, median, request->program.question.geometry, &law);
    for (uint32_t i = 0; i < request->level_count && law.departure_count < MAX_DEPARTURES; i++)
        add_departure(writer->design, median, request->levels[i], &law);
    return law;
}

static int compare_laws(const void *left, const void *right)
{
    const ForecastKind *a = left;
    const ForecastKind *b = right;
    int order = (a->weight < b->weight) - (a->weight > b->weight);
    order = order ? order : (b->law.departure_count > 0) - (a->law.departure_count > 0);
    return order ? order : (a->law.count < b->law.count) - (a->law.count > b->law.count);
}

GArray *laws_new(const Subject *subject, const Design *design, const GArray *kinds,
                 const Miniature *miniature, GStringChunk *strings)
{
    const Writer writer = {subject->request, design, strings};
    const double lines = (double)geometry_lines(subject->request->program.question.geometry);
    const double small_lines = (double)geometry_lines(miniature->findings->locality->geometry);
    double all = 1;
    FOR_EACH_KIND (kind, kinds)
        all += kind_last_beyond(kind, small_lines);
    GArray *laws = g_array_new(FALSE, FALSE, sizeof(ForecastKind));
    FOR_EACH_KIND (kind, kinds) {
        const TallyKey ids = miniature_ids(miniature, kind->label);
        if (ids.first == EVENT_NO_ID || ids.second == EVENT_NO_ID)
            continue;
        const ForecastKind entry = {ids.first,
                                    ids.second,
                                    ids.third,
                                    kind->is_left_out,
                                    kind->is_left_out
                                        ? kind_last_beyond(kind, small_lines) / all
                                        : kind->target_count * kind_part_beyond(kind, lines),
                                    kind->is_left_out ? (Law){0} : write_law(&writer, kind)};
        g_array_append_val(laws, entry);
    }
    g_array_sort(laws, compare_laws);
    return laws;
}
