/* Sums the engine's witnesses up: as clues for advice, and as what the pairs say of their carriers
 * and of the time between use and reuse. */
#include "report/composer.h"

#include <math.h>

/* The first pairs are told what goes on meanwhile, even if they are not drawn. */
enum { FIRST_PAIRS = 20, MAX_FILLERS = 4, MAX_FETCHERS = 12, MAX_CALLS_IN_NEST = 3 };
/* So many of the witnesses must have a stride for the walk to count as steady. The others are the
 * starts of short inner loops. */
#define STEADY_PART 0.4
#define NOTABLE_PART 0.02

/* Witnesses that have something in common. */
typedef struct {
    const Witness *first, *end;
} Group;

#define FOR_EACH_WITNESS(witness, group)                                                           \
    for (const Witness *witness = (group).first; witness < (group).end; witness++)

static uint64_t group_key(const Witness *witness)
{
    return tally_key(witness->use, witness->reuse, 0) << 1 | witness->is_conflict;
}

static int compare_witnesses(const void *left, const void *right)
{
    const Witness *a = left;
    const Witness *b = right;
    const int order = compare_numbers(group_key(a), group_key(b));
    return order ? order : compare_numbers(a->carrier, b->carrier);
}

static uint64_t size_of(int64_t number)
{
    return number < 0 ? -(uint64_t)number : (uint64_t)number;
}

static uint64_t its_stride(const Witness *witness)
{
    return size_of(witness->stride);
}

static uint64_t its_shift(const Witness *witness)
{
    return size_of(witness->shift);
}

static uint64_t its_short_loops(const Witness *witness)
{
    return witness->short_loops;
}

static uint64_t its_place(const Witness *witness)
{
    return 1 + tally_key(witness->scopes[0], witness->from, witness->to);
}

static uint64_t its_object(const Witness *witness)
{
    return 1 + (uint64_t)witness->object;
}

static uint64_t its_rival(const Witness *witness)
{
    return 1 + tally_key(witness->rival, witness->gap > 0, 0);
}

/* A witness with the commonest value other than 0; NULL if fewer than that part have any. */
static const Witness *find_typical(Group group, uint64_t (*value)(const Witness *), double part)
{
    g_autoptr(GHashTable) votes = g_hash_table_new(NULL, NULL);
    const Witness *typical = NULL;
    uint32_t most = 0;
    uint32_t voters = 0;
    FOR_EACH_WITNESS (witness, group) {
        void *const key = GSIZE_TO_POINTER(value(witness));
        if (!key)
            continue;
        const uint32_t count = GPOINTER_TO_UINT(g_hash_table_lookup(votes, key)) + 1;
        g_hash_table_insert(votes, key, GUINT_TO_POINTER(count));
        typical = count > most ? witness : typical;
        most = MAX(most, count);
        voters++;
    }
    return voters >= part * (double)(group.end - group.first) ? typical : NULL;
}

static uint32_t object_of(const Composer *composer, uint32_t id)
{
    return composer->objects[composer_object_slot(composer, id)];
}

/* What lies inside the innermost loop is only its body. */
static bool forms_nest(const Catalog *catalog, const Witness *witness)
{
    uint32_t loops = 0;
    uint32_t calls = 0;
    for (uint32_t i = 0; i < witness->scope_count; i++) {
        for (uint32_t inner = 0; inner < MIN(i, witness->depth + 1); inner++)
            if (witness->scopes[inner] == witness->scopes[i])
                return false;
        const CatalogScope *scope = catalog_scope(catalog, witness->scopes[i]);
        if (i <= witness->depth && loops > 0 && scope->dispatches)
            return false;
        calls += i < witness->depth && loops > 0 && !scope->is_loop;
        loops += scope->is_loop;
    }
    return calls <= MAX_CALLS_IN_NEST && witness->depth <= witness->scope_count &&
           witness->from != witness->carrier;
}

static void place_clue(Composer *composer, const Witness *witness, Clue *clue)
{
    clue->carrier = composer_construct(composer, witness->carrier);
    if (witness->from != EVENT_NO_ID && witness->to != EVENT_NO_ID) {
        clue->from = composer_construct(composer, witness->from);
        clue->to = composer_construct(composer, witness->to);
    }
    clue->is_no_nest = !forms_nest(composer->catalog, witness);
    for (uint32_t i = 0; i < witness->scope_count; i++) {
        const Construct *construct = composer_construct(composer, witness->scopes[i]);
        if (!construct->scope.is_loop)
            continue;
        clue->loops[clue->loop_count++] = construct;
        clue->inner_loops += i < witness->depth;
    }
}

