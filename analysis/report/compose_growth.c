/* Gives a predicted report its sizes, and its pairs their laws. */
#include "report/composer.h"
#include "report/figures.h"

#include <string.h>

/* What is left out, or approximate, gets a warning from this part of the long reuses on. */
#define NOTABLE_PART 0.01

static const char *intern_or_null(Report *report, const char *text)
{
    return text ? report_intern(report, text) : NULL;
}

static PairLaw describe_law(Composer *composer, const ForecastKind *kind)
{
    Report *report = composer->report;
    PairLaw own = {composer_scope(composer, kind->carrier), kind->law};
    own.law.reuses = report_intern(report, kind->law.reuses);
    own.law.distance = report_intern(report, kind->law.distance);
    own.law.least = intern_or_null(report, kind->law.least);
    own.law.longest = intern_or_null(report, kind->law.longest);
    return own;
}

static Pair *pair_of(const Composer *composer, const ForecastKind *kind)
{
    if (kind->is_left_out || kind->law.count == 0 ||
        composer->references[kind->use] == REPORT_NONE ||
        composer->references[kind->reuse] == REPORT_NONE)
        return NULL;
    const uint32_t position = composer_pair(composer, kind->use, kind->reuse);
    return position != REPORT_NONE ? &composer->report->pairs[position] : NULL;
}

static void add_laws(Composer *composer, const Forecast *forecast)
{
    Report *report = composer->report;
    const ForecastKind *const end = forecast->kinds + forecast->kind_count;
    double approximate = 0;
    for (const ForecastKind *kind = forecast->kinds; kind < end; kind++)
        if (pair_of(composer, kind))
            pair_of(composer, kind)->law_count++;
    for (Pair *pair = report->pairs; pair < report->pairs + report->pair_count; pair++) {
        pair->laws = report_allocate(report, pair->law_count, sizeof(PairLaw));
        pair->law_count = 0;
    }
    for (const ForecastKind *kind = forecast->kinds; kind < end; kind++) {
        Pair *pair = pair_of(composer, kind);
        if (!pair)
            continue;
        pair->laws[pair->law_count++] = describe_law(composer, kind);
        approximate += kind->law.has_exact_count ? 0 : kind->weight;
    }
    if (approximate > NOTABLE_PART * (double)report->long_reuses)
        report_warn(report,
                    "%s of the long reuses follow no polynomial, so their formulas are approximate",
                    figure_whole_percent(MIN(1, approximate / (double)report->long_reuses)).text);
}

static void list_left_out(Composer *composer, const Forecast *forecast, Growth *growth)
{
    Report *report = composer->report;
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    GArray *pairs = g_array_new(FALSE, FALSE, sizeof(LeftOut));
    double weight = 0;
    for (const ForecastKind *kind = forecast->kinds; kind < forecast->kinds + forecast->kind_count;
         kind++) {
        const LeftOut pair = {composer->references[kind->use], composer->references[kind->reuse]};
        weight += kind->is_left_out ? kind->weight : 0;
        if (kind->is_left_out && pair.use != REPORT_NONE && pair.reuse != REPORT_NONE &&
            g_hash_table_add(seen, GSIZE_TO_POINTER(tally_key(pair.use, pair.reuse, 0))))
            g_array_append_val(pairs, pair);
    }
    growth->left_out = report_adopt(report, pairs, NULL, &growth->left_out_count);
    if (weight < NOTABLE_PART || growth->left_out_count == 0)
        return;
    const Reference *use = &report->references[growth->left_out->use];
    const Reference *reuse = &report->references[growth->left_out->reuse];
    report->is_complete = false;
    report_warn(report,
                "about %s of the long reuses follow no formula and are left out, above all those "
                "from %s at line %u to %s at line %u",
                figure_whole_percent(weight).text, use->text, use->line, reuse->text, reuse->line);
}

void compose_growth(Composer *composer)
{
    const Forecast *forecast = composer->findings->forecast;
    Report *report = composer->report;
    if (!forecast)
        return;
    Growth *growth = report->growth = report_allocate(report, 1, sizeof(Growth));
    *growth = (Growth){.size_count = forecast->size_count,
                       .target = forecast->target,
                       .measured = report_allocate(report, forecast->measured_count, sizeof(Sizes)),
                       .measured_count = forecast->measured_count};
    memcpy(growth->measured, forecast->measured, forecast->measured_count * sizeof(Sizes));
    for (uint32_t i = 0; i < forecast->size_count; i++)
        growth->names[i] = report_intern(report, forecast->names[i]);
    /* The arrays' extents are those of a small size. */
    for (uint32_t i = 0; i < report->object_count; i++)
        report->objects[i].shape = (Shape){0};
    list_left_out(composer, forecast, growth);
    add_laws(composer, forecast);
}
