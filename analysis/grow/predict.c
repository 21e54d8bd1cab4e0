/* Deals each kind's reuses out over its quantiles, and scales the miniature's evidence. */
#include "grow/predict.h"

#include "engine/estimated.h"

#include <math.h>
#include <stdlib.h>

/* So many distances stand for those between two quantiles. */
enum { STEPS = 4 };

typedef struct {
    Locality *locality;
    Memory memory;
    const Miniature *miniature;
    const Locality *small;
    const Kind **figures; /* KEY_FIRST for each reference: the kinds with its figures, or NULL */
} Predictor;

Miniature miniature_new(const Findings *findings)
{
    const Catalog *catalog = findings->catalog;
    const uint32_t references = findings->locality->reference_count;
    const Miniature miniature = {findings, g_hash_table_new(g_int64_hash, g_int64_equal),
                                 g_hash_table_new(g_int64_hash, g_int64_equal),
                                 g_new(Key, references + catalog->scopes->len + 1)};
    for (uint32_t i = 0; i < references + catalog->scopes->len; i++) {
        const uint32_t id = i < references ? i : i - references;
        miniature.keys[i] =
            i < references ? key_of_reference(catalog, id) : key_of_scope(catalog, id);
        g_hash_table_insert(i < references ? miniature.references : miniature.scopes,
                            &miniature.keys[i], GUINT_TO_POINTER(id + 1));
    }
    return miniature;
}

void miniature_clear(Miniature *miniature)
{
    g_clear_pointer(&miniature->references, g_hash_table_unref);
    g_clear_pointer(&miniature->scopes, g_hash_table_unref);
    g_free(miniature->keys);
}

static uint32_t find_id(GHashTable *ids, Key key)
{
    return (GPOINTER_TO_UINT(g_hash_table_lookup(ids, &key)) - 1) & EVENT_NO_ID;
}

TallyKey miniature_ids(const Miniature *miniature, Label label)
{
    return (TallyKey){find_id(miniature->references, label.use),
                      find_id(miniature->references, label.reuse),
                      find_id(miniature->scopes, label.carrier)};
}

static const Kind *figure_of(const Predictor *predictor, uint32_t reference, Key figure)
{
    return predictor->figures[(size_t)reference * KEY_FIRST + figure];
}

static double figure_at_target(const Predictor *predictor, uint32_t reference, Key figure)
{
    const Kind *kind = figure_of(predictor, reference, figure);
    return kind ? kind->target_count : 0;
}

/* A pair that is not long in the miniature is taken to use as much as its reference's others. */
static double bytes_used(const Predictor *predictor, TallyKey ids)
{
    const TallyCell *own =
        tally_find(&predictor->small->stays, tally_key(ids.first, ids.second, 0));
    if (own)
        return (double)own->sum / (double)own->count;
    double stays = 0;
    double bytes = 0;
    FOR_EACH_CELL (cell, &predictor->small->stays) {
        stays += tally_split_key(cell->key).second == ids.second ? (double)cell->count : 0;
        bytes += tally_split_key(cell->key).second == ids.second ? (double)cell->sum : 0;
    }
    return stays > 0 ? bytes / stays : predictor->locality->geometry.line_size;
}

/* The distances from `low` up to `end`, exclusive, lie on one side of the cache's size. */
static void add_range(Predictor *predictor, EstimatedReuses reuses, double low, double end,
                      double each, double *dealt)
{
    const Geometry cache = predictor->locality->geometry;
    const uint32_t steps = (uint32_t)fmin(STEPS, fmax(0, end - low));
    for (uint32_t step = 0; step < steps; step++) {
        const uint64_t count = deal_out(dealt, each * (end - low) / steps);
        reuses.distance =
            (uint32_t)fmin(low + floor((end - low) * (step + 0.5) / steps), UINT32_MAX);
        const bool is_long = reuses.distance >= geometry_lines(cache);
        const uint64_t misses =
            is_long ? count
                    : (uint64_t)((double)count * (1 - geometry_hit_chance(cache, reuses.distance)));
        reuses.outcome = is_long ? OUTCOME_CAPACITY : OUTCOME_CONFLICT;
        reuses.count = misses;
        estimated_add(predictor->locality, &predictor->memory, reuses);
        reuses.outcome = OUTCOME_HIT;
        reuses.count = count - misses;
        estimated_add(predictor->locality, &predictor->memory, reuses);
    }
}