static int compare_distances(const void *left, const void *right)
{
    return compare_numbers(*(const uint32_t *)left, *(const uint32_t *)right);
}

static void measure_clue(Group group, uint32_t object, Clue *clue)
{
    uint32_t measured = 0;
    g_autoptr(GArray) distances = g_array_new(FALSE, FALSE, sizeof(uint32_t));
    FOR_EACH_WITNESS (witness, group) {
        g_array_append_val(distances, witness->distance);
        measured += witness->fetcher_count > 0;
        for (uint32_t i = 0; i < witness->fetcher_count; i++)
            clue->own_part +=
                witness->fetchers[i].object == object ? witness->fetchers[i].share : 0;
        if (clue->gap > 0 && witness->gap > 0)
            clue->gap = MIN(clue->gap, witness->gap);
    }
    g_array_sort(distances, compare_distances);
    const uint32_t middle = distances->len / 2;
    clue->distance = g_array_index(distances, uint32_t, middle);
    clue->own_part = measured > 0 ? clue->own_part / measured : 0;
}

/* A shift is counted from where the line's stay began. A stay can have many conflict misses, each
 * a step further on, so for these the least shift is the step. */
static uint32_t find_shift(Group group)
{
    const Witness *typical = find_typical(group, its_shift, 0.5);
    uint64_t least = UINT32_MAX;
    ptrdiff_t shifted = 0;
    FOR_EACH_WITNESS (witness, group) {
        shifted += witness->is_conflict && witness->shift != 0;
        least = witness->shift != 0 ? MIN(least, its_shift(witness)) : least;
    }
    return (uint32_t)(2 * shifted > group.end - group.first ? least
                      : typical                             ? its_shift(typical)
                                                            : 0);
}

static Clue make_clue(Composer *composer, Group group)
{
    const Witness *typical = find_typical(group, its_object, 0);
    const Witness *steady = find_typical(group, its_stride, STEADY_PART);
    const Witness *rival = find_typical(group, its_rival, 0);
    const Locality *locality = composer->locality;
    const TallyCell *cell =
        tally_find(typical->is_conflict ? &locality->conflicts : &locality->carriers,
                   tally_key(typical->use, typical->reuse, typical->carrier));
    Clue clue = {.use = composer->references[typical->use],
                 .reuse = composer->references[typical->reuse],
                 .pair = composer_pair(composer, typical->use, typical->reuse),
                 .object = object_of(composer, typical->object),
                 .is_conflict = typical->is_conflict,
                 .misses = !cell                  ? 0
                           : typical->is_conflict ? cell->count
                                                  : cell->sum,
                 .block_size = typical->block_size,
                 .size = typical->size,
                 .stride = steady ? (int64_t)its_stride(steady) : 0,
                 .shift = find_shift(group),
                 .rival = typical->is_conflict ? object_of(composer, rival->rival) : REPORT_NONE,
                 .gap = rival->gap};
    const Witness *brief = find_typical(group, its_short_loops, 0.5);
    place_clue(composer, find_typical(group, its_place, 0), &clue);
    clue.short_loops = brief ? MIN(brief->short_loops, clue.inner_loops) : 0;
    measure_clue(group, typical->object, &clue);
    return clue;
}

static void tell_carrier(Report *report, const Clue *clue)
{
    const Pair *pair = &report->pairs[clue->pair];
    for (Carrier *carrier = pair->carriers; carrier < pair->carriers + pair->carrier_count;
         carrier++) {
        const Scope *scope = &clue->carrier->scope;
        if (carrier->scope.file == scope->file && carrier->scope.line == scope->line &&
            carrier->scope.is_loop == scope->is_loop) {
            carrier->from = clue->from->scope;
            carrier->to = clue->to->scope;
            return;
        }
    }
}

static int compare_fillers(const void *left, const void *right)
{
    const Filler *a = left;
    const Filler *b = right;
    return a->share != b->share ? (a->share < b->share) - (a->share > b->share)
                                : compare_numbers(a->object, b->object);
}

/* The list's `object` may be a reference as well. */
static void add_share(GArray *shares, uint32_t object, double share)
{
    uint32_t i = 0;
    while (i < shares->len && g_array_index(shares, Filler, i).object != object)
        i++;
    if (object == REPORT_NONE)
        return;
    if (i == shares->len)
        g_array_append_val(shares, ((Filler){object, 0}));
    g_array_index(shares, Filler, i).share += share;
}

