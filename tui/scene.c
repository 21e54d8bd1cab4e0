/* Keeps the selection, the ranking and the index of references. */
#include "tui/scene.h"

#include "tui/code.h"

static uint64_t reference_key(const Reference *reference)
{
    return place_key(reference->file, reference_shown_line(reference));
}

static int compare_places(const void *left, const void *right, void *references)
{
    const Reference *all = references;
    return compare_numbers(reference_key(&all[*(const uint32_t *)left]),
                           reference_key(&all[*(const uint32_t *)right]));
}

static uint32_t worst_reference(const Report *report)
{
    uint32_t worst = REPORT_NONE;
    for (uint32_t i = 0; i < report->reference_count; i++)
        if (worst == REPORT_NONE || counts_misses(&report->references[i].counts) >
                                        counts_misses(&report->references[worst].counts))
            worst = i;
    return worst;
}

void scene_init(Scene *scene, const Report *report, const Looks *looks)
{
    *scene = (Scene){.report = report,
                     .looks = looks,
                     .ranking = ranking_new(report, 0),
                     .pair = REPORT_NONE,
                     .reference = worst_reference(report),
                     .by_place = g_array_new(FALSE, FALSE, sizeof(uint32_t))};
    for (uint32_t i = 0; i < report->reference_count; i++) {
        g_array_append_val(scene->by_place, i);
        scene->has_unanalysed |= report->references[i].unanalysed != NULL;
    }
    g_array_sort_with_data(scene->by_place, compare_places, report->references);
    if (scene->ranking->count > 0)
        scene_select_pair(scene, scene->ranking->pairs[0].pair);
}

void scene_clear(Scene *scene)
{
    ranking_free(scene->ranking);
    g_array_unref(scene->by_place);
    comparison_free(scene->comparison);
    g_free(scene->search);
    g_free(scene->notice);
}

void scene_set_baseline(Scene *scene, const Report *baseline)
{
    comparison_free(scene->comparison);
    scene->comparison = baseline ? comparison_new(baseline, scene->report) : NULL;
}

void scene_notify(Scene *scene, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    g_free(scene->notice);
    scene->notice = g_utf8_make_valid(text, -1);
}

void scene_select_pair(Scene *scene, uint32_t pair)
{
    scene->pair = pair;
    scene->reference = scene->report->pairs[pair].reuse;
}

void scene_select_reference(Scene *scene, uint32_t reference)
{
    if (scene->reference == reference && scene->pair != REPORT_NONE)
        return;
    scene->reference = reference;
    scene->pair = REPORT_NONE;
    for (uint32_t i = scene->ranking->count; i > 0; i--)
        if (scene->report->pairs[scene->ranking->pairs[i - 1].pair].reuse == reference)
            scene->pair = scene->ranking->pairs[i - 1].pair;
}

bool scene_resize_cache(Scene *scene, int32_t step)
{
    const uint64_t lines = scene->ranking->cache_lines;
    if (step < 0 ? lines == 1 : lines >= GEOMETRY_MAX_LINES) {
        scene_notify(scene, "The cache can be no %s.", step > 0 ? "larger" : "smaller");
        return false;
    }
    if (step > 0 && scene->doublings >= 0 && !distances_tell(scene->report, 2 * lines)) {
        scene_notify(scene, "Larger caches lie beyond --max-distance.");
        return false;
    }
    /* Whoever was looking at the worst pair goes on looking at the worst. */
    const bool was_on_worst = ranking_find(scene->ranking, scene->pair) == 0;
    scene->doublings += step;
    ranking_free(scene->ranking);
    scene->ranking = ranking_new(scene->report, scene->doublings);
    if (was_on_worst || ranking_find(scene->ranking, scene->pair) == REPORT_NONE) {
        scene->pair = REPORT_NONE;
        if (scene->ranking->count > 0)
            scene_select_pair(scene, scene->ranking->pairs[0].pair);
    }
    return true;
}

const RankedPair *scene_selected_pair(const Scene *scene)
{
    const uint32_t place = ranking_find(scene->ranking, scene->pair);
    return place == REPORT_NONE ? NULL : &scene->ranking->pairs[place];
}

uint32_t scene_drawn_pairs(const Scene *scene)
{
    const uint32_t most = (uint32_t)(1 / REPORT_DRAWN_SHARE);
    uint32_t count = 0;
    while (count < MIN(most, scene->ranking->count) &&
           scene->ranking->pairs[count].share >= REPORT_DRAWN_SHARE)
        count++;
    return count;
}

bool scene_has_many_conflicts(const Scene *scene)
{
    const Report *report = scene->report;
    const uint64_t conflicts = report->counts.of[OUTCOME_CONFLICT];
    return conflicts > report->cold && ratio(conflicts, counts_misses(&report->counts)) >= 0.25;
}

double scene_bytes(const Scene *scene, double lines)
{
    return lines * scene->report->cache.line_size;
}

static uint32_t count_before(const Scene *scene, uint64_t key)
{
    uint32_t low = 0;
    uint32_t high = scene->by_place->len;
    while (low < high) {
        const uint32_t middle = (low + high) / 2;
        if (reference_key(scene_reference_at(scene, middle)) < key)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

ReferenceRange scene_references_in(const Scene *scene, uint32_t file, uint32_t first_line,
                                   uint32_t last_line)
{
    return (ReferenceRange){count_before(scene, place_key(file, first_line)),
                            count_before(scene, place_key(file, last_line) + 1)};
}

Counts scene_counts_in(const Scene *scene, ReferenceRange range)
{
    Counts counts = {0};
    for (uint32_t place = range.first; place < range.end; place++)
        counts_add(&counts, &scene_reference_at(scene, place)->counts);
    return counts;
}

const Advice *scene_advice_for(const Scene *scene, uint32_t pair)
{
    const Report *report = scene->report;
    for (uint32_t i = 0; scene->doublings == 0 && i < report->advice_count; i++)
        for (uint32_t place = 0; place < report->advice[i].pair_count; place++)
            if (report->advice[i].pairs[place] == pair && report->advice[i].kind != ADVICE_PAD)
                return &report->advice[i];
    return NULL;
}

const Advice *scene_selected_advice(const Scene *scene)
{
    const Report *report = scene->report;
    const Advice *own = scene_advice_for(scene, scene->pair);
    for (uint32_t i = 0; !own && scene->doublings == 0 && i < report->advice_count; i++) {
        const Advice *advice = &report->advice[i];
        for (uint32_t place = 0; place < advice->pair_count; place++)
            if (report->pairs[advice->pairs[place]].reuse == scene->reference &&
                (scene->pair == REPORT_NONE || advice->kind == ADVICE_PAD))
                return advice;
    }
    return own;
}