static void add_kind(Predictor *predictor, const Kind *kind, double count)
{
    const TallyKey ids = miniature_ids(predictor->miniature, kind->label);
    if (ids.first == EVENT_NO_ID || figure_at_target(predictor, ids.first, KEY_ACCESSES) == 0)
        return;
    const double lines = (double)geometry_lines(predictor->locality->geometry);
    const EstimatedReuses reuses = {
        .use = ids.first,
        .reuse = ids.second,
        .carrier = ids.third,
        .bytes_used = kind_part_beyond(kind, lines) > 0 ? bytes_used(predictor, ids) : 0};
    double dealt = 0;
    for (uint32_t i = 0; i + 1 < QUANTILES; i++) {
        const double low = round(kind->target_distances[i]);
        const double end = round(kind->target_distances[i + 1]) + 1;
        const double each = count / (QUANTILES - 1) / (end - low);
        add_range(predictor, reuses, low, fmin(end, lines), each, &dealt);
        add_range(predictor, reuses, fmax(low, lines), end, each, &dealt);
    }
}

/* Takes all the kinds of one reference. Where its accesses are known exactly, the approximate
 * counts are made to add up to them. */
static void add_reference(Predictor *predictor, const Kind *first, const Kind *end, uint32_t id)
{
    const Kind *accesses = figure_of(predictor, id, KEY_ACCESSES);
    if (!accesses || accesses->target_count == 0)
        return;
    double sums[2] = {0};
    bool is_whole = accesses->count.fit == FIT_EXACT;
    for (const Kind *kind = first; kind < end; kind++) {
        if (!kind_is_reuses(kind) && kind->label.use != KEY_COLD)
            continue;
        sums[kind->count.fit == FIT_EXACT] += kind->target_count;
        is_whole &= !kind->is_left_out || kind->last_count < 0.001 * accesses->last_count;
    }
    const double factor =
        is_whole && sums[0] > 0 ? CLAMP((accesses->target_count - sums[1]) / sums[0], 0, 1.25) : 1;
    Counts *counts = &predictor->locality->references[id];
    for (const Kind *kind = first; kind < end; kind++) {
        const double count =
            floor(kind->target_count * (kind->count.fit == FIT_EXACT ? 1 : factor));
        if (kind->label.use == KEY_COLD)
            counts->of[OUTCOME_COLD] = (uint64_t)count;
        else if (kind_is_reuses(kind) && count > 0)
            add_kind(predictor, kind, count);
    }
    counts->of[OUTCOME_HIT] +=
        (uint64_t)fmax(0, accesses->target_count - (double)counts_accesses(counts));
}

static void add_references(Predictor *predictor, const GArray *kinds)
{
    const Kind *first = NULL;
    FOR_EACH_KIND (kind, kinds) {
        const uint32_t id = miniature_ids(predictor->miniature, kind->label).second;
        if (id != EVENT_NO_ID && !kind_is_reuses(kind))
            predictor->figures[(size_t)id * KEY_FIRST + kind->label.use] = kind;
    }
    FOR_EACH_KIND (kind, kinds) {
        const uint32_t id = miniature_ids(predictor->miniature, kind->label).second;
        first = first ? first : kind;
        if (kind + 1 < (const Kind *)kinds->data + kinds->len &&
            kind[1].label.reuse == kind->label.reuse)
            continue;
        if (id != EVENT_NO_ID)
            add_reference(predictor, first, kind + 1, id);
        first = NULL;
    }
}