/* Sorts the shares, and returns how many of them are worth keeping. */
static uint32_t count_main(GArray *shares, uint32_t most)
{
    g_array_sort(shares, compare_fillers);
    uint32_t count = 0;
    while (count < MIN(most, shares->len) &&
           g_array_index(shares, Filler, count).share >= NOTABLE_PART)
        count++;
    return count;
}

static Meanwhile make_meanwhile(Composer *composer, Group group)
{
    g_autoptr(GArray) objects = g_array_new(FALSE, FALSE, sizeof(Filler));
    g_autoptr(GArray) references = g_array_new(FALSE, FALSE, sizeof(Filler));
    double measured = 0;
    FOR_EACH_WITNESS (witness, group)
        measured += witness->fetcher_count > 0;
    FOR_EACH_WITNESS (witness, group) {
        for (const Fetcher *fetcher = witness->fetchers;
             fetcher < witness->fetchers + witness->fetcher_count; fetcher++) {
            add_share(objects, object_of(composer, fetcher->object), fetcher->share / measured);
            add_share(references, composer->references[fetcher->reference],
                      fetcher->share / measured);
        }
    }
    Meanwhile meanwhile = {.filler_count = count_main(objects, MAX_FILLERS),
                           .reference_count = count_main(references, MAX_FETCHERS)};
    meanwhile.fillers = report_allocate(composer->report, meanwhile.filler_count, sizeof(Filler));
    meanwhile.references =
        report_allocate(composer->report, meanwhile.reference_count, sizeof(uint32_t));
    for (uint32_t i = 0; i < meanwhile.filler_count; i++) {
        const Filler filler = g_array_index(objects, Filler, i);
        meanwhile.fillers[i] = (Filler){filler.object, round(filler.share * 100) / 100};
    }
    for (uint32_t i = 0; i < meanwhile.reference_count; i++)
        meanwhile.references[i] = g_array_index(references, Filler, i).object;
    return meanwhile;
}

static void weigh_pair(Composer *composer, Group all, GArray *clues)
{
    Report *report = composer->report;
    const uint32_t pair = composer_pair(composer, all.first->use, all.first->reuse);
    if (pair != REPORT_NONE && !all.first->is_conflict &&
        (pair < FIRST_PAIRS ||
         ratio(report->pairs[pair].long_reuses, report->long_reuses) >= REPORT_DRAWN_SHARE / 2))
        report->pairs[pair].meanwhile = make_meanwhile(composer, all);
    for (Group group = {all.first, all.first}; group.first < all.end; group.first = group.end) {
        while (group.end < all.end && group.end->carrier == group.first->carrier)
            group.end++;
        const Clue clue = make_clue(composer, group);
        if (pair != REPORT_NONE && !clue.is_conflict && clue.from && clue.carrier)
            tell_carrier(report, &clue);
        if (clue.misses > 0 && clue.object != REPORT_NONE && clue.use != REPORT_NONE &&
            clue.reuse != REPORT_NONE)
            g_array_append_val(clues, clue);
    }
}

static int compare_clues(const void *left, const void *right)
{
    const Clue *a = left;
    const Clue *b = right;
    int order = compare_numbers(b->misses, a->misses);
    order = order ? order : compare_numbers(a->reuse, b->reuse);
    return order ? order : compare_numbers(a->use, b->use);
}

void compose_evidence(Composer *composer)
{
    Report *report = composer->report;
    const Locality *locality = composer->locality;
    g_autoptr(GArray) witnesses = g_array_new(FALSE, FALSE, sizeof(Witness));
    g_array_append_vals(witnesses, locality->witnesses, locality->witness_count);
    g_array_sort(witnesses, compare_witnesses);
    GArray *clues = g_array_new(FALSE, FALSE, sizeof(Clue));
    for (uint32_t first = 0, end = 0; first < witnesses->len; first = end) {
        const Witness *all = &g_array_index(witnesses, Witness, 0);
        while (end < witnesses->len && group_key(&all[end]) == group_key(&all[first]))
            end++;
        weigh_pair(composer, (Group){&all[first], &all[end]}, clues);
    }
    Evidence *evidence = report_allocate(report, 1, sizeof *evidence);
    evidence->clues = report_adopt(report, clues, compare_clues, &evidence->clue_count);
    evidence->usages = compose_usages(composer);
    for (uint32_t id = 0; id < composer->catalog->scopes->len; id++)
        evidence->knows_loops |= catalog_scope(composer->catalog, id)->is_loop;
    report->evidence = evidence;
}