/* A reference's misses of each kind fall on the objects as all its misses do in the miniature. */
static void add_objects(Predictor *predictor)
{
    const Locality *small = predictor->small;
    Locality *locality = predictor->locality;
    FOR_EACH_CELL (cell, &small->misses) {
        const TallyKey key = tally_split_key(cell->key);
        const double part =
            (double)cell->count / (double)counts_misses(&small->references[key.second]);
        for (Outcome outcome = OUTCOME_COLD; outcome <= OUTCOME_CONFLICT; outcome++) {
            const uint64_t count =
                (uint64_t)(part * (double)locality->references[key.second].of[outcome]);
            if (count > 0)
                tally_add_many(&locality->misses, &predictor->memory,
                               tally_key(key.first, key.second, outcome), count, 0);
        }
    }
    for (size_t i = 0; i < small->layouts.count; i++) {
        double fetches[2] = {0};
        for (uint32_t side = 0; side < 2; side++)
            FOR_EACH_CELL (cell, side ? &locality->misses : &small->misses)
                if (tally_split_key(cell->key).first == small->layouts.items[i].object &&
                    tally_split_key(cell->key).third != OUTCOME_CONFLICT)
                    fetches[side] += (double)cell->count;
        layouts_add_scaled(&locality->layouts, &predictor->memory, &small->layouts.items[i],
                           (uint64_t)fmax(1, round(fetches[1] / fmax(1, fetches[0]))));
    }
}

/* A figure grows as its reference's usual one does, if that is what it is. */
static uint64_t grow_figure(const Predictor *predictor, uint32_t reference, Key figure,
                            uint64_t value)
{
    const Kind *kind = figure_of(predictor, reference, figure);
    return kind && !kind->is_left_out && (double)value == kind->last_count
               ? (uint64_t)kind->target_count
               : value;
}

static void add_witnesses(Predictor *predictor, const GArray *kinds)
{
    Locality *locality = predictor->locality;
    const Locality *small = predictor->small;
    const double lines = (double)geometry_lines(locality->geometry);
    locality->witnesses = memory_zeroed(&predictor->memory, small->witness_count, sizeof(Witness));
    FOR_EACH_KIND (kind, kinds) {
        const TallyKey ids = miniature_ids(predictor->miniature, kind->label);
        const double part =
            kind_is_reuses(kind) && !kind->is_left_out ? kind_part_beyond(kind, lines) : 0;
        if (part == 0 ||
            !tally_find(&locality->carriers, tally_key(ids.first, ids.second, ids.third)))
            continue;
        for (uint32_t i = 0;
             i < small->witness_count && locality->witness_count < small->witness_count; i++) {
            Witness witness = small->witnesses[i];
            if (witness.use != ids.first || witness.reuse != ids.second ||
                witness.carrier != ids.third || witness.distance < kind->last_distances[0] ||
                witness.distance > kind->last_distances[QUANTILES - 1])
                continue;
            witness.distance = (uint32_t)fmin(
                kind->target_distances[(size_t)ceil((1 - part / 2) * (QUANTILES - 1))], UINT32_MAX);
            witness.stride = (witness.stride < 0 ? -1 : 1) *
                             (int64_t)grow_figure(predictor, witness.reuse, KEY_STRIDE,
                                                  (uint64_t)llabs(witness.stride));
            witness.block_size =
                grow_figure(predictor, witness.reuse, KEY_BLOCK_SIZE, witness.block_size);
            locality->witnesses[locality->witness_count++] = witness;
        }
    }
}

static bool fill(Predictor *predictor, const GArray *kinds)
{
    Locality *locality = predictor->locality;
    if (setjmp(predictor->memory.exhausted) != 0)
        return false;
    locality->references =
        memory_zeroed(&predictor->memory, locality->reference_count, sizeof(Counts));
    timeline_init(&locality->timeline, &predictor->memory, 0);
    add_references(predictor, kinds);
    add_objects(predictor);
    add_witnesses(predictor, kinds);
    return true;
}

bool predict_locality(Locality *locality, const GArray *kinds, const Miniature *miniature,
                      Geometry cache)
{
    const Locality *small = miniature->findings->locality;
    g_autofree const Kind **figures =
        g_new0(const Kind *, (size_t)small->reference_count *KEY_FIRST + 1);
    locality->geometry = cache;
    locality->reference_count = small->reference_count;
    locality->thread_count = small->thread_count;
    bins_init(&locality->bins, geometry_lines(cache), 0);
    return fill(
        &(Predictor){
            .locality = locality, .miniature = miniature, .small = small, .figures = figures},
        kinds);
}
